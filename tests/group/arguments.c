/* Bad arguments to the functions of groups and irreps. */
#include "support/outputs.h"

#include <limits.h>
#include <math.h>

typedef int counter(const pb_group *);

static void null_is_refused(void **state)
{
    (void)state;
    counter *const counters[] = {pb_group_order, pb_group_class_count, pb_group_axis_count,
                                 pb_irrep_count, pb_complex_irrep_count};
    for (size_t i = 0; i < COUNT_OF(counters); i++) {
        assert_in_range(counters[i](NULL) + 1, 0, 1);
    }
    assert_null(pb_group_name(NULL));
    assert_null(pb_group_symbol(NULL));
    assert_null(pb_group_alias(NULL, 0));

    pb_group *group = new_group("T");
    int irrep = 0;
    assert_refused(pb_group_new(NULL, &group), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_group_new("T", NULL), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_irrep_find(NULL, "A", &irrep), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_irrep_find(group, NULL, &irrep), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_irrep_find(group, "A", NULL), PB_ERROR_ARGUMENT, "NULL");
    assert_int_equal(pb_group_order(group), 12);
    pb_group_free(group);
}

/* A getter gives -1 where 0 is an answer, and may give either elsewhere. */
static void assert_no_answers(const pb_group *group, int element, int axis, int irrep,
                              int complex_irrep)
{
    assert_int_equal(pb_group_product(group, element, 0), -1);
    assert_int_equal(pb_group_product(group, 0, element), -1);
    assert_int_equal(pb_group_inverse(group, element), -1);
    assert_int_equal(pb_group_class_of(group, element), -1);
    assert_in_range(pb_group_axis_order(group, axis) + 1, 0, 1);
    assert_in_range(pb_irrep_dim(group, irrep) + 1, 0, 1);
    assert_null(pb_irrep_name(group, irrep));
    assert_int_equal(pb_irrep_multiplicity(group, irrep, 3), -1);
    assert_in_range(pb_complex_irrep_dim(group, complex_irrep) + 1, 0, 1);
    assert_null(pb_complex_irrep_name(group, complex_irrep));
    assert_int_equal(pb_complex_irrep_parent(group, complex_irrep), -1);
    assert_int_equal(pb_complex_irrep_indicator(group, complex_irrep), -1);

    const char *words = group == NULL ? "NULL" : "irrep";
    assert_refused_unwritten(pb_real_irreps(group, irrep, out, out_len), PB_ERROR_ARGUMENT, words);
    assert_refused_unwritten(pb_real_characters(group, irrep, out, out_len), PB_ERROR_ARGUMENT,
                             words);
    assert_refused_unwritten(pb_complex_irreps(group, complex_irrep, out, out_len),
                             PB_ERROR_ARGUMENT, words);
    assert_refused_unwritten(pb_complex_characters(group, complex_irrep, out, out_len),
                             PB_ERROR_ARGUMENT, words);
}

static void indices_out_of_range_get_no_answer(void **state)
{
    (void)state;
    pb_group *group = new_group("T");
    assert_no_answers(NULL, 0, 0, 0, 0);
    assert_no_answers(group, -1, -1, -1, -1);
    assert_no_answers(group, 12, 7, 3, 4);
    assert_no_answers(group, INT_MAX, INT_MAX, INT_MAX, INT_MAX);
    assert_int_equal(pb_irrep_multiplicity(group, 0, -1), -1);
    assert_int_equal(pb_irrep_multiplicity(group, 0, PB_MAX_DEGREE + 1), -1);
    pb_group_free(group);
}

static void arrays_have_their_stated_lengths(void **state)
{
    (void)state;
    pb_group *group = new_group("relion:T");
    assert_output_length(double, 9, pb_group_frame(group, out, out_len));
    assert_output_length(double, 12 * 9, pb_group_rotations(group, out, out_len));
    assert_output_length(int, 12 * 12, pb_group_product_table(group, out, out_len));
    assert_output_length(double, 7 * 3, pb_group_axes(group, out, out_len));
    assert_output_length(double, 12 * 4, pb_real_irreps(group, 1, out, out_len));
    assert_output_length(double, 4, pb_real_characters(group, 1, out, out_len));
    assert_output_length(double, 12 * 2, pb_complex_irreps(group, 1, out, out_len));
    assert_output_length(double, 4 * 2, pb_complex_characters(group, 1, out, out_len));
    pb_group_free(group);

    assert_refused_unwritten(pb_group_frame(NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
    assert_refused_unwritten(pb_group_rotations(NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
    assert_refused_unwritten(pb_group_product_table(NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
    assert_refused_unwritten(pb_group_axes(NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
}

static void only_a_rotation_turns_a_group(void **state)
{
    (void)state;
    pb_group *group = new_group("D3");
    pb_group *rotated = NULL;
    double matrix[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    assert_refused(pb_group_turn(NULL, matrix, &rotated), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_group_turn(group, NULL, &rotated), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_group_turn(group, matrix, NULL), PB_ERROR_ARGUMENT, "NULL");
    matrix[8] = -1;
    assert_refused(pb_group_turn(group, matrix, &rotated), PB_ERROR_NOT_ROTATION, "mirror");
    matrix[8] = 1.0002;
    assert_refused(pb_group_turn(group, matrix, &rotated), PB_ERROR_NOT_ROTATION, "rotation");
    matrix[8] = INFINITY;
    assert_refused(pb_group_turn(group, matrix, &rotated), PB_ERROR_NOT_FINITE, "infinite");
    assert_null(rotated);
    pb_group_free(group);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(null_is_refused),
        cmocka_unit_test(indices_out_of_range_get_no_answer),
        cmocka_unit_test(arrays_have_their_stated_lengths),
        cmocka_unit_test(only_a_rotation_turns_a_group),
    };
    return RUN_TESTS(tests);
}
