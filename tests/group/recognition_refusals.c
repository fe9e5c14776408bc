/* What pb_group_from_rotations() refuses. */
#include "support/groups.h"
#include "support/outputs.h"

#include <math.h>

static const double z_axis[3] = {0, 0, 1};

static void assert_no_group(size_t count, const double *matrices, pb_status status,
                            const char *words)
{
    pb_group *group = NULL;
    assert_refused(pb_group_from_rotations(count, matrices, &group), status, words);
    assert_null(group);
}

static double *new_icosahedral_rotations(void)
{
    pb_group *group = new_group("I2");
    double *rotations = new_rotations(group);
    pb_group_free(group);
    return rotations;
}

static void a_matrix_that_is_no_rotation_is_named(void **state)
{
    (void)state;
    const struct {
        double factor;
        pb_status status;
        const char *words;
    } cases[] = {
        {-1, PB_ERROR_NOT_ROTATION, "mirror"},  {1.01, PB_ERROR_NOT_ROTATION, "rotation"},
        {0, PB_ERROR_NOT_ROTATION, "rotation"}, {1e300, PB_ERROR_NOT_ROTATION, "rotation"},
        {NAN, PB_ERROR_NOT_FINITE, "NaN"},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        double *rotations = new_icosahedral_rotations();
        for (int i = 0; i < 9; i++) {
            rotations[9 * 37 + i] *= cases[c].factor;
        }
        assert_no_group(60, rotations, cases[c].status, "atrix 37");
        assert_no_group(60, rotations, cases[c].status, cases[c].words);
        free(rotations);
    }
}

static void a_stranger_in_a_group_is_named(void **state)
{
    (void)state;
    const size_t places[] = {0, 1, 37, 59};
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        double *rotations = new_icosahedral_rotations();
        double *axis = new_normals(&seed, 3);
        axis_rotation(axis, i % 2 == 0 ? 1 : M_PI, rotations + 9 * places[i]);
        assert_no_group(60, rotations, PB_ERROR_NOT_GROUP, digits_of(places[i]));
        free(axis);
        free(rotations);
    }
}

static void a_rotation_of_no_allowed_order_is_refused(void **state)
{
    (void)state;
    const double angles[] = {1, 2 * M_PI / 1001, 1e-3, 2 * M_PI / 5 + 5e-4};
    for (size_t i = 0; i < COUNT_OF(angles); i++) {
        double rotation[9];
        axis_rotation(z_axis, angles[i], rotation);
        assert_no_group(1, rotation, PB_ERROR_NOT_GROUP, "atrix 0");
    }
}

static void rotations_of_finite_order_need_not_close(void **state)
{
    (void)state;
    const struct {
        int orders[2];
        double second_axis[3];
    } cases[] = {
        {{5, 3}, {1, 0, 0}},   {{4, 4}, {1, 0, 1}},     {{6, 3}, {1, 1, 1}},
        {{3, 3}, {1, 0, 0}},   {{7, 2}, {1, 0, 1}},     {{2, 2}, {1, 0, 2}},
        {{5, 2}, {1, 0, 1.6}}, {{7, 2}, {1, 0, 0.003}}, {{5, 5}, {0.003, 0, 1}},
        {{37, 41}, {0, 0, 1}},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        double pair[18];
        axis_rotation(z_axis, 2 * M_PI / cases[c].orders[0], pair);
        axis_rotation(cases[c].second_axis, 2 * M_PI / cases[c].orders[1], pair + 9);
        assert_no_group(2, pair, PB_ERROR_NOT_GROUP, "atri");
    }
}

static void random_rotations_do_not_close(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 600; trial++) {
        const size_t count = 2 + trial % 3;
        double matrices[4 * 9];
        for (size_t i = 0; i < count; i++) {
            random_rotation(&seed, matrices + 9 * i);
        }
        round_to_decimals(4 + trial % 13, 9 * count, matrices);
        assert_no_group(count, matrices, PB_ERROR_NOT_GROUP, "atri");
    }
}

/* Whatever is accepted must be right. */
static void a_coarse_generator_never_gives_the_wrong_order(void **state)
{
    (void)state;
    for (int n = 2; n <= PB_MAX_AXIS_ORDER; n++) {
        double rotation[9];
        axis_rotation(n % 2 == 0 ? z_axis : (const double[]){2, 3, 6}, 2 * M_PI / n, rotation);
        round_to_decimals(4, 9, rotation);
        pb_group *group = NULL;
        const pb_status status = pb_group_from_rotations(1, rotation, &group);
        if (n <= 24 || (status == PB_OK && n < PB_MAX_AXIS_ORDER)) {
            assert_ok(status);
            assert_int_equal(pb_group_order(group), n);
        } else {
            assert_refused(status, PB_ERROR_NOT_GROUP, "atrix 0");
        }
        pb_group_free(group);
    }
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    assert_no_group(0, identity, PB_ERROR_ARGUMENT, "no matrices");
    assert_no_group(1, NULL, PB_ERROR_ARGUMENT, "NULL");
    assert_no_group(SIZE_MAX / 4, identity, PB_ERROR_ARGUMENT, "large");
    assert_refused(pb_group_from_rotations(1, identity, NULL), PB_ERROR_ARGUMENT, "NULL");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_that_is_no_rotation_is_named),
        cmocka_unit_test(a_stranger_in_a_group_is_named),
        cmocka_unit_test(a_rotation_of_no_allowed_order_is_refused),
        cmocka_unit_test(rotations_of_finite_order_need_not_close),
        cmocka_unit_test(random_rotations_do_not_close),
        cmocka_unit_test(a_coarse_generator_never_gives_the_wrong_order),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return RUN_TESTS(tests);
}
