/* Each way to sum at points, whether or not it is the fastest for the problem. */
#include "sums.h"

#include "expansion/points/belts.h"
#include "expansion/points/tasks.h"

#include <float.h>

static pbi_method forced;

/* With this here, the linker leaves the library's own in its archive. */
pbi_method pbi_choose_method(const pb_basis *basis, size_t n_sets, size_t n_points,
                             pbi_result result)
{
    (void)basis;
    (void)n_points;
    const bool has_series = result != PBI_TERMS && n_sets <= PBI_SERIES_MAX_SETS;
    return forced == PBI_SERIES && !has_series ? PBI_DIRECT : forced;
}

static void check_in_belts(const basis_case *cases, size_t count, basis_check *check)
{
    for (forced = PBI_NARROW_BELTS; forced <= PBI_WIDE_BELTS; forced++) {
        check_cases(cases, count, check);
    }
}

static void check_sums(const pb_basis *basis, uint64_t *seed)
{
    check_values(basis, seed);
    check_adjoint_terms(basis, seed);
    check_company(basis, seed);
    check_mean(basis, seed);
}

static void every_method_gives_the_plain_sums(void **state)
{
    (void)state;
    for (forced = PBI_DIRECT; forced <= PBI_WIDE_BELTS; forced++) {
        check_small_cases(check_sums);
    }
}

/* In the last, values that start below the smallest kept power grow back. */
static void belts_give_the_plain_sums_at_high_degree(void **state)
{
    (void)state;
    static const basis_case cases[] = {{"T", 50, 53, PB_ALL_IRREPS, true},
                                       {"I2", 0, 65, 0, false},
                                       {"D250", 1499, 1500, 0, false}};
    check_in_belts(cases, COUNT_OF(cases), check_sums);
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

/* These degrees are each the highest for their number of narrow belts, or of wide ones. */
static void belts_are_narrow_enough_for_rounding(void **state)
{
    (void)state;
    static const int degrees[] = {3, 10, 16, 37, 46, 100, 204};
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        const basis_case cases[] = {{"C1000", degrees[i], degrees[i], 0, false},
                                    {"C1000", degrees[i], degrees[i], 2, false}};
        check_in_belts(cases, COUNT_OF(cases), check_fastest_waves);
    }
}

/* The first Chebyshev term that n nodes miss, of the wave e^(ilθ) in the first belt. */
static void the_truncation_is_below_rounding_at_every_degree(void **state)
{
    (void)state;
    for (int n = PBI_BLOCK_NODES; n <= PBI_MOST_NODES; n *= 2) {
        for (int degree = 0; degree <= PB_MAX_DEGREE; degree++) {
            const double width = 4 * tan(M_PI / 8) / pbi_count_belts(degree, n);
            assert_near(2 * jn(n, degree * width / 2), 0, 1e-15);
        }
    }
}

/* Tasks that overlapped would count points twice in the adjoint. */
static void tasks_part_the_points_whatever_the_zones_hold(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("C1", 0, 10, PB_ALL_IRREPS);
    size_t starts[2 * 12 + 2] = {0};
    const pbi_belts belts = {.n_nodes = PBI_BLOCK_NODES, .n_belts = 12, .starts = starts};
    const pbi_terms terms = {.basis = basis};
    const pbi_points_job job = {.terms = &terms, .belts = &belts};
    uint64_t seed = 3;
    for (int trial = 0; trial < 2000; trial++) {
        for (size_t bin = 1; bin < COUNT_OF(starts); bin++) {
            starts[bin] =
                starts[bin - 1] + (random_bits(&seed) % 4 == 0 ? random_bits(&seed) % 1500 : 0);
        }
        const size_t n_tasks = 1 + random_bits(&seed) % 64;
        assert_int_equal(pbi_task_start(&job, 0, n_tasks), 0);
        for (size_t task = 0; task < n_tasks; task++) {
            assert_true(pbi_task_start(&job, task, n_tasks) <=
                        pbi_task_start(&job, task + 1, n_tasks));
        }
        assert_int_equal(pbi_task_start(&job, n_tasks, n_tasks), starts[pbi_origin_bin(&belts)]);
    }
    pb_basis_free(basis);
}

/* Most points share a belt, as in a central slice, so tasks must share it too. */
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
    for (forced = PBI_DIRECT; forced <= PBI_WIDE_BELTS; forced++) {
        check_any_threads((basis_case){"I", 0, 14, PB_ALL_IRREPS, false}, crowded_there_and_back);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_gives_the_plain_sums),
        cmocka_unit_test(belts_give_the_plain_sums_at_high_degree),
        cmocka_unit_test(belts_are_narrow_enough_for_rounding),
        cmocka_unit_test(the_truncation_is_below_rounding_at_every_degree),
        cmocka_unit_test(tasks_part_the_points_whatever_the_zones_hold),
        cmocka_unit_test(threads_change_nothing_in_any_method),
    };
    return RUN_TESTS(tests);
}
