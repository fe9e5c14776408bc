/* The table of named frames, and turning a group. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/matrices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PHI GOLDEN_RATIO

/* Q takes the axes of the two standard generators to `axes`. A type's first line is standard. */
static const struct frame {
    const char *symbol;
    double axes[2][3];
    const char *names[9];
} frames[] = {
    {"I", {{0, 0, 1}, {1, 0, PHI}}, {"I", "I:n25r", "I4", "relion:I4", "eman2:icos"}},
    {"I",
     {{0, -1, PHI}, {0, 0, 1}},
     {"I:222", "I1", "relion:I1", "cryosparc:I1", "cistem:I", "cistem:I1", "eman2:icos2"}},
    {"I",
     {{-1, 0, PHI}, {0, 0, 1}},
     {"I:222r", "I2", "relion:I", "relion:I2", "cryosparc:I2", "cistem:I2"}},
    {"I", {{0, 0, 1}, {-1, 0, PHI}}, {"I:n25", "I3", "relion:I3"}},
    {"I", {{0, 0, 1}, {0, 1, PHI}}, {"I:2n5"}},
    {"I", {{0, 0, 1}, {0, -1, PHI}}, {"I:2n5r"}},
    {"I", {{0, 2, PHI + 1}, {0, PHI + 1, 1}}, {"I:2n3"}},
    {"I", {{0, -2, PHI + 1}, {0, -PHI - 1, 1}}, {"I:2n3r"}},
    {"T", {{0, 0, 1}, {1, 1, 1}}, {"T", "T:222", "cistem:T", "cistem:T1"}},
    {"T", {{0, M_SQRT2, 1}, {0, 0, 1}}, {"relion:T", "cistem:T2", "scipion:tz3"}},
    {"T", {{0, -M_SQRT2, 1}, {0, 0, 1}}, {"T:z3", "eman2:tet", "scipion:tz3r"}},
    {"O", {{0, 0, 1}, {1, 1, 1}}, {"O", "relion:O", "cistem:O", "eman2:oct", "cryosparc:O"}},
    {"Dn", {{0, 0, 1}, {1, 0, 0}}, {"Dn", "Dn:x", "relion:Dn", "cistem:Dn", "eman2:dn"}},
    {"Dn", {{0, 0, 1}, {0, 1, 0}}, {"Dn:y", "cryosparc:Dn"}},
    {"Cn", {{0, 0, 1}, {1, 0, 0}}, {"Cn", "relion:Cn", "cistem:Cn", "cryosparc:Cn", "eman2:cn"}},
};

static void assert_takes_along(const double q[9], const double from[3], const double to[3])
{
    double image[3];
    multiply(3, 3, 1, q, from, image);
    for (int i = 0; i < 3; i++) {
        assert_near(image[i] / sqrt(dot_product(3, from, from)),
                    to[i] / sqrt(dot_product(3, to, to)), 1e-14);
    }
}

static void check_name(const struct frame *frame, const char *name, int n)
{
    const struct frame *standard = frames;
    while (strcmp(standard->symbol, frame->symbol) != 0) {
        standard++;
    }
    pb_group *group = new_group(name_with_n(name, n));
    assert_string_equal(pb_group_name(group), name_with_n(frame->names[0], n));
    assert_string_equal(pb_group_symbol(group), name_with_n(frame->symbol, n));
    double q[9];
    assert_ok(pb_group_frame(group, q, 9));
    assert_orthonormal_rows(3, 3, q, 1e-14);
    assert_takes_along(q, standard->axes[0], frame->axes[0]);
    assert_takes_along(q, standard->axes[1], frame->axes[1]);
    pb_group_free(group);
}

static void every_name_gives_its_frame(void **state)
{
    (void)state;
    assert_int_equal(pb_frame_count(), COUNT_OF(frames));
    for (size_t f = 0; f < COUNT_OF(frames); f++) {
        for (const char *const *name = frames[f].names; *name != NULL; name++) {
            check_name(frames + f, *name, 7);
            check_name(frames + f, *name, 12);
        }
    }
}

static bool has_rotation(const char *name, int order, const double axis[3])
{
    double rotation[9];
    axis_rotation(axis, 2 * M_PI / order, rotation);
    pb_group *group = new_group(name);
    const bool found = find_element(group, rotation, 1e-14) >= 0;
    pb_group_free(group);
    return found;
}

static void the_standard_groups_hold_their_generators(void **state)
{
    (void)state;
    const double z[3] = {0, 0, 1};
    const double diagonal[3] = {1, 1, 1};
    assert_true(has_rotation("I", 5, z) && has_rotation("I", 2, (const double[]){1, 0, PHI}));
    assert_true(has_rotation("O", 4, z) && has_rotation("O", 3, diagonal));
    assert_true(has_rotation("T", 2, z) && has_rotation("T", 3, diagonal));
    assert_true(has_rotation("D7", 7, z) && has_rotation("C7", 7, z));
}

static void d7_has_its_half_turn_about_x_or_y(void **state)
{
    (void)state;
    const double x[3] = {1, 0, 0};
    const double y[3] = {0, 1, 0};
    assert_true(has_rotation("D7", 2, x) && !has_rotation("D7", 2, y));
    assert_true(has_rotation("D7:y", 2, y) && !has_rotation("D7:y", 2, x));
}

static void check_elements_and_irreps(const pb_group *group)
{
    pb_group *standard = new_group(pb_group_symbol(group));
    double q[9];
    assert_ok(pb_group_frame(group, q, 9));
    double *actual = new_rotations(group);
    double *plain = new_rotations(standard);
    for (int g = 0; g < pb_group_order(group); g++) {
        double left[9], right[9];
        multiply(3, 3, 3, actual + 9 * g, q, left);
        multiply(3, 3, 3, q, plain + 9 * g, right);
        assert_all_near(left, right, 9, 1e-14);
    }
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const int dim = pb_irrep_dim(group, irrep);
        double *gamma = new_irrep_matrices(group, irrep);
        double *expected = new_irrep_matrices(standard, irrep);
        assert_all_near(gamma, expected, pb_group_order(group) * dim * dim, 0);
        free(expected);
        free(gamma);
    }
    free(plain);
    free(actual);
    pb_group_free(standard);
}

static void a_frame_rotates_the_elements_and_keeps_the_irreps(void **state)
{
    (void)state;
    for_rotated_groups(check_elements_and_irreps);
}

/* The coefficients of a point mass are the functions' values at its place. */
static void check_object(const pb_group *group)
{
    const size_t n_atoms = 9;
    uint64_t seed = 1;
    double *atoms = new_normals(&seed, 3 * n_atoms);
    double *standard_atoms = new_doubles(3 * n_atoms);
    double q[9];
    assert_ok(pb_group_frame(group, q, 9));
    rotate_points_back(q, n_atoms, atoms, standard_atoms);

    pb_basis *basis = new_basis_of(group, 0, 40, PB_ALL_IRREPS);
    pb_basis *standard = new_basis(pb_group_symbol(group), 0, 40, PB_ALL_IRREPS);
    double *actual = new_basis_values(basis, n_atoms, atoms);
    double *expected = new_basis_values(standard, n_atoms, standard_atoms);
    assert_all_near(actual, expected, n_atoms * pb_basis_size(basis), 1e-12);
    free(expected);
    free(actual);
    pb_basis_free(standard);
    pb_basis_free(basis);
    free(standard_atoms);
    free(atoms);
}

static void an_object_has_the_same_coefficients_in_all_frames(void **state)
{
    (void)state;
    for_rotated_groups(check_object);
}

static void a_rotation_multiplies_the_frame_from_the_left(void **state)
{
    (void)state;
    uint64_t seed = 2;
    double rotation[9], before[9], after[9], expected[9];
    random_rotation(&seed, rotation);
    pb_group *group = new_group("I2");
    assert_ok(pb_group_frame(group, before, 9));
    multiply(3, 3, 3, rotation, before, expected);
    for (int decimals = 16; decimals >= 4; decimals -= 12) {
        round_to_decimals(decimals, 9, rotation);
        pb_group *rotated = NULL;
        assert_ok(pb_group_turn(group, rotation, &rotated));
        assert_ok(pb_group_frame(rotated, after, 9));
        assert_all_near(after, expected, 9, decimals == 4 ? 1e-4 : 1e-14);
        assert_orthonormal_rows(3, 3, after, 1e-14);
        assert_string_equal(pb_group_name(rotated), "I:custom");
        assert_string_equal(pb_group_symbol(rotated), "I");
        assert_null(pb_group_alias(rotated, 0));
        pb_group_free(rotated);
    }
    pb_group_free(group);
}

static void a_rotation_into_a_named_frame_takes_its_name(void **state)
{
    (void)state;
    for (size_t f = 0; f < COUNT_OF(frames); f++) {
        pb_group *named = new_group(name_with_n(frames[f].names[0], 7));
        pb_group *standard = new_group(pb_group_symbol(named));
        pb_group *rotated = NULL;
        double q[9];
        assert_ok(pb_group_frame(named, q, 9));
        assert_ok(pb_group_turn(standard, q, &rotated));
        assert_string_equal(pb_group_name(rotated), pb_group_name(named));
        pb_group_free(rotated);
        pb_group_free(standard);
        pb_group_free(named);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_name_gives_its_frame),
        cmocka_unit_test(the_standard_groups_hold_their_generators),
        cmocka_unit_test(d7_has_its_half_turn_about_x_or_y),
        cmocka_unit_test(a_frame_rotates_the_elements_and_keeps_the_irreps),
        cmocka_unit_test(an_object_has_the_same_coefficients_in_all_frames),
        cmocka_unit_test(a_rotation_multiplies_the_frame_from_the_left),
        cmocka_unit_test(a_rotation_into_a_named_frame_takes_its_name),
    };
    return RUN_TESTS(tests);
}
