/* Expansions at any points, and the adjoint. */
#include "sums.h"

#include <sys/resource.h>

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

static void no_bit_depends_on_a_few_other_points(void **state)
{
    (void)state;
    check_small_cases(check_company);
    check_large_cases(check_company);
}

static void the_adjoint_sums_over_the_points(void **state)
{
    (void)state;
    check_small_cases(check_adjoint_terms);
    check_large_cases(check_adjoint_terms);
}

static void the_adjoint_identity_holds_on_many_points(void **state)
{
    (void)state;
    static const basis_case cases[] = {
        {"I2", 0, 20, PB_ALL_IRREPS, false}, {"I", 0, 70, 0, false}, {"D3", 2, 12, 2, true}};
    check_cases(cases, COUNT_OF(cases), check_adjoint_identity);
}

static void the_zero_vector_gives_the_mean(void **state)
{
    (void)state;
    check_small_cases(check_mean);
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
        cmocka_unit_test(no_bit_depends_on_a_few_other_points),
        cmocka_unit_test(the_adjoint_sums_over_the_points),
        cmocka_unit_test(the_adjoint_identity_holds_on_many_points),
        cmocka_unit_test(the_zero_vector_gives_the_mean),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(no_points_give_zero_coefficients),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
