/* Analysis and synthesis of maps, against direct sums and closed forms. */
#include "fixtures.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* What the header promises for any map, and what the manual does for smooth blobs. */
static const double TRANSFORM_ERROR = 1e-5;
static const double ROUND_TRIP_ERROR = 1e-3;

typedef struct setting {
    const char *group;
    int min_degree;
    int max_degree;
    int irrep;
    double radius;
    double band_limit;
    box shape;
} setting;

static const double HALF_VOXEL[3] = {5.5, 5.5, 5.5};
static const double ANYWHERE[3] = {6.37, 4.81, 7.02};
static const double CORNER[3] = {-0.5, 7.5, 0};

static const setting SETTINGS[] = {
    {"I", 0, 20, PB_ALL_IRREPS, 6, 1, {12, 12, 12, NULL}},
    {"I2", 0, 8, PB_ALL_IRREPS, 6.5, 1, {13, 13, 13, NULL}},
    {"relion:T", 0, 12, PB_ALL_IRREPS, 5, 0.6, {17, 12, 11, NULL}},
    {"O", 0, 14, 0, 6, 1, {12, 12, 12, HALF_VOXEL}},
    {"I:222", 3, 13, 4, 5.3, 0.95, {13, 10, 14, ANYWHERE}},
    {"D7:y", 2, 9, PB_ALL_IRREPS, 9, 0.5, {10, 15, 6, NULL}},
    {"C5", 0, 10, 1, 7, 0.8, {8, 8, 8, CORNER}},
    {"C1", 0, 4, PB_ALL_IRREPS, 30, 1, {9, 7, 1, NULL}},
    {"Td", 0, 9, PB_ALL_IRREPS, 5, 1, {10, 11, 12, NULL}},
    {"Ih:222", 0, 13, 9, 5.3, 0.95, {13, 10, 14, ANYWHERE}},
    {"C2", 0, 0, PB_ALL_IRREPS, 1, 1, {1, 1, 1, NULL}},
};

static pb_ball *ball_of(const setting *s)
{
    return new_partial_ball(s->group, s->min_degree, s->max_degree, s->irrep, s->radius,
                            s->band_limit);
}

static void check_direct_sum(const pb_ball *ball, box shape, const float *map)
{
    double *coeffs = new_analysis(ball, shape, map);
    double *expected = new_direct_sum(ball, shape, map);
    assert_near(relative_error(pb_ball_size(ball), coeffs, expected), 0, TRANSFORM_ERROR);
    free(expected);
    free(coeffs);
}

static void analysis_of_noise_is_the_direct_sum(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (const setting *s = SETTINGS; s < SETTINGS + COUNT_OF(SETTINGS); s++) {
        pb_ball *ball = ball_of(s);
        float *map = new_noise_map(&seed, s->shape);
        check_direct_sum(ball, s->shape, map);
        free(map);
        pb_ball_free(ball);
    }
}

/* Compares one voxel in so many with the series. */
static void check_series(uint64_t *seed, const pb_ball *ball, box shape, size_t step)
{
    double *coeffs = new_normals(seed, pb_ball_size(ball));
    float *map = new_synthesis(ball, shape, coeffs);
    double *actual = new_doubles(voxel_count(shape));
    double *expected = new_doubles(voxel_count(shape));
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel += step) {
        double position[3];
        voxel_position(shape, voxel, position);
        direct_densities(ball, 1, coeffs, position, expected + voxel);
        actual[voxel] = map[voxel];
        if (sqrt(dot_product(3, position, position)) >= pb_ball_radius(ball)) {
            assert_near(map[voxel], 0, 0);
        }
    }
    assert_near(relative_error(voxel_count(shape), actual, expected), 0, TRANSFORM_ERROR);
    free(expected);
    free(actual);
    free(map);
    free(coeffs);
}

static void synthesis_of_noise_is_the_series(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (const setting *s = SETTINGS; s < SETTINGS + COUNT_OF(SETTINGS); s++) {
        pb_ball *ball = ball_of(s);
        check_series(&seed, ball, s->shape, 1);
        pb_ball_free(ball);
    }
}

static void a_larger_ball_holds_up_to_nyquist(void **state)
{
    (void)state;
    uint64_t seed = 3;
    const box shape = cube(48);
    pb_ball *ball = new_ball("I2", 70, 24, 1);
    check_series(&seed, ball, shape, 541);
    float *map = new_map(shape);
    for (int i = 0; i < 200; i++) {
        map[random_bits(&seed) % voxel_count(shape)] = (float)random_normal(&seed);
    }
    check_direct_sum(ball, shape, map);
    free(map);
    pb_ball_free(ball);
}

/* In a ball of high degree, the longest wave is a sum of very many small terms. */
static void the_longest_wave_keeps_its_digits(void **state)
{
    (void)state;
    const box shape = cube(72);
    pb_ball *ball = new_partial_ball("I", 0, 102, 0, 36, 1);
    double *coeffs = new_doubles(pb_ball_size(ball));
    coeffs[0] = 1;
    float *map = new_synthesis(ball, shape, coeffs);
    float *expected = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        double position[3];
        voxel_position(shape, voxel, position);
        const double r = fmax(sqrt(dot_product(3, position, position)), 1e-9);
        expected[voxel] = r < 36 ? (float)(sin(M_PI * r / 36) / r / sqrt(2 * M_PI * 36)) : 0;
    }
    assert_near(map_error(shape, map, expected), 0, TRANSFORM_ERROR);
    free(expected);
    free(map);
    free(coeffs);
    pb_ball_free(ball);
}

static void blobs_come_back(void **state)
{
    (void)state;
    uint64_t seed = 4;
    const box shapes[] = {cube(64), cube(63), {66, 71, 64, (double[]){32.3, 36.5, 31.9}}};
    pb_ball *ball = new_ball("I2", 60, 31, 0.6);
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        blob blobs[6];
        place_blobs(&seed, 0.7 * 31, COUNT_OF(blobs), blobs);
        float *map = new_blob_map(shapes[i], COUNT_OF(blobs), blobs);
        double *coeffs = new_analysis(ball, shapes[i], map);
        float *back = new_synthesis(ball, shapes[i], coeffs);
        assert_near(map_error(shapes[i], back, map), 0, ROUND_TRIP_ERROR);
        free(back);
        free(coeffs);
        free(map);
    }
    pb_ball_free(ball);
}

static void analysis_of_blobs_is_the_direct_sum(void **state)
{
    (void)state;
    uint64_t seed = 6;
    blob blobs[6];
    place_blobs(&seed, 0.7 * 32, COUNT_OF(blobs), blobs);
    pb_ball *ball = new_ball("I", 60, 32, 0.6);
    float *map = new_blob_map(cube(64), COUNT_OF(blobs), blobs);
    check_direct_sum(ball, cube(64), map);
    free(map);
    pb_ball_free(ball);
}

/* ψ is a wave of one length, which a Gaussian only damps: its coefficient is ψ at its middle. */
static void a_blob_has_its_closed_form(void **state)
{
    (void)state;
    const blob one = {{7.3, -11.1, 9.6}, 1};
    const double sigma = 2.5;
    pb_ball *ball = new_ball("relion:T", 40, 32, 0.6);
    const size_t size = pb_ball_size(ball);
    double *expected = new_doubles(size);
    assert_ok(pb_ball_eval(ball, 1, one.position, expected, size));
    for (size_t i = 0; i < size; i++) {
        int degree = 0;
        int radial = 0;
        double zeros[20];
        assert_ok(pb_ball_label(ball, i, &degree, NULL, NULL, NULL, &radial));
        assert_ok(pb_ball_zeros(ball, degree, zeros, COUNT_OF(zeros)));
        expected[i] *=
            pow(2 * M_PI * sigma * sigma, 1.5) * exp(-pow(sigma * zeros[radial] / 32, 2) / 2);
    }
    float *map = new_blob_map(cube(64), 1, &one);
    double *coeffs = new_analysis(ball, cube(64), map);
    assert_near(relative_error(size, coeffs, expected), 0, TRANSFORM_ERROR);
    free(coeffs);
    free(map);
    free(expected);
    pb_ball_free(ball);
}

static void maps_of_any_size_of_number_work(void **state)
{
    (void)state;
    uint64_t seed = 5;
    const box shape = cube(8);
    pb_ball *ball = new_ball("O", 6, 4, 1);
    const float factors[] = {FLT_MAX / 8, FLT_MIN * 64};
    for (size_t f = 0; f < COUNT_OF(factors); f++) {
        float *map = new_noise_map(&seed, shape);
        for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
            map[voxel] *= factors[f];
        }
        map[0] = FLT_MAX; /* outside the ball */
        check_direct_sum(ball, shape, map);

        double *coeffs = new_analysis(ball, shape, map);
        float *back = new_synthesis(ball, shape, coeffs);
        double expected = 0;
        direct_densities(ball, 1, coeffs, (double[]){1, 0, 0}, &expected);
        assert_near(back[(4 * 8 + 4) * 8 + 5], expected, TRANSFORM_ERROR * factors[f]);
        free(back);
        free(coeffs);
        free(map);
    }
    pb_ball_free(ball);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(analysis_of_noise_is_the_direct_sum),
        cmocka_unit_test(synthesis_of_noise_is_the_series),
        cmocka_unit_test(a_larger_ball_holds_up_to_nyquist),
        cmocka_unit_test(the_longest_wave_keeps_its_digits),
        cmocka_unit_test(blobs_come_back),
        cmocka_unit_test(analysis_of_blobs_is_the_direct_sum),
        cmocka_unit_test(a_blob_has_its_closed_form),
        cmocka_unit_test(maps_of_any_size_of_number_work),
    };
    return RUN_TESTS(tests);
}
