/* pb_group_from_rotations() on input built from known answers. */
#include "support/groups.h"
#include "support/matrices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In place of a number of decimals. */
enum {
    AS_FLOAT = 17,
    AS_DOUBLE = 18
};

typedef struct sample {
    size_t count;
    double *matrices;
    double precision;
    int generated_order;
} sample;

/* Rounds the matrices, and returns the most that an entry may have moved. */
static double roughen(int rounding, size_t count, double *matrices)
{
    if (rounding == AS_FLOAT) {
        for (size_t i = 0; i < 9 * count; i++) {
            matrices[i] = (float)matrices[i];
        }
        return 3e-8;
    }
    if (rounding < AS_FLOAT) {
        round_to_decimals(rounding, 9 * count, matrices);
    }
    return fmax(0.5 * pow(10, -rounding), 1e-14);
}

static int generated_order(const pb_group *group, size_t count, const int *elements)
{
    int members[2 * PB_MAX_AXIS_ORDER] = {0};
    bool is_member[2 * PB_MAX_AXIS_ORDER] = {true};
    int order = 1;
    for (int done = 0; done < order; done++) {
        for (size_t i = 0; i < count; i++) {
            const int product = pb_group_product(group, members[done], elements[i]);
            if (!is_member[product]) {
                is_member[product] = true;
                members[order++] = product;
            }
        }
    }
    return order;
}

static sample new_sample(const pb_group *group, size_t count, const int *elements, int rounding)
{
    double *rotations = new_rotations(group);
    double *matrices = new_doubles(9 * count);
    for (size_t i = 0; i < count; i++) {
        memcpy(matrices + 9 * i, rotations + 9 * elements[i], 9 * sizeof *matrices);
    }
    free(rotations);
    return (sample){count, matrices, roughen(rounding, count, matrices),
                    generated_order(group, count, elements)};
}

/* A few elements, which may repeat, and may generate only a subgroup. */
static sample new_random_sample(const pb_group *group, int rounding, uint64_t *seed)
{
    int elements[6];
    const size_t count = 1 + random_bits(seed) % COUNT_OF(elements);
    for (size_t i = 0; i < count; i++) {
        elements[i] = (int)(random_bits(seed) % pb_group_order(group));
    }
    return new_sample(group, count, elements, rounding);
}

static sample new_whole_sample(const pb_group *group, int rounding)
{
    const size_t order = pb_group_order(group);
    double *matrices = new_rotations(group);
    return (sample){order, matrices, roughen(rounding, order, matrices), (int)order};
}

/* Recognises a sample, in two orders, and frees it. */
static pb_group *new_recognised(sample input, uint64_t *seed)
{
    pb_group *groups[2] = {NULL, NULL};
    double frames[2][9];
    for (int i = 0; i < 2; i++) {
        shuffle_lines(seed, input.count, 9, input.matrices);
        assert_ok(pb_group_from_rotations(input.count, input.matrices, groups + i));
        assert_ok(pb_group_frame(groups[i], frames[i], 9));
    }
    assert_string_equal(pb_group_name(groups[0]), pb_group_name(groups[1]));
    assert_all_near(frames[0], frames[1], 9, 1e-14);
    assert_orthonormal_rows(3, 3, frames[0], 1e-14);
    assert_int_equal(pb_group_order(groups[0]), input.generated_order);
    const size_t step = input.count > 100 ? 97 : 1;
    for (size_t i = 0; i < input.count; i += step) {
        assert_true(find_element(groups[0], input.matrices + 9 * i, 8 * input.precision) >= 0);
    }
    pb_group_free(groups[1]);
    free(input.matrices);
    return groups[0];
}

static pb_group *new_first_named_frame(const pb_group *truth)
{
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        const char *name = name_with_n(pb_frame_name(frame, 0), axial_order(truth));
        pb_group *named = NULL;
        if (pb_group_new(name, &named) == PB_OK && have_same_elements(named, truth, 1e-12)) {
            return named;
        }
        pb_group_free(named);
    }
    return NULL;
}

static void assert_same_frame(const pb_group *found, const pb_group *named)
{
    double actual[9], expected[9];
    assert_string_equal(pb_group_name(found), pb_group_name(named));
    assert_ok(pb_group_frame(found, actual, 9));
    assert_ok(pb_group_frame(named, expected, 9));
    assert_all_near(actual, expected, 9, 0);
}

/*
 * The frames that give the same elements are Q N, for N in the normaliser of the standard group.
 * The smallest rotation has the largest trace.
 */
static double largest_frame_trace(const pb_group *group)
{
    const char *symbol = pb_group_symbol(group);
    const int n = axial_order(group);
    double q[9];
    assert_ok(pb_group_frame(group, q, 9));
    if (symbol[0] == 'C') {
        return n == 1 ? 3 : 1 + 2 * fabs(q[8]);
    }
    pb_group *normaliser = new_group(n > 2              ? name_with_n("Dn", 2 * n)
                                     : symbol[0] == 'I' ? "I"
                                                        : "O");
    double *rotations = new_rotations(normaliser);
    double largest = -1;
    for (int g = 0; g < pb_group_order(normaliser); g++) {
        double other[9];
        multiply(3, 3, 3, q, rotations + 9 * g, other);
        largest = fmax(largest, matrix_trace(3, other));
    }
    free(rotations);
    pb_group_free(normaliser);
    return largest;
}

static void assert_smallest_rotation(const pb_group *group, double precision)
{
    double q[9];
    assert_ok(pb_group_frame(group, q, 9));
    /* Turns within the input's precision of each other count as a tie. */
    assert_near(matrix_trace(3, q), largest_frame_trace(group), 20 * precision);
}

static void check_named_frame(const pb_group *truth)
{
    if (pb_group_alias(truth, 0) == NULL) {
        return;
    }
    const bool is_large = axial_order(truth) > 100;
    pb_group *named = new_first_named_frame(truth);
    uint64_t seed = 1;
    for (int rounding = 4; rounding <= AS_DOUBLE; rounding += is_large ? 7 : 1) {
        for (int trial = 0; trial < (is_large ? 1 : 3); trial++) {
            const sample input = trial == 0 ? new_whole_sample(truth, rounding)
                                            : new_random_sample(truth, rounding, &seed);
            pb_group *found = new_recognised(input, &seed);
            if (input.generated_order == pb_group_order(truth)) {
                assert_same_frame(found, named);
            }
            pb_group_free(found);
        }
    }
    pb_group_free(named);
}

static void named_frames_are_found_at_every_rounding(void **state)
{
    (void)state;
    for_rotation_groups(check_named_frame);
}

static void check_random_frames(const pb_group *type)
{
    uint64_t seed = pb_group_order(type);
    for (int trial = 0; trial < 90; trial++) {
        const int rounding = trial % 2 == 0 ? 4 : 4 + trial % (AS_DOUBLE - 3);
        pb_group *truth = new_rotated_group(pb_group_name(type), &seed);
        const sample input = trial % 7 == 0 ? new_whole_sample(truth, rounding)
                                            : new_random_sample(truth, rounding, &seed);
        pb_group *found = new_recognised(input, &seed);
        if (pb_group_order(found) == pb_group_order(truth)) {
            assert_string_equal(pb_group_symbol(found), pb_group_symbol(truth));
            assert_true(have_same_elements(found, truth, 50 * input.precision));
        }
        assert_smallest_rotation(found, input.precision);
        pb_group_free(found);
        pb_group_free(truth);
    }
}

static void random_frames_give_the_group_and_the_smallest_rotation(void **state)
{
    (void)state;
    for_standard_groups(check_random_frames);
}

static void every_pair_of_polyhedral_elements_gives_its_subgroup(void **state)
{
    (void)state;
    const char *const types[] = {"T", "O", "I"};
    uint64_t seed = 2;
    for (size_t t = 0; t < COUNT_OF(types); t++) {
        pb_group *truth = new_rotated_group(types[t], &seed);
        /* Up to conjugation, the first is the first of its class. */
        for (int g = 0, n_classes = 0; g < pb_group_order(truth); g++) {
            if (pb_group_class_of(truth, g) < n_classes) {
                continue;
            }
            n_classes++;
            for (int h = 0; h < pb_group_order(truth); h++) {
                pb_group_free(new_recognised(new_sample(truth, 2, (int[]){g, h}, 4), &seed));
            }
        }
        pb_group_free(truth);
    }
}

static void large_groups_are_found_whole_or_from_precise_generators(void **state)
{
    (void)state;
    const char *const types[] = {"C97", "D100", "C360", "D499", "C999", "C1000", "D997", "D1000"};
    uint64_t seed = 3;
    for (size_t t = 0; t < COUNT_OF(types); t++) {
        pb_group *truth = new_rotated_group(types[t], &seed);
        pb_group *found = new_recognised(new_whole_sample(truth, 4), &seed);
        assert_true(have_same_elements(found, truth, 1e-4));
        pb_group_free(found);
        for (int rounding = 8; rounding <= AS_DOUBLE; rounding++) {
            pb_group_free(new_recognised(new_random_sample(truth, rounding, &seed), &seed));
        }
        pb_group_free(truth);
    }
}

static pb_group *new_group_rotated_by(const char *name, const double axis[3], double angle)
{
    double rotation[9];
    axis_rotation(axis, angle, rotation);
    pb_group *named = new_group(name);
    pb_group *rotated = NULL;
    assert_ok(pb_group_turn(named, rotation, &rotated));
    pb_group_free(named);
    return rotated;
}

static void the_precision_decides_whether_a_frame_is_named(void **state)
{
    (void)state;
    const char *const names[] = {"I:222r", "relion:T", "O", "D7:y", "C5"};
    const struct {
        double angle;
        int rounding;
        bool is_named;
    } cases[] = {{1e-6, 4, true}, {1e-6, 12, false}, {1e-2, 4, false}, {1e-3, 6, false}};
    uint64_t seed = 4;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        for (size_t c = 0; c < COUNT_OF(cases); c++) {
            pb_group *truth = new_group_rotated_by(names[i], (double[]){2, 3, 6}, cases[c].angle);
            pb_group *found = new_recognised(new_whole_sample(truth, cases[c].rounding), &seed);
            assert_string_equal(pb_group_name(found),
                                cases[c].is_named ? names[i] : pb_group_name(truth));
            pb_group_free(found);
            pb_group_free(truth);
        }
    }
}

/* Here two or more rotations are equally small, and rounding must not pick among them. */
static void ties_are_broken_alike_at_every_rounding(void **state)
{
    (void)state;
    const struct {
        const char *name;
        double axis[3];
        double angle;
    } ties[] = {
        {"C3", {0, 1, 0}, M_PI_2},   {"C2", {1, 2, 0}, M_PI_2},  {"D5", {1, 0, 0}, M_PI_2},
        {"D4", {0, 0, 1}, M_PI / 8}, {"D2", {0, 0, 1}, M_PI_4},  {"T", {1, 0, 0}, M_PI_4},
        {"O", {0, 0, 1}, M_PI_4},    {"O", {1, 1, 1}, M_PI / 3}, {"I", {0, 1, 0}, M_PI_2},
    };
    uint64_t seed = 5;
    for (size_t i = 0; i < COUNT_OF(ties); i++) {
        pb_group *truth = new_group_rotated_by(ties[i].name, ties[i].axis, ties[i].angle);
        double exact[9], rough[9];
        for (int rounding = AS_DOUBLE; rounding >= 4; rounding--) {
            const sample input = new_whole_sample(truth, rounding);
            pb_group *found = new_recognised(input, &seed);
            assert_ok(pb_group_frame(found, rounding == AS_DOUBLE ? exact : rough, 9));
            if (rounding < AS_DOUBLE) {
                assert_all_near(rough, exact, 9, 5e-5);
            }
            assert_smallest_rotation(found, input.precision);
            pb_group_free(found);
        }
        pb_group_free(truth);
    }
}

static void a_tie_goes_to_the_largest_z_then_y_then_x(void **state)
{
    (void)state;
    const struct {
        const char *name;
        double axis[3];
        double angle;
        double chosen_axis[3];
    } ties[] = {
        {"O", {0, 0, -1}, M_PI_4, {0, 0, 1}},
        {"O", {0, -1, 0}, M_PI_4, {0, 1, 0}},
        {"O", {1, 1, -1}, M_PI / 3, {-1, -1, 1}},
        {"C3", {0, -1, 0}, M_PI_2, {0, 1, 0}}, /* z goes to x, and not to -x */
        {"C3", {1, 0, 0}, M_PI_2, {-1, 0, 0}}, /* z goes to y */
    };
    uint64_t seed = 6;
    for (size_t i = 0; i < COUNT_OF(ties); i++) {
        pb_group *truth = new_group_rotated_by(ties[i].name, ties[i].axis, ties[i].angle);
        pb_group *found = new_recognised(new_whole_sample(truth, AS_DOUBLE), &seed);
        double actual[9], expected[9];
        assert_ok(pb_group_frame(found, actual, 9));
        axis_rotation(ties[i].chosen_axis, ties[i].angle, expected);
        assert_all_near(actual, expected, 9, 1e-14);
        pb_group_free(found);
        pb_group_free(truth);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_frames_are_found_at_every_rounding),
        cmocka_unit_test(random_frames_give_the_group_and_the_smallest_rotation),
        cmocka_unit_test(every_pair_of_polyhedral_elements_gives_its_subgroup),
        cmocka_unit_test(large_groups_are_found_whole_or_from_precise_generators),
        cmocka_unit_test(the_precision_decides_whether_a_frame_is_named),
        cmocka_unit_test(ties_are_broken_alike_at_every_rounding),
        cmocka_unit_test(a_tie_goes_to_the_largest_z_then_y_then_x),
    };
    return RUN_TESTS(tests);
}
