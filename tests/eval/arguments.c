/* Bad arguments, no points and no functions. */
#include "support/outputs.h"

#include <math.h>

/* All four calls refuse alike. The angles are read from the same array. */
static void assert_all_refuse(const pb_basis *basis, size_t n_points, const double *xyz,
                              pb_status status, const char *words)
{
    assert_refused_unwritten(pb_eval(basis, n_points, xyz, out, out_len), status, words);
    assert_refused_unwritten(pb_eval_float(basis, n_points, xyz, out, out_len), status, words);
    assert_refused_unwritten(pb_eval_complex(basis, 0, n_points, xyz, out, out_len), status, words);
    assert_refused_unwritten(pb_eval_angles(basis, n_points, xyz, out, out_len), status, "");
}

static void null_and_absurd_counts_are_refused(void **state)
{
    (void)state;
    const double xyz[3] = {1, 2, 3};
    pb_basis *basis = new_basis("T", 0, 3, PB_ALL_IRREPS);
    assert_all_refuse(NULL, 1, xyz, PB_ERROR_ARGUMENT, "NULL");
    assert_all_refuse(basis, 1, NULL, PB_ERROR_ARGUMENT, "NULL");
    assert_all_refuse(basis, SIZE_MAX, xyz, PB_ERROR_ARGUMENT, "large");
    assert_all_refuse(basis, SIZE_MAX / 16 + 2, xyz, PB_ERROR_ARGUMENT, "large");
    pb_basis_free(basis);
}

static void a_point_that_is_not_finite_is_named(void **state)
{
    (void)state;
    const double bad[] = {NAN, INFINITY, -INFINITY};
    pb_basis *basis = new_basis("T", 0, 3, PB_ALL_IRREPS);
    for (int i = 0; i < 9; i++) {
        double numbers[3 * 200] = {0};
        numbers[3 * 130 + i % 3] = bad[i / 3];
        assert_all_refuse(basis, 200, numbers, PB_ERROR_NOT_FINITE, "point 130");
        assert_all_refuse(basis, 2, numbers + 3 * 130, PB_ERROR_NOT_FINITE, "point 0");
        assert_refused_unwritten(pb_eval(basis, 1, numbers + 3 * 130, out, out_len),
                                 PB_ERROR_NOT_FINITE, "point 0");
        assert_refused_unwritten(pb_eval_angles(basis, 200, numbers, out, out_len),
                                 PB_ERROR_NOT_FINITE, i % 3 < 2 ? "point 195" : "point 196");
    }
    pb_basis_free(basis);
}

/* A long array is scanned in stretches. */
static void no_place_in_a_long_array_escapes_the_check(void **state)
{
    (void)state;
    enum {
        N_POINTS = 450
    };
    pb_basis *empty = new_basis("I", 1, 5, 0);
    double xyz[3 * N_POINTS] = {0};
    for (size_t i = 0; i < COUNT_OF(xyz); i++) {
        xyz[i] = NAN;
        assert_int_equal(pb_eval(empty, N_POINTS, xyz, NULL, 0), PB_ERROR_NOT_FINITE);
        xyz[i] = 0;
    }
    pb_basis_free(empty);
}

static void arrays_have_their_stated_lengths(void **state)
{
    (void)state;
    uint64_t seed = 1;
    double *xyz = new_normals(&seed, 3 * 37);
    pb_basis *basis = new_basis("T", 0, 4, PB_ALL_IRREPS);
    for (size_t n = 1; n <= 37; n += 12) {
        assert_output_length(double, 25 * n, pb_eval(basis, n, xyz, out, out_len));
        assert_output_length(float, 25 * n, pb_eval_float(basis, n, xyz, out, out_len));
        assert_output_length(double, 25 * n, pb_eval_angles(basis, n, xyz, out, out_len));
        assert_output_length(double, 4 * n, pb_eval_complex(basis, 1, n, xyz, out, out_len));
    }
    pb_basis_free(basis);
    free(xyz);
}

static void a_complex_irrep_must_be_in_the_basis(void **state)
{
    (void)state;
    const double xyz[3] = {1, 2, 3};
    const int lacking[] = {-1, 0, 3, 4};
    pb_basis *basis = new_basis("T", 0, 4, 1);
    for (size_t i = 0; i < COUNT_OF(lacking); i++) {
        assert_refused_unwritten(pb_eval_complex(basis, lacking[i], 1, xyz, out, out_len),
                                 PB_ERROR_ARGUMENT, "rrep");
    }
    pb_basis_free(basis);
}

static void assert_needs_no_output(const pb_basis *basis, size_t n_points, const double *xyz)
{
    assert_ok(pb_eval(basis, n_points, xyz, NULL, 0));
    assert_ok(pb_eval_float(basis, n_points, xyz, NULL, 0));
    assert_ok(pb_eval_angles(basis, n_points, xyz, NULL, 0));
    assert_ok(pb_eval_complex(basis, 0, n_points, xyz, NULL, 0));
}

static void no_points_and_no_functions_are_valid(void **state)
{
    (void)state;
    const double xyz[3 * 40] = {1, 2, 3};
    pb_basis *basis = new_basis("I", 0, 5, 0);
    pb_basis *empty = new_basis("I", 1, 5, 0);
    assert_needs_no_output(basis, 0, NULL);
    assert_needs_no_output(empty, 0, NULL);
    assert_needs_no_output(empty, 1, xyz);
    assert_needs_no_output(empty, 40, xyz);
    assert_all_refuse(empty, 1, (const double[]){NAN, 0, 0}, PB_ERROR_NOT_FINITE, "point 0");
    pb_basis_free(empty);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(null_and_absurd_counts_are_refused),
        cmocka_unit_test(a_point_that_is_not_finite_is_named),
        cmocka_unit_test(no_place_in_a_long_array_escapes_the_check),
        cmocka_unit_test(arrays_have_their_stated_lengths),
        cmocka_unit_test(a_complex_irrep_must_be_in_the_basis),
        cmocka_unit_test(no_points_and_no_functions_are_valid),
    };
    return RUN_TESTS(tests);
}
