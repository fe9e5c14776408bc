/* Bad arguments to the functions of a basis, and empty bases. */
#include "support/outputs.h"

#include <limits.h>

#define REAL PB_HARMONICS_REAL
#define COMPLEX PB_HARMONICS_COMPLEX

static void assert_no_basis(const pb_group *group, int min_degree, int max_degree, int irrep,
                            const char *words)
{
    pb_basis *basis = NULL;
    size_t bytes = 7;
    assert_refused(pb_basis_new(group, min_degree, max_degree, irrep, NULL, &basis),
                   PB_ERROR_ARGUMENT, words);
    assert_refused(pb_basis_bytes(group, min_degree, max_degree, irrep, NULL, &bytes),
                   PB_ERROR_ARGUMENT, words);
    assert_null(basis);
    assert_int_equal(bytes, 7);
}

static void bad_requests_are_refused(void **state)
{
    (void)state;
    pb_group *group = new_group("T");
    assert_no_basis(NULL, 0, 4, 0, "NULL");
    assert_no_basis(group, -1, 4, 0, "-1");
    assert_no_basis(group, 5, 4, 0, "degree");
    assert_no_basis(group, 0, PB_MAX_DEGREE + 1, 0, "4097");
    assert_no_basis(group, INT_MIN, INT_MAX, 0, "degree");
    assert_no_basis(group, 0, 4, 3, "irrep");
    assert_no_basis(group, 0, 4, -2, "irrep");
    assert_refused(pb_basis_new(group, 0, 4, 0, NULL, NULL), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_basis_bytes(group, 0, 4, 0, NULL, NULL), PB_ERROR_ARGUMENT, "NULL");
    pb_group_free(group);
}

static void getters_take_null(void **state)
{
    (void)state;
    assert_int_equal(pb_basis_size(NULL), 0);
    assert_int_equal(pb_basis_count(NULL, 0, 0), 0);
    assert_int_equal(pb_basis_complex_size(NULL, 0), 0);
    assert_int_equal(pb_basis_min_degree(NULL), -1);
    assert_int_equal(pb_basis_max_degree(NULL), -1);
    assert_true(pb_basis_irrep(NULL) < 0);
    assert_null(pb_basis_group(NULL));
    assert_null(pb_basis_isa(NULL));
    assert_refused(pb_basis_label(NULL, 0, NULL, NULL, NULL, NULL), PB_ERROR_ARGUMENT, "NULL");
    assert_refused_unwritten(pb_basis_labels(NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
}

/* For O, where the real and the complex irreps have the same numbers. */
static void assert_not_held(const pb_basis *basis, int degree, int irrep, const char *words)
{
    size_t index = 7;
    assert_int_equal(pb_basis_count(basis, degree, irrep), 0);
    assert_refused(pb_basis_index(basis, degree, irrep, 0, 0, &index), PB_ERROR_ARGUMENT, words);
    assert_int_equal(index, 7);
    assert_refused_unwritten(pb_basis_coeffs(basis, degree, irrep, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, words);
    assert_refused_unwritten(pb_basis_complex_coeffs(basis, degree, irrep, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, words);
    assert_refused_unwritten(pb_basis_projector(basis, degree, irrep, 0, 0, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, words);
}

static void what_the_basis_lacks_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("O", 2, 6, 3);
    assert_not_held(NULL, 3, 3, "NULL");
    assert_not_held(basis, 1, 3, "egree");
    assert_not_held(basis, 7, 3, "egree");
    assert_not_held(basis, INT_MIN, 3, "egree");
    assert_not_held(basis, 4, 0, "rrep");
    assert_not_held(basis, 4, 5, "rrep");
    assert_not_held(basis, 4, -2, "rrep");
    assert_int_equal(pb_basis_complex_size(basis, 0), 0);
    assert_int_equal(pb_basis_complex_size(basis, -1), 0);
    assert_int_equal(pb_basis_complex_size(basis, 5), 0);
    pb_basis_free(basis);
}

static void labels_out_of_range_are_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("O", 0, 6, PB_ALL_IRREPS);
    size_t index = 7;
    int degree = -7;
    assert_refused(pb_basis_index(basis, 5, 3, 2, 0, &index), PB_ERROR_ARGUMENT, "cop");
    assert_refused(pb_basis_index(basis, 5, 3, -1, 0, &index), PB_ERROR_ARGUMENT, "cop");
    assert_refused(pb_basis_index(basis, 5, 0, 0, 0, &index), PB_ERROR_ARGUMENT, "cop");
    assert_refused(pb_basis_index(basis, 5, 3, 0, 3, &index), PB_ERROR_ARGUMENT, "row");
    assert_refused(pb_basis_index(basis, 5, 3, 0, -1, &index), PB_ERROR_ARGUMENT, "row");
    assert_refused(pb_basis_index(basis, 5, PB_ALL_IRREPS, 0, 0, &index), PB_ERROR_ARGUMENT,
                   "rrep");
    assert_refused(pb_basis_index(basis, 5, 3, 0, 0, NULL), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_basis_label(basis, 49, &degree, NULL, NULL, NULL), PB_ERROR_ARGUMENT, "49");
    assert_int_equal(index, 7);
    assert_int_equal(degree, -7);

    assert_refused_unwritten(pb_basis_projector(basis, 5, 3, 3, 0, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, "row");
    assert_refused_unwritten(pb_basis_projector(basis, 5, 3, 0, -1, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, "column");
    assert_refused_unwritten(pb_basis_projector(basis, 5, PB_ALL_IRREPS, 0, 0, REAL, out, out_len),
                             PB_ERROR_ARGUMENT, "rrep");
    pb_basis_free(basis);
}

static void an_unknown_kind_of_harmonics_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("O", 0, 6, PB_ALL_IRREPS);
    const pb_harmonics unknown = (pb_harmonics)2;
    assert_refused_unwritten(pb_basis_coeffs(basis, 5, 3, unknown, out, out_len), PB_ERROR_ARGUMENT,
                             "harmonics");
    assert_refused_unwritten(pb_basis_complex_coeffs(basis, 5, 3, unknown, out, out_len),
                             PB_ERROR_ARGUMENT, "harmonics");
    assert_refused_unwritten(pb_basis_projector(basis, 5, 3, 0, 0, unknown, out, out_len),
                             PB_ERROR_ARGUMENT, "harmonics");
    pb_basis_free(basis);
}

/* At degree 4, T has one copy of E. */
static void check_lengths(const char *name)
{
    pb_basis *basis = new_basis(name, 2, 5, PB_ALL_IRREPS);
    assert_output_length(int, 32 * 4, pb_basis_labels(basis, out, out_len));
    assert_output_length(double, 9 * 9,
                         pb_basis_coeffs(basis, 4, PB_ALL_IRREPS, REAL, out, out_len));
    assert_output_length(double, 2 * 9 * 2, pb_basis_coeffs(basis, 4, 1, COMPLEX, out, out_len));
    for (pb_harmonics kind = REAL; kind <= COMPLEX; kind++) {
        assert_output_length(double, 9 * 2,
                             pb_basis_complex_coeffs(basis, 4, 2, kind, out, out_len));
        assert_output_length(double, kind == REAL ? 81 : 162,
                             pb_basis_projector(basis, 4, 1, 1, 0, kind, out, out_len));
    }
    pb_basis_free(basis);
}

static void arrays_have_their_stated_lengths(void **state)
{
    (void)state;
    check_lengths("T");
    check_lengths("relion:T");
}

static void a_basis_may_be_empty(void **state)
{
    (void)state;
    const char *const names[] = {"I", "I:222r"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_basis *basis = new_basis(names[i], 1, 5, 0);
        assert_int_equal(pb_basis_size(basis), 0);
        assert_int_equal(pb_basis_complex_size(basis, 0), 0);
        assert_ok(pb_basis_labels(basis, NULL, 0));
        assert_ok(pb_basis_coeffs(basis, 3, 0, COMPLEX, NULL, 0));
        assert_ok(pb_basis_complex_coeffs(basis, 3, 0, REAL, NULL, 0));
        assert_refused(pb_basis_label(basis, 0, NULL, NULL, NULL, NULL), PB_ERROR_ARGUMENT, "0");
        double projector[9] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
        assert_ok(pb_basis_projector(basis, 1, 0, 0, 0, REAL, projector, 9));
        assert_all_near(projector, (const double[9]){0}, 9, 1e-15);
        pb_basis_free(basis);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_requests_are_refused),
        cmocka_unit_test(getters_take_null),
        cmocka_unit_test(what_the_basis_lacks_is_refused),
        cmocka_unit_test(labels_out_of_range_are_refused),
        cmocka_unit_test(an_unknown_kind_of_harmonics_is_refused),
        cmocka_unit_test(arrays_have_their_stated_lengths),
        cmocka_unit_test(a_basis_may_be_empty),
    };
    return RUN_TESTS(tests);
}
