/* Mean and variance maps, against the plain ones of the sample with all its rotated copies. */
#include "fixtures.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLES = 5,
    MAX_ORDER = 60
};

static pb_ball_stats *new_stats(const pb_ball *ball, size_t n_samples, const double *samples)
{
    pb_ball_stats *stats = NULL;
    assert_ok(pb_ball_stats_new(ball, NULL, &stats));
    assert_ok(pb_ball_stats_add(stats, n_samples, samples, NULL));
    return stats;
}

static float *new_variance(const pb_ball_stats *stats, box shape)
{
    float *map = new_map(shape);
    assert_ok(pb_ball_stats_variance(stats, BOX_ARGUMENTS(shape), NULL, map, voxel_count(shape)));
    return map;
}

static double *new_mean(const pb_ball *ball, const pb_ball_stats *stats)
{
    double *mean = new_doubles(pb_ball_size(ball));
    assert_ok(pb_ball_stats_mean(stats, mean, pb_ball_size(ball)));
    return mean;
}

/* Gives the densities of all the samples at a position. */
typedef void sampler(const pb_ball *ball, const void *samples, const double position[3],
                     double densities[SAMPLES]);

static void sample_series(const pb_ball *ball, const void *samples, const double position[3],
                          double densities[SAMPLES])
{
    direct_densities(ball, SAMPLES, samples, position, densities);
}

static void sample_blobs(const pb_ball *ball, const void *samples, const double position[3],
                         double densities[SAMPLES])
{
    (void)ball;
    for (int s = 0; s < SAMPLES; s++) {
        densities[s] = blob_density(1, (const blob *)samples + s, position);
    }
}

static void plain_moments(const pb_ball *ball, sampler *sample, const void *samples,
                          const double position[3], float *mean, float *variance)
{
    const pb_group *group = pb_basis_group(pb_ball_basis(ball));
    const int count = pb_group_order(group) * SAMPLES;
    double rotations[MAX_ORDER * 9];
    double densities[MAX_ORDER * SAMPLES] = {0};
    assert_ok(pb_group_rotations(group, rotations, COUNT_OF(rotations)));
    for (int g = 0; g < pb_group_order(group); g++) {
        double before[3];
        rotate_points_back(rotations + 9 * g, 1, position, before);
        sample(ball, samples, before, densities + g * SAMPLES);
    }
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += densities[i];
    }
    double squares = 0;
    for (int i = 0; i < count; i++) {
        squares += pow(densities[i] - sum / count, 2);
    }
    *mean = (float)(sum / count);
    *variance = (float)(squares / count);
}

/* Compares the voxels on the axis z, where the grid has its poles, and one in `step` of others. */
static void check_maps(const pb_ball *ball, const pb_ball_stats *stats, box shape, size_t step,
                       sampler *sample, const void *samples, double tolerance)
{
    double *coeffs = new_mean(ball, stats);
    float *mean = new_synthesis(ball, shape, coeffs);
    float *variance = new_variance(stats, shape);
    float *plain_mean = new_map(shape);
    float *plain_variance = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        double x[3];
        voxel_position(shape, voxel, x);
        assert_true(variance[voxel] >= 0);
        if (voxel % step == 0 || hypot(x[0], x[1]) < 0.8) {
            plain_moments(ball, sample, samples, x, plain_mean + voxel, plain_variance + voxel);
        } else {
            mean[voxel] = variance[voxel] = 0;
        }
    }
    if (pb_basis_irrep(pb_ball_basis(ball)) > 0) {
        assert_near(dot_product(pb_ball_size(ball), coeffs, coeffs), 0, 0);
    } else {
        assert_near(map_error(shape, mean, plain_mean), 0, tolerance);
    }
    assert_near(map_error(shape, variance, plain_variance), 0, tolerance);
    free(plain_variance);
    free(plain_mean);
    free(variance);
    free(mean);
    free(coeffs);
}

static void check_noise(uint64_t *seed, pb_ball *ball, box shape, size_t step)
{
    double *samples = new_normals(seed, SAMPLES * pb_ball_size(ball));
    pb_ball_stats *stats = new_stats(ball, SAMPLES, samples);
    check_maps(ball, stats, shape, step, sample_series, samples, 1e-3);
    pb_ball_stats_free(stats);
    free(samples);
    pb_ball_free(ball);
}

/* Its variance is far past Nyquist, so no sum over voxels would do. */
static void noise_up_to_nyquist(void **state)
{
    (void)state;
    uint64_t seed = 1;
    check_noise(&seed, new_ball("I2", 20, 6, 1), cube(12), 17);
    check_noise(&seed, new_ball("relion:Td", 9, 4, 1), cube(8), 7);
    check_noise(&seed, new_ball("C3h", 9, 4, 1), cube(8), 3);
    check_noise(&seed, new_ball("relion:T", 7, 5.5, 1), (box){11, 8, 13, NULL}, 3);
    check_noise(&seed, new_ball("C1", 12, 6, 0.8), (box){12, 12, 12, (double[]){5.5, 6.2, 4.9}}, 1);
    check_noise(&seed, new_ball("I:2n3", 6, 3, 1), cube(7), 5);
    check_noise(&seed, new_ball("C5", 1, 2, 1), cube(5), 1);
    check_noise(&seed, new_partial_ball("O", 0, 14, 0, 6, 1), cube(13), 7);
    check_noise(&seed, new_partial_ball("D3:y", 2, 9, 2, 5, 0.9), cube(10), 3);
}

static void maps_of_a_moving_blob(void **state)
{
    (void)state;
    uint64_t seed = 2;
    const box shape = cube(40);
    pb_ball *ball = new_ball("I1", 24, 20, 0.6);
    blob blobs[SAMPLES];
    place_blobs(&seed, 9, SAMPLES, blobs);
    pb_ball_stats *stats = new_stats(ball, 0, NULL);
    for (int s = 0; s < SAMPLES; s++) {
        float *map = new_blob_map(shape, 1, blobs + s);
        double *coeffs = new_analysis(ball, shape, map);
        assert_ok(pb_ball_stats_add(stats, 1, coeffs, NULL));
        free(coeffs);
        free(map);
    }
    check_maps(ball, stats, shape, 13, sample_blobs, blobs, 1e-4);
    pb_ball_stats_free(stats);
    pb_ball_free(ball);
}

static double *new_state(const pb_ball_stats *stats)
{
    double *state = new_doubles(pb_ball_stats_export_size(stats));
    assert_ok(pb_ball_stats_export(stats, state, pb_ball_stats_export_size(stats)));
    return state;
}

static void check_same_state(pb_ball_stats *stats, const double *expected)
{
    double *state = new_state(stats);
    assert_all_near(state, expected, pb_ball_stats_export_size(stats), 1e-13);
    free(state);
    pb_ball_stats_free(stats);
}

static void any_split_gives_the_same_state(void **state)
{
    (void)state;
    uint64_t seed = 3;
    pb_ball *ball = new_ball("relion:T", 8, 4, 1);
    const size_t size = pb_ball_size(ball);
    double *samples = new_normals(&seed, SAMPLES * size);
    pb_ball_stats *whole = new_stats(ball, SAMPLES, samples);
    double *expected = new_state(whole);
    for (size_t first = 0; first <= SAMPLES; first++) {
        pb_ball_stats *rest = new_stats(ball, SAMPLES - first, samples + first * size);
        double *sent = new_state(rest);
        pb_ball_stats *stats = new_stats(ball, first, samples);
        assert_ok(pb_ball_stats_add(stats, SAMPLES - first, samples + first * size, NULL));
        check_same_state(stats, expected);
        stats = new_stats(ball, first, samples);
        assert_ok(pb_ball_stats_merge(stats, rest, NULL));
        check_same_state(stats, expected);
        stats = new_stats(ball, first, samples);
        assert_ok(pb_ball_stats_import(stats, sent, pb_ball_stats_export_size(rest), NULL));
        assert_int_equal(pb_ball_stats_count(stats), SAMPLES);
        check_same_state(stats, expected);
        free(sent);
        pb_ball_stats_free(rest);
    }
    free(expected);
    pb_ball_stats_free(whole);
    free(samples);
    pb_ball_free(ball);
}

static void a_large_mean_leaves_the_variance(void **state)
{
    (void)state;
    uint64_t seed = 4;
    const box shape = cube(9);
    pb_ball *ball = new_ball("O", 8, 4, 1);
    const size_t size = pb_ball_size(ball);
    double *samples = new_normals(&seed, SAMPLES * size);
    double *offset = new_normals(&seed, size);
    assert_ok(pb_ball_project(ball, 0, 1, offset, offset, size));
    pb_ball_stats *plain = new_stats(ball, SAMPLES, samples);
    for (size_t i = 0; i < SAMPLES * size; i++) {
        samples[i] += 1e9 * offset[i % size];
    }
    pb_ball_stats *shifted = new_stats(ball, 2, samples);
    assert_ok(pb_ball_stats_add(shifted, SAMPLES - 2, samples + 2 * size, NULL));
    assert_ok(pb_ball_stats_merge(shifted, shifted, NULL));
    float *expected = new_variance(plain, shape);
    float *actual = new_variance(shifted, shape);
    assert_near(map_error(shape, actual, expected), 0, 2e-7);
    free(actual);
    free(expected);
    pb_ball_stats_free(shifted);
    pb_ball_stats_free(plain);
    free(offset);
    free(samples);
    pb_ball_free(ball);
}

/* The state after two samples, (1) and (3), in the ball of C1, degree 0, radius 1, band limit 1. */
static void format_version_1_is_read_and_written(void **state)
{
    (void)state;
    enum {
        SQUARES = 20,
        LENGTH = SQUARES + 19
    };
    double stored[LENGTH] = {1346519635, 1, 1, 1, 0, 0, -1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 2, 2};
    for (int at = SQUARES; at < LENGTH; at++) {
        /* ψ = sin(πr) / (r √(2π)). The squares add up to 2ψ², on the harmonic 1/√(4π). */
        const double r = (at - SQUARES - 7) / 4.0;
        stored[at] = pow(r == 0 ? M_PI : sin(M_PI * r) / r, 2) / M_PI * sqrt(4 * M_PI);
    }
    pb_ball *ball = new_ball("C1", 0, 1, 1);
    pb_ball_stats *restored = new_stats(ball, 0, NULL);
    assert_ok(pb_ball_stats_import(restored, stored, LENGTH, NULL));
    float *variance = new_variance(restored, cube(1));
    assert_near(variance[0], M_PI / 2, 1e-6);
    free(variance);
    check_same_state(restored, stored);
    check_same_state(new_stats(ball, 2, (double[]){1, 3}), stored);
    pb_ball_free(ball);
}

static void other_balls_do_not_merge(void **state)
{
    (void)state;
    pb_ball *ball = new_ball("T", 3, 3, 1);
    pb_ball_stats *stats = new_stats(ball, 0, NULL);
    pb_ball *others[] = {new_ball("relion:T", 3, 3, 1), new_ball("O", 3, 3, 1),
                         new_ball("T", 2, 3, 1),        new_ball("T", 3, 3.01, 1),
                         new_ball("T", 3, 3, 0.99),     new_ball("Th", 3, 3, 1)};
    const char *causes[] = {"frame",       "group", "degree", "radius 3.0099", "band limit 0.9899",
                            "with mirrors"};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        pb_ball_stats *other = new_stats(others[i], 0, NULL);
        double *sent = new_state(other);
        assert_refused(pb_ball_stats_merge(stats, other, NULL), PB_ERROR_MISMATCH, causes[i]);
        assert_refused(pb_ball_stats_import(stats, sent, pb_ball_stats_export_size(other), NULL),
                       PB_ERROR_MISMATCH, causes[i]);
        free(sent);
        pb_ball_stats_free(other);
        pb_ball_free(others[i]);
    }
    pb_ball_stats_free(stats);
    pb_ball_free(ball);
}

static void damaged_states_are_refused(void **state)
{
    (void)state;
    uint64_t seed = 5;
    pb_ball *ball = new_ball("D2", 3, 3, 1);
    double *sample = new_normals(&seed, pb_ball_size(ball));
    pb_ball_stats *stats = new_stats(ball, 1, sample);
    const size_t length = pb_ball_stats_export_size(stats);
    double *good = new_state(stats);
    const struct {
        size_t at;
        double value;
        const char *words;
    } damages[] = {{0, 7, "header"},        {1, 2, "version 2"},
                   {18, -1, "-1 samples"},  {18, 1.5, "1.5 samples"},
                   {19, 1e200, "entry 19"}, {length - 1, 1e300, "1e+300"}};
    for (size_t i = 0; i < COUNT_OF(damages); i++) {
        double *bad = new_state(stats);
        bad[damages[i].at] = damages[i].value;
        assert_refused(pb_ball_stats_import(stats, bad, length, NULL), PB_ERROR_FORMAT,
                       damages[i].words);
        free(bad);
    }
    assert_refused(pb_ball_stats_import(stats, good, length - 1, NULL), PB_ERROR_FORMAT, "length");
    assert_refused(pb_ball_stats_import(stats, good, 3, NULL), PB_ERROR_FORMAT, "header");
    /* The other byte order spoils the magic number, and may make any other entry NaN. */
    double *swapped = new_state(stats);
    swapped[0] = 1e-300;
    swapped[length - 1] = NAN;
    assert_refused(pb_ball_stats_import(stats, swapped, length, NULL), PB_ERROR_FORMAT,
                   "byte order");
    free(swapped);
    sample[2] = 1e101;
    assert_refused(pb_ball_stats_add(stats, 1, sample, NULL), PB_ERROR_ARGUMENT, "entry 2");
    check_same_state(stats, good);
    free(good);
    free(sample);
    pb_ball_free(ball);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_up_to_nyquist),
        cmocka_unit_test(maps_of_a_moving_blob),
        cmocka_unit_test(any_split_gives_the_same_state),
        cmocka_unit_test(a_large_mean_leaves_the_variance),
        cmocka_unit_test(format_version_1_is_read_and_written),
        cmocka_unit_test(other_balls_do_not_merge),
        cmocka_unit_test(damaged_states_are_refused),
    };
    return RUN_TESTS(tests);
}
