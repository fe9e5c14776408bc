/* Input that has no real form, or is no unitary irrep. */
#include "support/groups.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>

/* ±1, ±i, ±j and ±k as 2×2 matrices. */
static const double complex quaternion_group[8][4] = {
    {1, 0, 0, 1},  {-1, 0, 0, -1}, {I, 0, 0, -I}, {-I, 0, 0, I},
    {0, 1, -1, 0}, {0, -1, 1, 0},  {0, I, I, 0},  {0, -I, -I, 0},
};

static void assert_no_real_form(size_t order, int dim, const void *gamma, pb_status status,
                                const char *words)
{
    assert_refused_unwritten(
        pb_realify(order, dim, gamma, out, out_len / 2, (double *)out + out_len / 2, out_len / 2),
        status, words);
}

static void assert_indicator(size_t order, int dim, const void *gamma, int expected)
{
    int indicator = 7;
    assert_ok(pb_frobenius_schur(order, dim, gamma, &indicator));
    assert_int_equal(indicator, expected);
}

static void assert_no_irrep(size_t order, int dim, const void *gamma, pb_status status,
                            const char *words)
{
    int indicator = 7;
    assert_refused(pb_frobenius_schur(order, dim, gamma, &indicator), status, words);
    assert_int_equal(indicator, 7);
    assert_no_real_form(order, dim, gamma, status, words);
}

static double complex *new_named_irrep(const char *group_name, int complex_irrep)
{
    pb_group *group = new_group(group_name);
    double complex *gamma = new_complex_irrep_matrices(group, complex_irrep);
    pb_group_free(group);
    return gamma;
}

static void the_halves_of_tetrahedral_e_are_essentially_complex(void **state)
{
    (void)state;
    for (int half = 1; half <= 2; half++) {
        double complex *gamma = new_named_irrep("T", half);
        assert_indicator(12, 1, gamma, 0);
        assert_no_real_form(12, 1, gamma, PB_ERROR_COMPLEX_IRREP, "essentially complex");
        free(gamma);
    }
}

static void a_larger_irrep_can_be_essentially_complex(void **state)
{
    (void)state;
    double complex *factor = new_named_irrep("T", 1);
    double complex *vector = new_named_irrep("T", 3);
    double complex *gamma = new_complexes(12 * 12 * 9);
    for (int i = 0; i < 12 * 12 * 9; i++) {
        gamma[i] = factor[i / (12 * 9)] * vector[i % (12 * 9)]; /* of the group T × T */
    }
    assert_indicator(12 * 12, 3, gamma, 0);
    assert_no_real_form(12 * 12, 3, gamma, PB_ERROR_COMPLEX_IRREP, "essentially complex");
    free(gamma);
    free(vector);
    free(factor);
}

static void the_quaternion_irrep_is_pseudo_real(void **state)
{
    (void)state;
    assert_indicator(8, 2, quaternion_group, -1);
    assert_no_real_form(8, 2, quaternion_group, PB_ERROR_PSEUDO_REAL, "pseudo-real");
}

static void reducible_input_is_refused(void **state)
{
    (void)state;
    const double complex sum[2][4] = {{1, 0, 0, 1}, {0, 1, 1, 0}};
    assert_no_irrep(2, 2, sum, PB_ERROR_REDUCIBLE, "reducible");
    assert_no_irrep(1, 2, sum, PB_ERROR_REDUCIBLE, "reducible");

    /* Irreducible over the reals alone. */
    pb_group *group = new_group("T");
    double *real = new_irrep_matrices(group, 1);
    double complex *pair = new_complex_copy(12 * 4, real);
    assert_no_irrep(12, 2, pair, PB_ERROR_REDUCIBLE, "reducible");
    free(pair);
    free(real);
    pb_group_free(group);
}

static void a_bad_matrix_is_named(void **state)
{
    (void)state;
    double complex *gamma = new_named_irrep("I", 4);
    double complex *entry = gamma + 37 * 25 + 6;
    *entry += 0.01;
    assert_no_irrep(60, 5, gamma, PB_ERROR_NOT_UNITARY, "37");
    *entry = 1e300;
    assert_no_irrep(60, 5, gamma, PB_ERROR_NOT_UNITARY, "37");
    *entry = NAN;
    assert_no_irrep(60, 5, gamma, PB_ERROR_NOT_FINITE, "37");
    *entry = INFINITY;
    assert_no_irrep(60, 5, gamma, PB_ERROR_NOT_FINITE, "37");
    free(gamma);
}

static void unitary_matrices_that_are_no_group_are_refused(void **state)
{
    (void)state;
    double complex *gamma = new_named_irrep("I", 1);
    assert_no_irrep(59, 3, gamma, PB_ERROR_NOT_GROUP, "group");
    for (int i = 0; i < 9; i++) {
        gamma[9 * 20 + i] *= cexp(0.5 * I);
    }
    assert_no_irrep(60, 3, gamma, PB_ERROR_NOT_GROUP, "group");
    free(gamma);
}

/* Opposite errors of ε cancel in every mean but for ε², so only the real form shows them. */
static void errors_that_cancel_in_the_means_are_refused(void **state)
{
    (void)state;
    const double complex gamma[3] = {1, cexp(1e-3 * I), cexp(-1e-3 * I)};
    assert_no_real_form(3, 1, gamma, PB_ERROR_NOT_GROUP, "matrix 1 stays complex");
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    double complex *irrep = new_named_irrep("O", 3);
    const double *gamma = (const double *)irrep;
    assert_no_irrep(0, 3, gamma, PB_ERROR_ARGUMENT, "order");
    assert_no_irrep(24, 0, gamma, PB_ERROR_ARGUMENT, "dim");
    assert_no_irrep(24, -1, gamma, PB_ERROR_ARGUMENT, "dim");
    assert_no_irrep(24, 1025, gamma, PB_ERROR_ARGUMENT, "1025");
    assert_no_irrep(SIZE_MAX / 2, 3, gamma, PB_ERROR_ARGUMENT, "");
    assert_no_irrep(24, 3, NULL, PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_frobenius_schur(24, 3, gamma, NULL), PB_ERROR_ARGUMENT, "NULL");

    double similarity[18];
    double real[24 * 9];
    assert_output_length(double, 18, pb_realify(24, 3, gamma, out, out_len, real, 24 * 9));
    assert_output_length(double, 24 * 9, pb_realify(24, 3, gamma, similarity, 18, out, out_len));
    free(irrep);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_halves_of_tetrahedral_e_are_essentially_complex),
        cmocka_unit_test(a_larger_irrep_can_be_essentially_complex),
        cmocka_unit_test(the_quaternion_irrep_is_pseudo_real),
        cmocka_unit_test(reducible_input_is_refused),
        cmocka_unit_test(a_bad_matrix_is_named),
        cmocka_unit_test(unitary_matrices_that_are_no_group_are_refused),
        cmocka_unit_test(errors_that_cancel_in_the_means_are_refused),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return RUN_TESTS(tests);
}
