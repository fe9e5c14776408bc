/* Rotations of expansions, against evaluation at turned points. */
#include "cases.h"

static const double y_axis[3] = {0, 1, 0};
static const double z_axis[3] = {0, 0, 1};

static double *new_rotated(const pb_basis *basis, const double rotation[9], size_t n_sets,
                           const double *coeffs)
{
    const size_t length = n_sets * pb_basis_size(basis);
    double *rotated = new_output(length);
    assert_ok(pb_rotate(basis, rotation, n_sets, coeffs, rotated, length));
    return rotated;
}

static void assert_rotates_the_function(const pb_basis *basis, uint64_t *seed,
                                        const double rotation[9], size_t n_sets)
{
    enum {
        N_POINTS = 5
    };
    double *coeffs = new_sets(basis, seed, n_sets);
    double *rotated = new_rotated(basis, rotation, n_sets, coeffs);
    double *xyz = new_normals(seed, (size_t)3 * N_POINTS);
    double back[3 * N_POINTS];
    rotate_points_back(rotation, N_POINTS, xyz, back);
    double *actual = new_plain_sums(basis, n_sets, rotated, N_POINTS, xyz);
    double *expected = new_plain_sums(basis, n_sets, coeffs, N_POINTS, back);
    assert_all_near(actual, expected, n_sets * N_POINTS, 1e-12);

    const size_t length = n_sets * pb_basis_size(basis);
    assert_ok(pb_rotate(basis, rotation, n_sets, coeffs, coeffs, length));
    assert_memory_equal(coeffs, rotated, length * sizeof *coeffs);
    free(expected);
    free(actual);
    free(xyz);
    free(rotated);
    free(coeffs);
}

static void check_any_rotation(const pb_basis *basis, uint64_t *seed)
{
    double rotation[9];
    random_rotation(seed, rotation);
    if (pb_basis_irrep(basis) == PB_ALL_IRREPS || pb_irrep_count(pb_basis_group(basis)) == 1) {
        assert_rotates_the_function(basis, seed, rotation, 1);
        assert_rotates_the_function(basis, seed, rotation,
                                    pb_basis_max_degree(basis) < 30 ? 70 : 9);
        return;
    }
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_sets(basis, seed, 1);
    double *out = new_output(size);
    assert_refused(pb_rotate(basis, rotation, 1, coeffs, out, size), PB_ERROR_NOT_CLOSED,
                   "not closed");
    assert_still_marked(out, size);
    free(out);
    free(coeffs);
}

static void a_complete_basis_takes_any_rotation(void **state)
{
    (void)state;
    check_small_cases(check_any_rotation);
    check_large_cases(check_any_rotation);
}

/* Equal bits show that pb_rotate() went through Γ too. */
static void check_elements(const pb_basis *basis, uint64_t *seed)
{
    const size_t n_sets = 18;
    const size_t length = n_sets * pb_basis_size(basis);
    double *rotations = new_rotations(pb_basis_group(basis));
    double *coeffs = new_sets(basis, seed, n_sets);
    double *by_number = new_output(length);
    for (int element = 0; element < pb_group_order(pb_basis_group(basis)); element++) {
        assert_rotates_the_function(basis, seed, rotations + 9 * element, 1);
        double *by_matrix = new_rotated(basis, rotations + 9 * element, n_sets, coeffs);
        assert_ok(pb_rotate_by_element(basis, element, n_sets, coeffs, by_number, length));
        assert_memory_equal(by_number, by_matrix, length * sizeof *coeffs);
        free(by_matrix);
    }
    free(by_number);
    free(coeffs);
    free(rotations);
}

static void elements_act_on_any_basis(void **state)
{
    (void)state;
    check_small_cases(check_elements);
}

/* Rz(first)·Ry(tilt)·Rz(last) */
static void euler_rotation(double first, double tilt, double last, double rotation[9])
{
    double factor[9];
    double partial[9];
    axis_rotation(z_axis, first, rotation);
    axis_rotation(y_axis, tilt, factor);
    rotate_points_back(factor, 3, rotation, partial);
    axis_rotation(z_axis, last, factor);
    rotate_points_back(factor, 3, partial, rotation);
}

static void gimbal_lock_costs_no_accuracy(void **state)
{
    (void)state;
    static const double gaps[] = {0, 1e-200, 1e-15, 1e-12, 1e-9, 1e-8, 1e-6, 1e-3};
    uint64_t seed = 3;
    pb_basis *basis = new_basis("I", 0, 50, PB_ALL_IRREPS);
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        double rotation[9];
        euler_rotation(0.7, gaps[i], -2.1, rotation);
        assert_rotates_the_function(basis, &seed, rotation, 1);
        euler_rotation(0.7, M_PI - gaps[i], -2.1, rotation);
        assert_rotates_the_function(basis, &seed, rotation, 1);
        /* This near an element, it would be wrong to take the element. */
        euler_rotation(2 * M_PI / 5, gaps[i], 0, rotation);
        assert_rotates_the_function(basis, &seed, rotation, 1);
    }
    pb_basis_free(basis);
}

/* A single set has a recurrence of its own. At this degree most of its start values underflow. */
static void check_one_set_alone(const pb_basis *basis, uint64_t *seed)
{
    static const double tilts[] = {0, 3e-21, 1e-9, 0.1, M_PI_2, 3, M_PI};
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_normals(seed, 3 * size);
    double *among_others = new_output(3 * size);
    double *alone = new_output(size);
    for (size_t i = 0; i < COUNT_OF(tilts); i++) {
        double rotation[9];
        euler_rotation(0.4, tilts[i], 0, rotation);
        assert_ok(pb_rotate(basis, rotation, 3, coeffs, among_others, 3 * size));
        assert_ok(pb_rotate(basis, rotation, 1, coeffs, alone, size));
        assert_all_near(alone, among_others, size, 1e-12);
    }
    free(alone);
    free(among_others);
    free(coeffs);
}

static void one_set_rotates_as_it_does_among_others(void **state)
{
    (void)state;
    static const basis_case cases[] = {{"O", 0, 40, PB_ALL_IRREPS, false},
                                       {"I", 700, 700, PB_ALL_IRREPS, false}};
    check_cases(cases, COUNT_OF(cases), check_one_set_alone);
}

static void a_stretched_matrix_is_its_nearest_rotation(void **state)
{
    (void)state;
    uint64_t seed = 4;
    pb_basis *basis = new_basis("O", 0, 12, PB_ALL_IRREPS);
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_sets(basis, &seed, 1);
    double rotation[9];
    random_rotation(&seed, rotation);
    double *expected = new_rotated(basis, rotation, 1, coeffs);

    /* The polar factor of R·S is R for any symmetric S near 1. */
    const double stretch[9] = {1 + 4e-5, 2e-5, 0, 2e-5, 1 - 3e-5, -1e-5, 0, -1e-5, 1};
    double stretched[9];
    rotate_points_back(stretch, 3, rotation, stretched);
    double *actual = new_rotated(basis, stretched, 1, coeffs);
    assert_all_near(actual, expected, size, 2e-14);
    free(actual);
    free(expected);
    free(coeffs);
    pb_basis_free(basis);
}

static void assert_acts_as(const pb_basis *basis, const double matrix[9], int element)
{
    uint64_t seed = 5;
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_sets(basis, &seed, 1);
    double *actual = new_rotated(basis, matrix, 1, coeffs);
    assert_ok(pb_rotate_by_element(basis, element, 1, coeffs, coeffs, size));
    assert_true(size > 0);
    assert_memory_equal(actual, coeffs, size * sizeof *coeffs);
    free(actual);
    free(coeffs);
}

static void one_irrep_takes_rounded_elements(void **state)
{
    (void)state;
    static const basis_case cases[] = {{"I2", 0, 4, 4, false},   {"T", 0, 4, 2, true},
                                       {"C997", 0, 2, 1, false}, {"Td", 0, 4, 4, true},
                                       {"D5h", 0, 3, 6, false},  {"S200", 0, 2, 2, false}};
    static const double scales[] = {1e4, 1e5, 1e6, 1e8, 1e10, 1e12, 1e14};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        pb_basis *basis = new_case(cases[c], 1);
        double *rotations = new_rotations(pb_basis_group(basis));
        for (int element = 0; element < pb_group_order(pb_basis_group(basis)); element++) {
            for (size_t s = 0; s <= COUNT_OF(scales); s++) {
                double rounded[9];
                for (int i = 0; i < 9; i++) {
                    const double entry = rotations[9 * element + i];
                    rounded[i] =
                        s < COUNT_OF(scales) ? round(entry * scales[s]) / scales[s] : (float)entry;
                }
                assert_acts_as(basis, rounded, element);
            }
        }
        free(rotations);
        pb_basis_free(basis);
    }
}

static void one_irrep_takes_the_operators_of_relion(void **state)
{
    (void)state;
    static const char *const sources[][2] = {
        {"I1", "I1"}, {"I2", "I2"}, {"I4", "I4"}, {"T", "relion:T"},
        {"O", "O"},   {"D7", "D7"}, {"C5", "C5"},
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        double operators[RELION_ENTRIES];
        const size_t count = read_relion_operators(sources[i][0], operators);
        pb_basis *basis = new_basis(sources[i][1], 0, 6, 2);
        assert_int_equal(count, pb_group_order(pb_basis_group(basis)));
        for (const double *matrix = operators; matrix < operators + 9 * count; matrix += 9) {
            const int element = find_element(pb_basis_group(basis), matrix, 1e-5);
            assert_true(element >= 0);
            assert_acts_as(basis, matrix, element);
        }
        pb_basis_free(basis);
    }
}

static void one_irrep_refuses_what_is_merely_near_an_element(void **state)
{
    (void)state;
    static const double misses[] = {1e-10, 1e-9, 1e-7, 1e-5, 1e-3};
    pb_basis *basis = new_basis("I", 0, 6, 0);
    double coeffs[2] = {1, 2};
    double rotation[9];
    for (size_t i = 0; i < 2 * COUNT_OF(misses); i++) {
        axis_rotation(z_axis, (double)(i % 2) * 2 * M_PI / 5 + misses[i / 2], rotation);
        assert_refused(pb_rotate(basis, rotation, 1, coeffs, coeffs, 2), PB_ERROR_NOT_CLOSED,
                       "nearest element");
    }
    /* Seven decimals do not explain a miss of 3e-5. */
    axis_rotation(z_axis, 2 * M_PI / 5 + 3e-5, rotation);
    for (int i = 0; i < 9; i++) {
        rotation[i] = round(rotation[i] * 1e7) / 1e7;
    }
    assert_refused(pb_rotate(basis, rotation, 1, coeffs, coeffs, 2), PB_ERROR_NOT_CLOSED,
                   "irrep A");
    pb_basis_free(basis);
}

static double *rotate_twice(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const size_t n_sets = 700;
    *length = n_sets * pb_basis_size(basis);
    double *coeffs = new_sets(basis, seed, n_sets);
    double rotation[9];
    random_rotation(seed, rotation);
    assert_ok(pb_rotate(basis, rotation, n_sets, coeffs, coeffs, *length));
    assert_ok(pb_rotate_by_element(basis, 7, n_sets, coeffs, coeffs, *length));
    return coeffs;
}

static void threads_change_nothing(void **state)
{
    (void)state;
    check_any_threads((basis_case){"O", 0, 30, PB_ALL_IRREPS, true}, rotate_twice);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    const double mirror[9] = {1, 0, 0, 0, 1, 0, 0, 0, -1};
    const double swollen[9] = {1.0002, 0, 0, 0, 1, 0, 0, 0, 1};
    const double broken[9] = {1, 0, 0, 0, NAN, 0, 0, 0, 1};
    double rotation[9];
    axis_rotation(y_axis, 1, rotation);
    double in[8] = {[5] = INFINITY};
    double *out = new_output(8);
    assert_refused(pb_rotate(basis, mirror, 1, in, out, 8), PB_ERROR_NOT_ROTATION, "");
    assert_refused(pb_rotate(basis, swollen, 1, in, out, 8), PB_ERROR_NOT_ROTATION, "");
    assert_refused(pb_rotate(basis, broken, 1, in, out, 8), PB_ERROR_NOT_FINITE, "rotation");
    assert_refused(pb_rotate(basis, NULL, 1, in, out, 8), PB_ERROR_ARGUMENT, "rotation");
    assert_refused(pb_rotate(NULL, rotation, 1, in, out, 8), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_rotate(basis, rotation, 1, in, out, 3), PB_ERROR_SHORT_BUFFER, "needs 4");
    assert_refused(pb_rotate(basis, rotation, 2, in, out, 8), PB_ERROR_NOT_FINITE, "set 1");
    assert_refused(pb_rotate_by_element(basis, 12, 1, in, out, 8), PB_ERROR_ARGUMENT, "0 to 11");
    assert_refused(pb_rotate_by_element(basis, -1, 1, in, out, 8), PB_ERROR_ARGUMENT, "element");
    assert_refused(pb_rotate_by_element(basis, 1, 2, in, out, 8), PB_ERROR_NOT_FINITE, "set 1");
    assert_still_marked(out, 8);
    assert_ok(pb_rotate(basis, rotation, 0, NULL, NULL, 0));
    free(out);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_complete_basis_takes_any_rotation),
        cmocka_unit_test(elements_act_on_any_basis),
        cmocka_unit_test(gimbal_lock_costs_no_accuracy),
        cmocka_unit_test(one_set_rotates_as_it_does_among_others),
        cmocka_unit_test(a_stretched_matrix_is_its_nearest_rotation),
        cmocka_unit_test(one_irrep_takes_rounded_elements),
        cmocka_unit_test(one_irrep_takes_the_operators_of_relion),
        cmocka_unit_test(one_irrep_refuses_what_is_merely_near_an_element),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
