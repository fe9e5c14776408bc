/* Slices against the closed-form transform of Gaussian blobs, direct sums, and their adjoint. */
#include "support/support.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct scene {
    size_t side;
    size_t n_maps;
    size_t n_images;
    size_t n_frequencies;
    size_t n_voxels; /* of all maps */
    size_t length;   /* of all images */
    float *maps;
    double *poses;
    double *frequencies;
    float *filters;
} scene;

static float *new_floats(uint64_t *state, size_t count)
{
    float *values = (void *)new_doubles(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)random_normal(state);
    }
    return values;
}

/* White noise, on the half plane of a real FFT. The first pose looks along z, and one magnifies. */
static scene new_scene(size_t side, size_t n_maps, size_t n_images)
{
    uint64_t state = side;
    const size_t columns = side / 2 + 1;
    scene made = {side, n_maps, n_images, side * columns, .n_voxels = n_maps * side * side * side};
    made.length = n_images * made.n_frequencies * 2 * n_maps;
    made.maps = new_floats(&state, made.n_voxels);
    made.filters = new_floats(&state, n_images * made.n_frequencies);
    made.frequencies = new_doubles(2 * made.n_frequencies);
    for (size_t i = 0; i < made.n_frequencies; i++) {
        const size_t row = i / columns;
        made.frequencies[2 * i] = (double)(i % columns) / (double)side;
        made.frequencies[2 * i + 1] = remainder((double)row / (double)side, 1);
    }
    made.poses = new_doubles(8 * n_images);
    for (size_t image = 0; image < n_images; image++) {
        double rotation[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
        if (image > 0) {
            random_rotation(&state, rotation);
        }
        for (size_t i = 0; i < 8; i++) {
            made.poses[8 * image + i] = i % 4 == 3
                                            ? 3 * random_normal(&state)
                                            : rotation[i / 4 * 3 + i % 4] * (image == 1 ? 1.1 : 1);
        }
    }
    return made;
}

static void free_scene(scene *made)
{
    free(made->maps);
    free(made->poses);
    free(made->frequencies);
    free(made->filters);
}

static float *new_images(const scene *of, const pb_options *options)
{
    float *images = (void *)new_doubles(of->length);
    memset(images, 0xff, of->length * sizeof *images);
    pb_slicer *slicer = NULL;
    assert_ok(pb_slicer_new(of->side, of->n_maps, of->maps, options, &slicer));
    assert_ok(pb_slicer_apply(slicer, of->n_images, of->poses, of->n_frequencies, of->frequencies,
                              of->filters, images, of->length));
    pb_slicer_free(slicer);
    return images;
}

static float *new_sums(const scene *of, const float *images, const pb_options *options)
{
    float *maps = (void *)new_doubles(of->n_voxels);
    pb_backprojection *sums = NULL;
    assert_ok(pb_backprojection_new(of->side, of->n_maps, options, &sums));
    assert_ok(pb_backprojection_add(sums, of->n_images, of->poses, of->n_frequencies,
                                    of->frequencies, of->filters, images));
    assert_ok(pb_backprojection_maps(sums, NULL, maps, of->n_voxels));
    pb_backprojection_free(sums);
    return maps;
}

static void position_of(size_t side, size_t voxel, double position[3])
{
    const size_t centre = side / 2;
    for (int axis = 0; axis < 3; axis++, voxel /= side) {
        position[axis] = (double)(voxel % side) - (double)centre;
    }
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

typedef double complex transform_fn(const scene *of, size_t map, const double k[3]);

static double relative_error(const scene *of, transform_fn *transform)
{
    float *images = new_images(of, NULL);
    double error = 0;
    double norm = 0;
    for (size_t sample = 0; sample < of->n_images * of->n_frequencies; sample++) {
        const double *pose = of->poses + 8 * (sample / of->n_frequencies);
        const double *frequency = of->frequencies + 2 * (sample % of->n_frequencies);
        double k[4];
        for (int axis = 0; axis < 4; axis++) {
            k[axis] = frequency[0] * pose[axis] + frequency[1] * pose[4 + axis];
        }
        const double filter = dot(k, k) > 0.25 + 1e-9 ? 0 : of->filters[sample];
        for (size_t map = 0; map < of->n_maps; map++) {
            const double complex expected =
                filter * cexp(-2 * M_PI * I * k[3]) * transform(of, map, k);
            const float *actual = images + 2 * sample * of->n_maps + map;
            error += pow(cabs(actual[0] + I * actual[of->n_maps] - expected), 2);
            norm += pow(cabs(expected), 2);
        }
    }
    free(images);
    return sqrt(error / norm);
}

static const double BLOBS[][3] = {{9, -3, 2}, {-4, 7.5, -6}, {0.3, 1, 10}};
static const double SIGMA = 1.6;

/* Map m has the blobs with the weights m + 1, 1 and 1. */
static double complex transform_of_blobs(const scene *of, size_t map, const double k[3])
{
    (void)of;
    double complex sum = 0;
    for (size_t blob = 0; blob < COUNT_OF(BLOBS); blob++) {
        sum += (blob == 0 ? (double)map + 1 : 1) * cexp(-2 * M_PI * I * dot(k, BLOBS[blob]));
    }
    return sum * pow(2 * M_PI * SIGMA * SIGMA, 1.5) * exp(-2 * pow(M_PI * SIGMA, 2) * dot(k, k));
}

static void fill_with_blobs(const scene *made)
{
    for (size_t voxel = 0; voxel < made->n_voxels; voxel++) {
        const size_t map = voxel / (made->n_voxels / made->n_maps);
        double x[3];
        double sum = 0;
        position_of(made->side, voxel, x);
        for (size_t blob = 0; blob < COUNT_OF(BLOBS); blob++) {
            const double *at = BLOBS[blob];
            const double square = dot(x, x) - 2 * dot(x, at) + dot(at, at);
            sum += (blob == 0 ? (double)map + 1 : 1) * exp(-square / (2 * SIGMA * SIGMA));
        }
        made->maps[voxel] = (float)sum;
    }
}

static void blobs_have_their_closed_form(void **state)
{
    (void)state;
    for (size_t n_maps = 1; n_maps <= 3; n_maps += 2) {
        scene made = new_scene(36 + n_maps / 2, n_maps, 6);
        fill_with_blobs(&made);
        assert_near(relative_error(&made, transform_of_blobs), 0, 2e-3);
        free_scene(&made);
    }
}

static double complex direct_sum(const scene *of, size_t map, const double k[3])
{
    const size_t count = of->n_voxels / of->n_maps;
    double complex sum = 0;
    for (size_t voxel = 0; voxel < count; voxel++) {
        double x[3];
        position_of(of->side, voxel, x);
        sum += of->maps[map * count + voxel] * cexp(-2 * M_PI * I * dot(k, x));
    }
    return sum;
}

static const size_t SHAPES[][2] = {{1, 1}, {2, 2}, {3, 1}, {6, 13}, {7, 4}, {8, 5}, {12, 1}};

static void noise_that_fills_the_box_has_its_direct_sum(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        scene made = new_scene(SHAPES[i][0], SHAPES[i][1], 4);
        assert_near(relative_error(&made, direct_sum), 0, 1e-2);
        free_scene(&made);
    }
}

static double dot_floats(size_t count, const float *a, const float *b)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (double)a[i] * b[i];
    }
    return sum;
}

static void backprojection_is_the_adjoint(void **state)
{
    (void)state;
    uint64_t random = 3;
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        scene made = new_scene(SHAPES[i][0], SHAPES[i][1], 9);
        float *images = new_images(&made, NULL);
        float *others = new_floats(&random, made.length);
        float *maps = new_sums(&made, others, NULL);
        assert_near(dot_floats(made.n_voxels, maps, made.maps),
                    dot_floats(made.length, images, others),
                    2e-6 * sqrt(dot_floats(made.length, images, images)));
        free(images);
        free(others);
        free(maps);
        free_scene(&made);
    }
}

/* Past a million samples, so that the call has two batches, which part within an image. */
static void no_bit_depends_on_the_threads_or_the_other_images(void **state)
{
    (void)state;
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, 3));
    scene made = new_scene(16, 1, 7301);
    float *images[2] = {new_images(&made, NULL), new_images(&made, options)};
    float *maps[2] = {new_sums(&made, images[0], NULL), new_sums(&made, images[0], options)};
    assert_memory_equal(images[0], images[1], made.length * sizeof(float));
    assert_memory_equal(maps[0], maps[1], made.n_voxels * sizeof(float));

    const size_t middle = made.n_images / 2;
    scene alone = made;
    alone.n_images = 1;
    alone.length /= made.n_images;
    alone.poses += 8 * middle;
    alone.filters += made.n_frequencies * middle;
    float *image = new_images(&alone, NULL);
    assert_memory_equal(image, images[0] + alone.length * middle, alone.length * sizeof(float));
    free(image);
    for (int i = 0; i < 2; i++) {
        free(images[i]);
        free(maps[i]);
    }
    free_scene(&made);
    pb_options_free(options);
}

static void the_cancel_flag_stops_slices(void **state)
{
    (void)state;
    scene made = new_scene(6, 2, 3);
    float *images = new_images(&made, NULL);
    pb_slicer *slicer = NULL;
    assert_ok(pb_slicer_new(made.side, made.n_maps, made.maps, NULL, &slicer));
    const int flag = 1;
    pb_set_cancel_flag(&flag);
    const pb_status status = pb_slicer_apply(slicer, made.n_images, made.poses, made.n_frequencies,
                                             made.frequencies, NULL, images, made.length);
    pb_set_cancel_flag(NULL);
    assert_int_equal(status, PB_ERROR_CANCELLED);
    pb_slicer_free(slicer);
    free(images);
    free_scene(&made);
}

static void a_pose_may_magnify_but_must_be_a_rotation(void **state)
{
    (void)state;
    static const double poses[][8] = {{0, 2, 0, 50, 0, 0, 2, 50},
                                      {0.52, 0.02, 0, 0, 0, 0.48, 0, 0},
                                      {0},
                                      {30, 60, 10, 0, 1, 2},    /* Euler angles */
                                      {1, 0, 0, 0, 1, 0, 0, 0}, /* the start of a 3 × 3 matrix */
                                      {1, 0, 0, 0, 0, 0.7, 0, 0},
                                      {57, 0, 0, 0, 0, 57, 0, 0},
                                      {1e200, 0, 0, 0, 0, 1e200, 0, 0}};
    pb_slicer *slicer = NULL;
    assert_ok(pb_slicer_new(1, 1, (float[]){1}, NULL, &slicer));
    for (size_t i = 0; i < COUNT_OF(poses); i++) {
        float image[2];
        assert_refused(pb_slicer_apply(slicer, 1, poses[i], 1, (double[]){0.1, 0}, NULL, image, 2),
                       i < 2 ? PB_OK : PB_ERROR_ARGUMENT, i < 2 ? "" : "Pose 0 is no rotation");
    }
    pb_slicer_free(slicer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blobs_have_their_closed_form),
        cmocka_unit_test(noise_that_fills_the_box_has_its_direct_sum),
        cmocka_unit_test(backprojection_is_the_adjoint),
        cmocka_unit_test(no_bit_depends_on_the_threads_or_the_other_images),
        cmocka_unit_test(the_cancel_flag_stops_slices),
        cmocka_unit_test(a_pose_may_magnify_but_must_be_a_rotation),
    };
    return RUN_TESTS(tests);
}
