/* What is done with a ball's coefficients: power, parts, shells, rotation and change of ball. */
#include "fixtures.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    I_IRREPS = 5,
    IRREP_H = 4
};

static const double POINT[3] = {1.5, -3, 1};

static double density_at(const pb_ball *ball, const double *coeffs, const double position[3])
{
    double density = 0;
    direct_densities(ball, 1, coeffs, position, &density);
    return density;
}

static void power_and_parts_follow_the_labels(void **state)
{
    (void)state;
    enum {
        LOWEST = 2,
        TABLE = (20 - LOWEST + 1) * I_IRREPS
    };
    uint64_t seed = 1;
    pb_ball *ball = new_partial_ball("I", LOWEST, 20, PB_ALL_IRREPS, 5, 1);
    const size_t size = pb_ball_size(ball);
    double *coeffs = new_normals(&seed, 2 * size);
    double *part = new_doubles(2 * size);
    double power[2][TABLE];
    double expected[2][TABLE] = {{0}};
    assert_ok(pb_ball_power(ball, 2, coeffs, power[0], (size_t)2 * TABLE));
    memcpy(part, coeffs, 2 * size * sizeof *part);
    assert_ok(pb_ball_project(ball, IRREP_H, 2, part, part, 2 * size));
    for (size_t i = 0; i < 2 * size; i++) {
        int degree = 0;
        int irrep = 0;
        assert_ok(pb_ball_label(ball, i % size, &degree, &irrep, NULL, NULL, NULL));
        expected[i / size][(degree - LOWEST) * I_IRREPS + irrep] += coeffs[i] * coeffs[i];
        assert_near(part[i], irrep == IRREP_H ? coeffs[i] : 0, 0);
    }
    assert_all_near(power[0], expected[0], TABLE, 2e-13);
    assert_all_near(power[1], expected[1], TABLE, 2e-13);
    free(part);
    free(coeffs);
    pb_ball_free(ball);
}

static void shares_leave_out_degree_zero(void **state)
{
    (void)state;
    pb_ball *ball = new_ball("I", 6, 5, 1);
    const size_t size = pb_ball_size(ball);
    const double scales[] = {1, 1e-200, 1e200, 0};
    double *coeffs = new_doubles(4 * size);
    size_t invariant = 0;
    size_t breaking = 0;
    assert_ok(pb_ball_index(ball, 6, 0, 0, 0, 1, &invariant));
    assert_ok(pb_ball_index(ball, 2, IRREP_H, 0, 3, 0, &breaking));
    for (size_t set = 0; set < 4; set++) {
        coeffs[set * size + 1] = 100;
        coeffs[set * size + invariant] = 3 * scales[set];
        coeffs[set * size + breaking] = -4 * scales[set];
    }
    double shares[4][I_IRREPS];
    assert_ok(pb_ball_shares(ball, 4, coeffs, shares[0], (size_t)4 * I_IRREPS));
    for (size_t set = 0; set < 4; set++) {
        const double expected[I_IRREPS] = {0.36 * (set < 3), 0, 0, 0, 0.64 * (set < 3)};
        assert_all_near(shares[set], expected, I_IRREPS, 1e-15);
    }
    free(coeffs);
    pb_ball_free(ball);
}

static void shells_are_the_density_on_spheres(void **state)
{
    (void)state;
    uint64_t seed = 2;
    pb_ball *ball = new_partial_ball("relion:T", 1, 16, PB_ALL_IRREPS, 5, 1);
    const pb_basis *basis = pb_ball_basis(ball);
    double *coeffs = new_normals(&seed, pb_ball_size(ball));
    const double radii[] = {3.5, 5, 1e300};
    double *shells = new_normals(&seed, 3 * pb_basis_size(basis));
    assert_ok(pb_ball_shells(ball, coeffs, 3, radii, shells, 3 * pb_basis_size(basis)));
    double values[3];
    assert_ok(pb_synthesize(basis, 3, shells, 1, POINT, values, 3));
    const double expected[3] = {density_at(ball, coeffs, POINT), 0, 0};
    assert_all_near(values, expected, 3, 2e-14);
    free(shells);
    free(coeffs);
    pb_ball_free(ball);
}

static void radial_power_integrates_to_the_power(void **state)
{
    (void)state;
    enum {
        STEPS = 1000,
        TABLE = 13 * I_IRREPS
    };
    uint64_t seed = 3;
    pb_ball *ball = new_ball("I2", 12, 4, 1);
    double *coeffs = new_normals(&seed, pb_ball_size(ball));
    double radii[STEPS];
    for (int i = 0; i < STEPS; i++) {
        radii[i] = 4 * (i + 0.5) / STEPS;
    }
    double *density = new_normals(&seed, (size_t)STEPS * TABLE);
    assert_ok(pb_ball_radial_power(ball, coeffs, STEPS, radii, density, (size_t)STEPS * TABLE));
    double integral[TABLE] = {0};
    for (int i = 0; i < STEPS * TABLE; i++) {
        integral[i % TABLE] += density[i] * 4 / STEPS;
    }
    double power[TABLE];
    assert_ok(pb_ball_power(ball, 1, coeffs, power, TABLE));
    assert_all_near(integral, power, TABLE, 5e-13);
    free(density);
    free(coeffs);
    pb_ball_free(ball);
}

static void rotation_moves_the_density(void **state)
{
    (void)state;
    uint64_t seed = 4;
    pb_ball *ball = new_ball("I1", 20, 5, 1);
    const size_t size = pb_ball_size(ball);
    double *coeffs = new_normals(&seed, 2 * size);
    double rotation[9];
    double before[3];
    double expected[2];
    random_rotation(&seed, rotation);
    rotate_points_back(rotation, 1, POINT, before);
    direct_densities(ball, 2, coeffs, before, expected);

    double actual[2];
    assert_ok(pb_ball_rotate(ball, rotation, 2, coeffs, coeffs, 2 * size));
    direct_densities(ball, 2, coeffs, POINT, actual);
    assert_all_near(actual, expected, 2, 5e-14);
    free(coeffs);
    pb_ball_free(ball);
}

static double *new_conversion(const pb_ball *ball, const pb_ball *target, size_t n_sets,
                              const double *coeffs)
{
    uint64_t seed = 0;
    double *out = new_normals(&seed, n_sets * pb_ball_size(target));
    assert_ok(pb_ball_convert(ball, target, n_sets, coeffs, out, n_sets * pb_ball_size(target)));
    return out;
}

/* Into a wider ball the density stays. Back again is the adjoint, an orthogonal projection. */
static void check_conversion(uint64_t *seed, pb_ball *narrow, const pb_ball *wide)
{
    double *coeffs = new_normals(seed, 2 * pb_ball_size(narrow));
    double *widened = new_conversion(narrow, wide, 2, coeffs);
    double expected[2];
    double actual[2];
    direct_densities(narrow, 2, coeffs, POINT, expected);
    direct_densities(wide, 2, widened, POINT, actual);
    assert_all_near(actual, expected, 2, 5e-14);

    double *other = new_normals(seed, pb_ball_size(wide));
    double *narrowed = new_conversion(wide, narrow, 1, other);
    assert_near(dot_product(pb_ball_size(narrow), narrowed, coeffs),
                dot_product(pb_ball_size(wide), other, widened), 1e-12);
    free(narrowed);
    free(other);
    free(widened);
    free(coeffs);
    pb_ball_free(narrow);
}

static void conversion_keeps_what_the_target_spans(void **state)
{
    (void)state;
    uint64_t seed = 5;
    pb_ball *wide = new_ball("I2", 30, 6, 1);
    check_conversion(&seed, new_ball("relion:T", 30, 6, 1), wide);
    check_conversion(&seed, new_ball("C3", 5, 6, 0.6), wide);
    check_conversion(&seed, new_partial_ball("O", 3, 10, 2, 6, 0.9), wide);
    check_conversion(&seed, new_partial_ball("I", 1, 5, 0, 6, 1), wide);
    pb_ball_free(wide);
}

/* The files are little-endian floats after a header of 1024 bytes. */
static float *new_relion_map(const char *name, box shape)
{
    FILE *file = fopen(data_path(name), "rb");
    assert_non_null(file);
    assert_int_equal(fseek(file, 1024, SEEK_SET), 0);
    float *map = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        uint32_t bits = 0;
        for (int shift = 0; shift < 32; shift += 8) {
            bits |= (uint32_t)fgetc(file) << shift;
        }
        memcpy(map + voxel, &bits, sizeof bits);
    }
    assert_false(feof(file));
    assert_int_equal(fclose(file), 0);
    return map;
}

/* The first frame is the right one. */
static void check_frames(const char *file, size_t side, size_t n_frames, const char *const *frames)
{
    float *map = new_relion_map(file, cube(side));
    pb_ball *plain = new_ball("C1", 24, 23, 0.6);
    double *coeffs = new_analysis(plain, cube(side), map);
    for (size_t f = 0; f < n_frames; f++) {
        pb_ball *ball = new_ball(frames[f], 24, 23, 0.6);
        double *converted = new_conversion(plain, ball, 1, coeffs);
        double shares[I_IRREPS];
        assert_ok(pb_ball_shares(ball, 1, converted, shares, I_IRREPS));
        assert_true(f == 0 ? shares[0] > 0.99 : shares[0] < 0.25);
        free(converted);
        pb_ball_free(ball);
    }
    free(coeffs);
    pb_ball_free(plain);
    free(map);
}

static void relion_maps_are_invariant_in_their_frames(void **state)
{
    (void)state;
    check_frames("relion/I2.mrc", 48, 4, (const char *[]){"I2", "I1", "I3", "I"});
    check_frames("relion/T.mrc", 47, 3, (const char *[]){"relion:T", "T", "T:z3"});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(power_and_parts_follow_the_labels),
        cmocka_unit_test(shares_leave_out_degree_zero),
        cmocka_unit_test(shells_are_the_density_on_spheres),
        cmocka_unit_test(radial_power_integrates_to_the_power),
        cmocka_unit_test(rotation_moves_the_density),
        cmocka_unit_test(conversion_keeps_what_the_target_spans),
        cmocka_unit_test(relion_maps_are_invariant_in_their_frames),
    };
    return RUN_TESTS(tests);
}
