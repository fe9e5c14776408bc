/* Reconstructions from the closed-form images of Gaussian blobs, and the laws of their equations.
 */
#include "support/support.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double SITE[3] = {0.17, 0.07, -0.12}; /* in sides */
static const double SIGMA = 1.2;

/* A blob at each copy of the site, seen through a filter with zeros. */
typedef struct scene {
    size_t side;
    pb_group *group;
    size_t n_sites;
    double *sites;
    size_t n_images;
    size_t n_frequencies;
    double *poses;
    double *frequencies;
    float *filters;
    float *images;
} scene;

static float *new_floats(size_t count)
{
    return (void *)new_doubles(count);
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void fill_image(const scene *made, size_t image)
{
    const double *pose = made->poses + 8 * image;
    for (size_t i = 0; i < made->n_frequencies; i++) {
        const double *frequency = made->frequencies + 2 * i;
        double k[4];
        for (int axis = 0; axis < 4; axis++) {
            k[axis] = frequency[0] * pose[axis] + frequency[1] * pose[4 + axis];
        }
        double complex sum = 0;
        for (size_t site = 0; site < made->n_sites; site++) {
            sum += cexp(-2 * M_PI * I * (dot(k, made->sites + 3 * site) + k[3]));
        }
        const double filter = cos((20 + (double)(image * 7 % 17)) * dot(k, k));
        sum *= filter * pow(2 * M_PI * SIGMA * SIGMA, 1.5) *
               exp(-2 * pow(M_PI * SIGMA, 2) * dot(k, k));
        const size_t sample = image * made->n_frequencies + i;
        made->filters[sample] = (float)filter;
        made->images[2 * sample] = (float)creal(sum);
        made->images[2 * sample + 1] = (float)cimag(sum);
    }
}

static scene new_scene(const char *group, size_t side, size_t n_images)
{
    scene made = {side, new_group(group), .n_images = n_images};
    made.n_sites = (size_t)pb_group_order(made.group);
    double *rotations = new_doubles(9 * made.n_sites);
    assert_ok(pb_group_rotations(made.group, rotations, 9 * made.n_sites));
    made.sites = new_doubles(3 * made.n_sites);
    for (size_t i = 0; i < 3 * made.n_sites; i++) {
        made.sites[i] = (double)side * dot(rotations + 3 * i, SITE);
    }
    free(rotations);

    made.frequencies = new_doubles(2 * side * side);
    const int reach = (int)(side - 1) / 2;
    for (int y = -reach; y <= reach; y++) {
        for (int x = y < 0; x <= reach; x++, made.n_frequencies++) {
            made.frequencies[2 * made.n_frequencies] = x / (double)side;
            made.frequencies[2 * made.n_frequencies + 1] = y / (double)side;
        }
    }
    made.poses = new_doubles(8 * n_images);
    made.filters = new_floats(n_images * made.n_frequencies);
    made.images = new_floats(2 * n_images * made.n_frequencies);
    uint64_t random = side;
    for (size_t image = 0; image < n_images; image++) {
        double rotation[9];
        random_rotation(&random, rotation);
        for (size_t i = 0; i < 8; i++) {
            made.poses[8 * image + i] =
                i % 4 == 3 ? random_normal(&random) : rotation[i / 4 * 3 + i % 4];
        }
        fill_image(&made, image);
    }
    return made;
}

static void free_scene(scene *made)
{
    pb_group_free(made->group);
    free(made->sites);
    free(made->poses);
    free(made->frequencies);
    free(made->filters);
    free(made->images);
}

static pb_status add(pb_reconstruction *sums, const scene *of, size_t first, size_t count)
{
    const size_t sample = first * of->n_frequencies;
    return pb_reconstruction_add(sums, count, of->poses + 8 * first, of->n_frequencies,
                                 of->frequencies, of->filters + sample, of->images + 2 * sample);
}

static float *equations_of(pb_reconstruction *sums, const scene *of)
{
    const size_t size = pb_reconstruction_size(of->side);
    float *equations = new_floats(size);
    assert_ok(pb_reconstruction_equations(sums, of->group, NULL, equations, size));
    return equations;
}

static float *new_equations(const scene *of, size_t first, size_t count, const pb_options *options)
{
    pb_reconstruction *sums = NULL;
    assert_ok(pb_reconstruction_new(of->side, options, &sums));
    assert_ok(add(sums, of, first, count));
    float *equations = equations_of(sums, of);
    pb_reconstruction_free(sums);
    return equations;
}

static float *new_map(const scene *of, const pb_options *options)
{
    const size_t count = of->side * of->side * of->side;
    float *equations = new_equations(of, 0, of->n_images, options);
    float *map = new_floats(count);
    assert_ok(pb_reconstruct(of->side, equations, pb_reconstruction_size(of->side), 0.5, options,
                             map, count, NULL, 0));
    free(equations);
    return map;
}

static void position_of(size_t side, size_t voxel, double position[3])
{
    const size_t centre = side / 2;
    for (int axis = 0; axis < 3; axis++, voxel /= side) {
        position[axis] = (double)(voxel % side) - (double)centre;
    }
}

static double error_of(const scene *of, const float *map)
{
    double error = 0;
    double norm = 0;
    for (size_t voxel = 0; voxel < of->side * of->side * of->side; voxel++) {
        double x[3];
        position_of(of->side, voxel, x);
        double expected = 0;
        for (const double *at = of->sites; at < of->sites + 3 * of->n_sites; at += 3) {
            expected += exp(-(dot(x, x) - 2 * dot(x, at) + dot(at, at)) / (2 * SIGMA * SIGMA));
        }
        error += pow(map[voxel] - expected, 2);
        norm += expected * expected;
    }
    return sqrt(error / norm);
}

/* The groups have each kind of element that negates coordinates, and the periods each parity. */
static void blobs_are_recovered_in_each_kind_of_group(void **state)
{
    (void)state;
    static const struct {
        const char *group;
        size_t side;
        const char *isa;
    } cases[] = {{"C1", 24, ""},      {"C2", 24, "avx2"}, {"D3", 23, "portable"}, {"D3:y", 26, ""},
                 {"C3v", 25, "avx2"}, {"S4", 24, ""},     {"I2", 30, ""},         {"I", 28, ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(setenv("POLYBASIS_ISA", cases[i].isa, 1), 0);
        pb_group *group = new_group(cases[i].group);
        scene made = new_scene(cases[i].group, cases[i].side, 960 / (size_t)pb_group_order(group));
        float *map = new_map(&made, NULL);
        assert_near(error_of(&made, map), 0, 3e-2); /* the ridges shrink it by 1e-2 */
        free(map);
        free_scene(&made);
        pb_group_free(group);
    }
}

static double relative_difference(size_t count, const float *actual, double scale,
                                  const float *expected)
{
    double error = 0;
    double norm = 0;
    for (size_t i = 0; i < count; i++) {
        error += pow(scale * actual[i] - expected[i], 2);
        norm += pow(expected[i], 2);
    }
    return sqrt(error / norm);
}

static void the_equations_of_two_halves_add_up_to_those_of_the_whole(void **state)
{
    (void)state;
    scene made = new_scene("C3", 9, 10);
    const size_t size = pb_reconstruction_size(made.side);
    float *parts[3] = {new_equations(&made, 0, 4, NULL), new_equations(&made, 4, 6, NULL),
                       new_equations(&made, 0, 10, NULL)};
    for (size_t i = 0; i < size; i++) {
        parts[0][i] += parts[1][i];
    }
    assert_near(parts[2][0], 30, 0);
    assert_near(relative_difference(size, parts[0], 1, parts[2]), 0, 2e-6);
    for (int i = 0; i < 3; i++) {
        free(parts[i]);
    }
    free_scene(&made);
}

/* The equations are written here as doc/formats.md gives them: T is 2 at r = 0, so x = B/2. */
static void stored_equations_are_solved(void **state)
{
    (void)state;
    enum {
        SIDE = 12,
        VOXELS = SIDE * SIDE * SIDE,
        WEIGHTS = SIDE * SIDE * (SIDE / 2 + 1)
    };
    float *equations = new_floats(5 * (size_t)VOXELS);
    size_t size = 0;
    equations[size++] = 1e6F;
    for (size_t voxel = 0; voxel < VOXELS; voxel++) {
        double x[3];
        position_of(SIDE, voxel, x);
        equations[size++] = (float)exp(-(dot(x, x) + x[0]) / 4);
    }
    for (int node = 0; node < (SIDE + 1) * 4 * SIDE * SIDE; node++) {
        const int j[3] = {node % (2 * SIDE) - SIDE, node / (2 * SIDE) % (2 * SIDE) - SIDE,
                          node / (4 * SIDE * SIDE)};
        if (j[0] * j[0] + j[1] * j[1] + j[2] * j[2] <= (SIDE + 3) * (SIDE + 3)) {
            equations[size++] = 2;
        }
    }
    float map[VOXELS];
    float weights[WEIGHTS];
    assert_ok(pb_reconstruct(SIDE, equations, size, 0.5, NULL, map, VOXELS, weights, WEIGHTS));
    for (size_t voxel = 0; voxel < VOXELS; voxel++) {
        double x[3];
        position_of(SIDE, voxel, x);
        assert_near(dot(x, x) <= 9 ? map[voxel] - equations[1 + voxel] / 2 : 0, 0, 2e-3);
        assert_near(dot(x, x) >= 36 ? map[voxel] : 0, 0, 0);
    }
    assert_near(weights[1], 2 * 2.0 / VOXELS, 1e-9);
    assert_refused(pb_reconstruct(SIDE - 1, equations, size, 0.5, NULL, map, VOXELS, NULL, 0),
                   PB_ERROR_MISMATCH, "side 11");
    assert_refused(pb_reconstruct(SIDE, equations, size, 6, NULL, map, VOXELS, NULL, 0),
                   PB_ERROR_ARGUMENT, "cycle a voxel");
    free(equations);
}

static void the_weights_of_one_sample_lie_at_its_frequency(void **state)
{
    (void)state;
    enum {
        SIDE = 16,
        COLUMNS = SIDE / 2 + 1,
        WEIGHTS = SIDE * SIDE * COLUMNS
    };
    scene one = new_scene("C1", SIDE, 1);
    memcpy(one.poses, (double[8]){0.6, 0, -0.8, 0, 0, 1, 0, 0}, 8 * sizeof(double));
    memcpy(one.frequencies, (double[2]){5.0 / SIDE, 2.0 / SIDE}, 2 * sizeof(double));
    one.n_frequencies = 1;
    one.filters[0] = 3;
    float *equations = new_equations(&one, 0, 1, NULL);
    float map[SIDE * SIDE * SIDE];
    float weights[WEIGHTS];
    assert_ok(pb_reconstruct(SIDE, equations, pb_reconstruction_size(SIDE), 0.5, NULL, map,
                             COUNT_OF(map), weights, WEIGHTS));
    double sum = 0;
    size_t peak = 0;
    for (size_t i = 0; i < WEIGHTS; i++) {
        sum += weights[i];
        peak = weights[i] > weights[peak] ? i : peak;
    }
    assert_int_equal(peak, ((SIDE - 4) * SIDE + 2) * COLUMNS + 3);
    assert_near(sum, 9, 0.9); /* the negative lobes of W, a few per cent, are cut off */
    free(equations);
    free_scene(&one);
}

/* One grid of floats would be off by 4e-5. */
static void half_a_million_images_do_not_drift(void **state)
{
    (void)state;
    scene made = new_scene("C1", 3, 1000);
    made.n_frequencies = 1;
    const size_t size = pb_reconstruction_size(made.side);
    float *once = new_equations(&made, 0, 1000, NULL);
    pb_reconstruction *sums = NULL;
    assert_ok(pb_reconstruction_new(made.side, NULL, &sums));
    for (int calls = 1; calls <= 500; calls++) {
        assert_ok(add(sums, &made, 0, 1000));
        if (calls % 250 == 0) {
            float *many = equations_of(sums, &made);
            assert_near(relative_difference(size, many, 1.0 / calls, once), 0, 1e-5);
            free(many);
        }
    }
    const int flag = 1;
    pb_set_cancel_flag(&flag);
    const pb_status status = add(sums, &made, 0, 1000);
    pb_set_cancel_flag(NULL);
    assert_int_equal(status, PB_ERROR_CANCELLED);
    pb_reconstruction_free(sums);
    free(once);
    free_scene(&made);
}

static void no_bit_depends_on_the_threads(void **state)
{
    (void)state;
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, 3));
    scene made = new_scene("C3", 32, 100);
    float *maps[2] = {new_map(&made, NULL), new_map(&made, options)};
    assert_memory_equal(maps[0], maps[1], made.side * made.side * made.side * sizeof(float));
    free(maps[0]);
    free(maps[1]);
    free_scene(&made);
    pb_options_free(options);
}

static void every_small_box_gives_a_finite_map_and_no_images_give_zeros(void **state)
{
    (void)state;
    for (size_t side = 1; side <= 9; side++) {
        scene made = new_scene(side % 2 == 0 ? "D2" : "C3", side, side % 3 * 4);
        float *map = new_map(&made, NULL);
        for (size_t i = 0; i < side * side * side; i++) {
            assert_true(made.n_images == 0 ? map[i] == 0 : isfinite(map[i]));
        }
        free(map);
        free_scene(&made);
    }
}

/* RELION's matrix is Rz(-psi) Ry(-tilt) Rz(-rot), in active rotations. */
static void euler_angles_turn_the_axes_about_z_y_and_z(void **state)
{
    (void)state;
    const double angles[3] = {25, 110, -400};
    double pose[8];
    assert_ok(pb_poses_from_euler(1, angles, (double[]){1.5, -2}, pose, 8));
    for (int column = 0; column < 3; column++) {
        double point[3] = {column == 0, column == 1, column == 2};
        for (int turn = 0; turn < 3; turn++) {
            double rotation[9];
            double turned[3];
            axis_rotation((double[]){0, turn == 1, turn != 1}, angles[turn] * M_PI / 180, rotation);
            rotate_points_back(rotation, 1, point, turned);
            memcpy(point, turned, sizeof point);
        }
        assert_all_near(((double[]){pose[column], pose[4 + column]}), point, 2, 1e-14);
    }
    assert_all_near(((double[]){pose[3], pose[7]}), ((double[]){-1.5, 2}), 2, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blobs_are_recovered_in_each_kind_of_group),
        cmocka_unit_test(the_equations_of_two_halves_add_up_to_those_of_the_whole),
        cmocka_unit_test(stored_equations_are_solved),
        cmocka_unit_test(the_weights_of_one_sample_lie_at_its_frequency),
        cmocka_unit_test(half_a_million_images_do_not_drift),
        cmocka_unit_test(no_bit_depends_on_the_threads),
        cmocka_unit_test(every_small_box_gives_a_finite_map_and_no_images_give_zeros),
        cmocka_unit_test(euler_angles_turn_the_axes_about_z_y_and_z),
    };
    return RUN_TESTS(tests);
}
