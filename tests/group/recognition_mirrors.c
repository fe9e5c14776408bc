/* pb_group_from_matrices() on input built from known answers. */
#include "support/groups.h"
#include "support/matrices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_GENERATORS = 4,
    LARGEST_ORDER = 4 * PB_MAX_AXIS_ORDER
};

static pb_group *new_recognised(size_t count, const double *matrices)
{
    pb_group *found = NULL;
    assert_ok(pb_group_from_matrices(count, matrices, &found));
    return found;
}

/* The products of some elements, as matrices. Returns their number. */
static size_t generate(const pb_group *group, size_t count, const int *elements, double *matrices)
{
    double *all = new_rotations(group);
    int members[LARGEST_ORDER] = {0};
    bool is_member[LARGEST_ORDER] = {true};
    size_t order = 1;
    for (size_t done = 0; done < order; done++) {
        memcpy(matrices + 9 * done, all + 9 * members[done], sizeof(double[9]));
        for (size_t i = 0; i < count; i++) {
            const int product = pb_group_product(group, members[done], elements[i]);
            if (!is_member[product]) {
                is_member[product] = true;
                members[order++] = product;
            }
        }
    }
    free(all);
    return order;
}

/* Random elements generate each kind of subgroup in turn. */
static void check_generators(const pb_group *type)
{
    uint64_t seed = pb_group_order(type);
    double *expected = new_doubles(9 * (size_t)pb_group_order(type));
    for (int trial = 0; trial < 40; trial++) {
        pb_group *truth = new_rotated_group(pb_group_name(type), &seed);
        double *all = new_rotations(truth);
        const size_t count = 1 + trial % MOST_GENERATORS;
        int elements[MOST_GENERATORS];
        double given[9 * MOST_GENERATORS];
        for (size_t i = 0; i < count; i++) {
            elements[i] = (int)(random_bits(&seed) % pb_group_order(truth));
            memcpy(given + 9 * i, all + 9 * elements[i], sizeof(double[9]));
        }
        const int decimals = 4 + trial % 9;
        round_to_decimals(decimals, 9 * count, given);
        pb_group *found = new_recognised(count, given);
        assert_true(has_elements(found, generate(truth, count, elements, expected), expected,
                                 20 * pow(10, -decimals)));
        pb_group_free(found);
        free(all);
        pb_group_free(truth);
    }
    free(expected);
}

static void rounded_generators_give_what_they_generate(void **state)
{
    (void)state;
    for_standard_mirror_groups(check_generators);
}

static void assert_found_as(const pb_group *truth, int decimals, const char *name)
{
    uint64_t seed = decimals;
    const size_t order = pb_group_order(truth);
    double *matrices = new_rotations(truth);
    shuffle_lines(&seed, order, 9, matrices);
    round_to_decimals(decimals, 9 * order, matrices);
    pb_group *found = new_recognised(order, matrices);
    assert_string_equal(pb_group_name(found), name);
    assert_true(have_same_elements(found, truth, 2 * pow(10, -decimals)));
    pb_group_free(found);
    free(matrices);
}

static void whole_groups_get_their_symbol_and_named_frame(void **state)
{
    (void)state;
    const char *const names[][2] = {{"Td"},
                                    {"relion:Td"},
                                    {"Th:z3"},
                                    {"Oh"},
                                    {"Ih"},
                                    {"Ih:222r"},
                                    {"Ih:2n3r"},
                                    {"Cs"},
                                    {"Ci"},
                                    {"C2v"},
                                    {"C3v"},
                                    {"C2h"},
                                    {"C5h"},
                                    {"S4"},
                                    {"S6"},
                                    {"D2h"},
                                    {"D3h"},
                                    {"D3h:y"},
                                    {"D2d"},
                                    {"D5d:y"},
                                    {"D4d:y", "D4d"},
                                    {"D6h:y", "D6h"},
                                    {"C1v", "Cs:custom"},
                                    {"D1h", "C2v:custom"},
                                    {"D1d", "C2h:custom"},
                                    {"S2000"},
                                    {"D999h"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_group *truth = new_group(names[i][0]);
        for (int decimals = pb_group_order(truth) > 120 ? 9 : 4; decimals < 13; decimals += 5) {
            assert_found_as(truth, decimals, names[i][names[i][1] != NULL]);
        }
        pb_group_free(truth);
    }
}

/* The frame depends on the set of matrices alone, and not on the frame that they came from. */
static void check_frame_is_fixed(const pb_group *type)
{
    uint64_t seed = 3;
    pb_group *group = new_rotated_group(pb_group_name(type), &seed);
    double frames[2][9];
    for (int round = 0; round < 2; round++) {
        const size_t order = pb_group_order(group);
        double *matrices = new_rotations(group);
        shuffle_lines(&seed, order, 9, matrices);
        pb_group_free(group);
        group = new_recognised(order, matrices);
        assert_ok(pb_group_frame(group, frames[round], 9));
        free(matrices);
    }
    assert_all_near(frames[0], frames[1], 9, 2e-14);
    /* No proper element, put first, leads to a smaller rotation. */
    double *matrices = new_rotations(group);
    for (int element = 0; element < pb_group_order(group); element++) {
        double other[9];
        multiply(3, 3, 3, matrices + 9 * element, frames[0], other);
        assert_true(determinant(other) < 0 ||
                    matrix_trace(3, other) < matrix_trace(3, frames[0]) + 1e-13);
    }
    free(matrices);
    pb_group_free(group);
}

static void a_rule_fixes_the_frame(void **state)
{
    (void)state;
    for_standard_mirror_groups(check_frame_is_fixed);
}

static void check_same_as_from_rotations(const pb_group *truth)
{
    const size_t order = pb_group_order(truth);
    double *matrices = new_rotations(truth);
    pb_group *groups[2] = {new_recognised(order, matrices)};
    assert_ok(pb_group_from_rotations(order, matrices, &groups[1]));
    double frames[2][9];
    assert_ok(pb_group_frame(groups[0], frames[0], 9));
    assert_ok(pb_group_frame(groups[1], frames[1], 9));
    assert_string_equal(pb_group_name(groups[0]), pb_group_name(groups[1]));
    assert_all_near(frames[0], frames[1], 9, 0);
    pb_group_free(groups[0]);
    pb_group_free(groups[1]);
    free(matrices);
}

static void rotations_alone_give_the_same_group_by_both_functions(void **state)
{
    (void)state;
    for_rotated_groups(check_same_as_from_rotations);
}

static void what_is_no_point_group_is_refused(void **state)
{
    (void)state;
    pb_group *group = NULL;
    double matrices[2][9] = {{1, 0, 0, 0, -1, 0, 0, 0, 1},
                             {cos(1), sin(1), 0, sin(1), -cos(1), 0, 0, 0, 1}};
    assert_refused(pb_group_from_matrices(2, matrices[0], &group), PB_ERROR_NOT_GROUP, "Matrix 1");
    assert_refused(pb_group_from_rotations(1, matrices[0], &group), PB_ERROR_NOT_ROTATION,
                   "mirror");
    /* C1001v */
    axis_rotation((const double[3]){0, 0, 1}, 2 * M_PI / (PB_MAX_AXIS_ORDER + 1), matrices[1]);
    assert_refused(pb_group_from_matrices(2, matrices[0], &group), PB_ERROR_NOT_GROUP, "1000");
    matrices[0][4] = -1.01;
    assert_refused(pb_group_from_matrices(1, matrices[0], &group), PB_ERROR_NOT_ROTATION,
                   "Matrix 0");
    assert_null(group);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounded_generators_give_what_they_generate),
        cmocka_unit_test(whole_groups_get_their_symbol_and_named_frame),
        cmocka_unit_test(a_rule_fixes_the_frame),
        cmocka_unit_test(rotations_alone_give_the_same_group_by_both_functions),
        cmocka_unit_test(what_is_no_point_group_is_refused),
    };
    return RUN_TESTS(tests);
}
