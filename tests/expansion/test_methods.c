/* Both ways to sum at points, whether or not it is the faster for the problem. */
#include "sums.h"

#include "expansion/points/method.h"

#include <float.h>

static bool uses_grid;

/* With this here, the linker leaves the library's own in its archive. */
bool pbi_has_many_points(const pbi_point_sum *sum, size_t n_sets)
{
    (void)sum;
    (void)n_sets;
    return uses_grid;
}

/* Against the gradients of the functions, which come from other formulas. */
static void check_gradients(const pb_basis *basis, uint64_t *seed)
{
    const batch shape = {3, N_AWKWARD_POINTS + 5};
    const size_t size = pb_basis_size(basis);
    const size_t n_rows = 3 * shape.n_points;
    double *coeffs = new_sets(basis, seed, shape.n_sets);
    double *xyz = new_points(seed, shape.n_points);
    double *rows = new_doubles(n_rows * size);
    double *found = new_output(shape.n_sets * n_rows);
    assert_ok(pb_eval_gradient(basis, shape.n_points, xyz, NULL, 0, rows, n_rows * size));
    assert_ok(pb_synthesize_gradient(basis, shape.n_sets, coeffs, shape.n_points, xyz, found,
                                     shape.n_sets * n_rows));
    for (size_t at = 0; at < shape.n_sets * n_rows; at++) {
        const double *x = xyz + at % n_rows / 3 * 3;
        const double length = hypot(hypot(x[0], x[1]), x[2]);
        const double sum =
            dot_product(size, coeffs + at / n_rows * size, rows + at % n_rows * size);
        assert_near(found[at] * (length > 0 ? length : 1), sum * length,
                    1e-12 * (pb_basis_max_degree(basis) + 1));
    }
    free(found);
    free(rows);
    free(xyz);
    free(coeffs);
}

static void check_sums(const pb_basis *basis, uint64_t *seed)
{
    check_values(basis, seed);
    check_adjoint_terms(basis, seed);
    check_company(basis, seed);
    check_mean(basis, seed);
    check_gradients(basis, seed);
}

static void every_method_gives_the_plain_sums(void **state)
{
    (void)state;
    for (int method = 0; method < 2; method++) {
        uses_grid = method == 1;
        check_small_cases(check_sums);
    }
}

/* In the last, values that start below the smallest kept power grow back. */
static void the_grid_gives_the_plain_sums_at_high_degree(void **state)
{
    (void)state;
    static const basis_case cases[] = {{"T", 50, 53, PB_ALL_IRREPS, true},
                                       {"I2", 0, 65, 0, false},
                                       {"D250", 1499, 1500, 0, false}};
    uses_grid = true;
    check_cases(cases, COUNT_OF(cases), check_sums);
}

/* A harmonic of order 0 or 1 is the fastest wave along a meridian that a basis has. */
static void check_fastest_waves(const pb_basis *basis, uint64_t *seed)
{
    const size_t degree = (size_t)pb_basis_max_degree(basis);
    const batch shape = {1, 20 * degree + 1};
    double *xyz = new_doubles(3 * shape.n_points);
    for (size_t p = 0; p < shape.n_points; p++) {
        const double theta = M_PI * ((double)p + random_uniform(seed)) / (double)shape.n_points;
        xyz[3 * p] = sin(theta);
        xyz[3 * p + 2] = cos(theta);
    }
    double *functions = new_basis_values(basis, shape.n_points, xyz);
    double *coeffs = new_doubles(pb_basis_size(basis));
    coeffs[0] = 1;
    double *values = new_synthesis(basis, shape, coeffs, xyz);
    for (size_t p = 0; p < shape.n_points; p++) {
        /* Rounding θ alone moves a wave by about l·ε. */
        assert_near(values[p], functions[p * pb_basis_size(basis)],
                    2 * (double)(degree + 8) * DBL_EPSILON);
    }
    free(values);
    free(coeffs);
    free(functions);
    free(xyz);
}

/* At these degrees the grid is hardly more than twice as fine as they need. */
static void the_grid_is_fine_enough_for_rounding(void **state)
{
    (void)state;
    static const int degrees[] = {3, 15, 47, 99, 209};
    uses_grid = true;
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        const basis_case cases[] = {{"C1000", degrees[i], degrees[i], 0, false},
                                    {"C1000", degrees[i], degrees[i], 2, false}};
        check_cases(cases, COUNT_OF(cases), check_fastest_waves);
    }
}

/* Most points share a stripe, as in a central slice. */
static double *crowded_there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const batch shape = {2, 20001};
    double *coeffs = new_sets(basis, seed, shape.n_sets);
    double *xyz = new_points(seed, shape.n_points);
    for (size_t p = shape.n_points / 4; p < shape.n_points; p++) {
        xyz[3 * p + 2] = 0;
    }
    for (size_t p = 1000; p < shape.n_points; p += 1000) {
        memset(xyz + 3 * p, 0, 3 * sizeof *xyz);
    }
    double *values = new_synthesis(basis, shape, coeffs, xyz);
    double *back = new_adjoint(basis, shape, values, xyz, NULL);
    *length = shape.n_sets * pb_basis_size(basis);
    const double norm = dot_product(shape.n_sets * shape.n_points, values, values);
    assert_near(dot_product(*length, coeffs, back), norm, 1e-13 * norm);
    free(values);
    free(xyz);
    free(coeffs);
    return back;
}

static void threads_change_nothing_in_any_method(void **state)
{
    (void)state;
    for (int method = 0; method < 2; method++) {
        uses_grid = method == 1;
        check_any_threads((basis_case){"I", 0, 14, PB_ALL_IRREPS, false}, crowded_there_and_back);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_gives_the_plain_sums),
        cmocka_unit_test(the_grid_gives_the_plain_sums_at_high_degree),
        cmocka_unit_test(the_grid_is_fine_enough_for_rounding),
        cmocka_unit_test(threads_change_nothing_in_any_method),
    };
    return RUN_TESTS(tests);
}
