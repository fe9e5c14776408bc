/* Expansions at any points, and the adjoint. */
#include "cases.h"

#include <sys/resource.h>

typedef struct batch {
    size_t n_sets;
    size_t n_points;
} batch;

/* Few and many of each, in counts that fill no vector or tile. */
static const batch batches[] = {{1, 1}, {1, 37}, {2, 20}, {3, 17}, {9, 19}, {1, 301}, {70, 131}};

static size_t batch_count(const pb_basis *basis)
{
    return pb_basis_max_degree(basis) < 30 ? COUNT_OF(batches) : 5;
}

static double *new_synthesis(const pb_basis *basis, batch shape, const double *coeffs,
                             const double *xyz)
{
    const size_t length = shape.n_sets * shape.n_points;
    double *values = new_output(length);
    assert_ok(pb_synthesize(basis, shape.n_sets, coeffs, shape.n_points, xyz, values, length));
    return values;
}

static double *new_adjoint(const pb_basis *basis, batch shape, const double *values,
                           const double *xyz, const double *weights)
{
    const size_t length = shape.n_sets * pb_basis_size(basis);
    double *coeffs = new_output(length);
    assert_ok(pb_synthesize_adjoint(basis, shape.n_sets, values, shape.n_points, xyz, weights,
                                    coeffs, length));
    return coeffs;
}

static void assert_rounds_to_single(const pb_basis *basis, batch shape, const double *coeffs,
                                    const double *xyz, const double *values)
{
    const size_t length = shape.n_sets * shape.n_points;
    float *singles = test_malloc(length * sizeof *singles);
    assert_ok(
        pb_synthesize_float(basis, shape.n_sets, coeffs, shape.n_points, xyz, singles, length));
    for (size_t i = 0; i < length; i++) {
        assert_near(singles[i], (float)values[i], 0);
    }
    test_free(singles);
}

static void check_values(const pb_basis *basis, uint64_t *seed)
{
    for (size_t b = 0; b < batch_count(basis); b++) {
        const batch shape = batches[b];
        double *coeffs = new_sets(basis, seed, shape.n_sets);
        double *xyz = new_points(seed, shape.n_points);
        double *expected = new_plain_sums(basis, shape.n_sets, coeffs, shape.n_points, xyz);
        double *values = new_synthesis(basis, shape, coeffs, xyz);
        assert_all_near(values, expected, shape.n_sets * shape.n_points, 2e-12);
        assert_rounds_to_single(basis, shape, coeffs, xyz, values);
        free(values);
        free(expected);
        free(xyz);
        free(coeffs);
    }
}

static double peak_megabytes(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
#ifdef __APPLE__
    return (double)usage.ru_maxrss / 1e6;
#else
    return (double)usage.ru_maxrss / 1e3;
#endif
}

/* It runs first, while the peak is low. The matrix of points by functions would take 850 MB. */
static void memory_does_not_grow_with_points_times_functions(void **state)
{
    (void)state;
    const batch shape = {2, 50000};
    uint64_t seed = 1;
    pb_basis *basis = new_basis("I2", 0, 45, PB_ALL_IRREPS);
    double *coeffs = new_sets(basis, &seed, shape.n_sets);
    double *xyz = new_points(&seed, shape.n_points);
    const double before = peak_megabytes();
    double *values = new_synthesis(basis, shape, coeffs, xyz);
    double *back = new_adjoint(basis, shape, values, xyz, NULL);
    assert_true(peak_megabytes() - before < 80);
    free(back);
    free(values);
    free(xyz);
    free(coeffs);
    pb_basis_free(basis);
}

static void synthesis_sums_the_functions(void **state)
{
    (void)state;
    check_small_cases(check_values);
    check_large_cases(check_values);
}

static void check_company(const pb_basis *basis, uint64_t *seed)
{
    static const batch shapes[] = {{1, 70}, {7, 70}};
    for (const batch *shape = shapes; shape < shapes + COUNT_OF(shapes); shape++) {
        double *coeffs = new_sets(basis, seed, shape->n_sets);
        double *xyz = new_points(seed, shape->n_points);
        double *all = new_synthesis(basis, *shape, coeffs, xyz);
        const size_t first = N_AWKWARD_POINTS + 1;
        const batch ordinary = {shape->n_sets, shape->n_points - first};
        double *rest = new_synthesis(basis, ordinary, coeffs, xyz + 3 * first);
        assert_memory_equal(rest, all + first, ordinary.n_points * sizeof *all);
        free(rest);
        free(all);
        free(xyz);
        free(coeffs);
    }
}

static void no_bit_depends_on_the_other_points(void **state)
{
    (void)state;
    check_small_cases(check_company);
    check_large_cases(check_company);
}

static void check_adjoint_terms(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    for (size_t b = 0; b < batch_count(basis); b++) {
        const batch shape = batches[b];
        double *xyz = new_points(seed, shape.n_points);
        double *values = new_normals(seed, shape.n_sets * shape.n_points);
        double *weights = b % 2 == 0 ? NULL : new_normals(seed, shape.n_points);
        double *functions = new_basis_values(basis, shape.n_points, xyz);
        double *expected = new_doubles(shape.n_sets * size);
        for (size_t at = 0; at < shape.n_sets * shape.n_points; at++) {
            const size_t p = at % shape.n_points;
            const double strength = values[at] * (weights == NULL ? 1 : weights[p]);
            for (size_t i = 0; i < size; i++) {
                expected[at / shape.n_points * size + i] += strength * functions[p * size + i];
            }
        }
        double *coeffs = new_adjoint(basis, shape, values, xyz, weights);
        assert_all_near(coeffs, expected, shape.n_sets * size, 1e-11);
        free(coeffs);
        free(expected);
        free(functions);
        free(weights);
        free(values);
        free(xyz);
    }
}

static void the_adjoint_sums_over_the_points(void **state)
{
    (void)state;
    check_small_cases(check_adjoint_terms);
    check_large_cases(check_adjoint_terms);
}

/* <Sc, v> = <c, Sᵀv> for each set, on more points than any tile or chunk holds. */
static void check_adjoint_identity(const pb_basis *basis, uint64_t *seed)
{
    static const batch shapes[] = {{1, 20011}, {35, 1103}};
    const size_t size = pb_basis_size(basis);
    for (size_t b = 0; b < COUNT_OF(shapes); b++) {
        const batch shape = shapes[b];
        double *coeffs = new_sets(basis, seed, shape.n_sets);
        double *xyz = new_points(seed, shape.n_points);
        double *values = new_normals(seed, shape.n_sets * shape.n_points);
        double *forward = new_synthesis(basis, shape, coeffs, xyz);
        double *backward = new_adjoint(basis, shape, values, xyz, NULL);
        for (size_t set = 0; set < shape.n_sets; set++) {
            const size_t first = set * shape.n_points;
            assert_near(dot_product(shape.n_points, forward + first, values + first),
                        dot_product(size, coeffs + set * size, backward + set * size),
                        1e-13 * sqrt((double)shape.n_points));
        }
        free(backward);
        free(forward);
        free(values);
        free(xyz);
        free(coeffs);
    }
}

static void the_adjoint_identity_holds_on_many_points(void **state)
{
    (void)state;
    static const basis_case cases[] = {
        {"I2", 0, 20, PB_ALL_IRREPS, false}, {"I", 0, 70, 0, false}, {"D3", 2, 12, 2, true}};
    check_cases(cases, COUNT_OF(cases), check_adjoint_identity);
}

static void check_mean(const pb_basis *basis, uint64_t *seed)
{
    const double origin[3] = {0};
    const bool has_constant = pb_basis_count(basis, 0, PB_ALL_IRREPS) == 1;
    double *coeffs = new_sets(basis, seed, 1);
    double *value = new_synthesis(basis, (batch){1, 1}, coeffs, origin);
    assert_near(*value, has_constant ? coeffs[0] / sqrt(4 * M_PI) : 0, 1e-15);
    free(value);
    free(coeffs);
}

static void the_zero_vector_gives_the_mean(void **state)
{
    (void)state;
    check_small_cases(check_mean);
}

static double *there_and_back(const pb_basis *basis, uint64_t *seed, batch shape, size_t *length)
{
    double *coeffs = new_sets(basis, seed, shape.n_sets);
    double *xyz = new_points(seed, shape.n_points);
    double *values = new_synthesis(basis, shape, coeffs, xyz);
    double *back = new_adjoint(basis, shape, values, xyz, NULL);
    *length = shape.n_sets * pb_basis_size(basis);
    free(values);
    free(xyz);
    free(coeffs);
    return back;
}

static double *one_set_there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    return there_and_back(basis, seed, (batch){1, 30001}, length);
}

static double *many_sets_there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    return there_and_back(basis, seed, (batch){75, 1501}, length);
}

static void threads_change_nothing(void **state)
{
    (void)state;
    const basis_case spec = {"I2", 0, 25, PB_ALL_IRREPS, false};
    check_any_threads(spec, one_set_there_and_back);
    check_any_threads(spec, many_sets_there_and_back);
}

static void no_points_give_zero_coefficients(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    const double zeros[8] = {0};
    double *coeffs = new_adjoint(basis, (batch){2, 0}, NULL, NULL, NULL);
    assert_all_near(coeffs, zeros, 8, 0);
    assert_ok(pb_synthesize(basis, 2, coeffs, 0, NULL, NULL, 0));
    assert_ok(pb_synthesize(basis, 0, NULL, 2, zeros, NULL, 0));
    assert_ok(pb_synthesize_adjoint(basis, 0, NULL, 2, zeros, NULL, NULL, 0));
    free(coeffs);
    pb_basis_free(basis);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    const double good[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    const double bad[8] = {1, 2, 3, 4, NAN, 6, 7, 8};
    double *out = new_output(8);
    assert_refused(pb_synthesize(NULL, 1, good, 2, good, out, 8), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_synthesize(basis, 2, good, 2, good, out, 3), PB_ERROR_SHORT_BUFFER, "4");
    assert_refused(pb_synthesize(basis, 2, bad, 2, good, out, 8), PB_ERROR_NOT_FINITE, "coeffs");
    assert_refused(pb_synthesize(basis, 2, good, 2, bad, out, 8), PB_ERROR_NOT_FINITE, "point 1");
    assert_refused(pb_synthesize_adjoint(basis, 2, good, 2, good, NULL, out, 7),
                   PB_ERROR_SHORT_BUFFER, "needs 8");
    assert_refused(pb_synthesize_adjoint(basis, 2, bad + 2, 2, good, NULL, out, 8),
                   PB_ERROR_NOT_FINITE, "values");
    assert_refused(pb_synthesize_adjoint(basis, 2, good, 2, bad, NULL, out, 8), PB_ERROR_NOT_FINITE,
                   "point 1");
    assert_refused(pb_synthesize_adjoint(basis, 2, good, 2, good, bad + 3, out, 8),
                   PB_ERROR_NOT_FINITE, "weights");
    assert_still_marked(out, 8);
    free(out);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_does_not_grow_with_points_times_functions),
        cmocka_unit_test(synthesis_sums_the_functions),
        cmocka_unit_test(no_bit_depends_on_the_other_points),
        cmocka_unit_test(the_adjoint_sums_over_the_points),
        cmocka_unit_test(the_adjoint_identity_holds_on_many_points),
        cmocka_unit_test(the_zero_vector_gives_the_mean),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(no_points_give_zero_coefficients),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
