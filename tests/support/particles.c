#include "particles.h"

#include "groups.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static const double WIDTH = 0.9; /* of a blob, in voxels */
/* As shares of the side. */
static const double MEAN_PLACES[2][3] = {{0.21, 0.05, 0.11}, {-0.04, 0.13, -0.19}};
static const double CHANGE_PLACE[3] = {0.06, -0.17, 0.14};

typedef struct blob {
    double place[3];
    double height;
} blob;

float *new_floats(size_t count)
{
    return (void *)new_doubles(count / 2 + 1);
}

void random_pose(uint64_t *state, double pose[8])
{
    double rotation[9];
    random_rotation(state, rotation);
    for (size_t i = 0; i < 8; i++) {
        pose[i] = i % 4 == 3 ? random_normal(state) : rotation[i / 4 * 3 + i % 4];
    }
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static blob turned_blob(const double rotation[9], const double shares[3], size_t side,
                        double height)
{
    blob made = {.height = height};
    for (size_t axis = 0; axis < 3; axis++) {
        made.place[axis] = (double)side * dot(rotation + 3 * axis, shares);
    }
    return made;
}

static void add_to_both_maps(const particles *of, blob one, float *maps)
{
    const size_t middle = of->side / 2;
    for (size_t voxel = 0; voxel < of->n_voxels; voxel++) {
        double offset[3];
        for (size_t axis = 0, rest = voxel; axis < 3; axis++, rest /= of->side) {
            offset[axis] = (double)(rest % of->side) - (double)middle - one.place[axis];
        }
        maps[voxel] += (float)(one.height * exp(-dot(offset, offset) / (2 * WIDTH * WIDTH)));
        maps[of->n_voxels + voxel] = maps[voxel];
    }
}

static void add_to_image(const particles *of, blob one, size_t image)
{
    const double *pose = of->poses + 8 * image;
    const double seen[2] = {dot(pose, one.place) + pose[3], dot(pose + 4, one.place) + pose[7]};
    const double mass = one.height * pow(2 * M_PI * WIDTH * WIDTH, 1.5);
    for (size_t f = 0; f < of->n_frequencies; f++) {
        const double *k = of->frequencies + 2 * f;
        const size_t sample = image * of->n_frequencies + f;
        const double complex value =
            mass * of->filters[sample] *
            cexp(-2 * M_PI * M_PI * WIDTH * WIDTH * (k[0] * k[0] + k[1] * k[1]) -
                 2 * M_PI * I * (k[0] * seen[0] + k[1] * seen[1]));
        of->images[2 * sample] += (float)creal(value);
        of->images[2 * sample + 1] += (float)cimag(value);
    }
}

static void list_half_plane(particles *made)
{
    const int side = (int)made->side;
    made->frequencies = new_doubles(made->side * made->side * 2);
    for (int y = -side / 2; y <= side / 2; y++) {
        for (int x = y > 0 ? 0 : 1; 4 * (x * x + y * y) < side * side; x++) {
            /* The stretch keeps samples off the circle at which rounding decides on their use. */
            made->frequencies[2 * made->n_frequencies] = 0.99 * x / side;
            made->frequencies[2 * made->n_frequencies++ + 1] = 0.99 * y / side;
        }
    }
}

particles new_particles(const pb_group *group, size_t side, size_t count, double height)
{
    particles made = {.group = group, .side = side, .n_voxels = side * side * side, .count = count};
    list_half_plane(&made);
    const size_t n_samples = 2 * count * made.n_frequencies;
    made.poses = new_doubles(16 * count);
    made.filters = new_floats(n_samples);
    made.images = new_floats(2 * n_samples);
    made.means = new_floats(2 * made.n_voxels);
    made.changes = new_floats(2 * made.n_voxels);

    uint64_t state = side;
    for (size_t i = 0; i < n_samples; i++) {
        made.filters[i] = (float)sin(2 * M_PI * random_uniform(&state));
        made.images[2 * i] = (float)random_normal(&state);
        made.images[2 * i + 1] = (float)random_normal(&state);
    }
    const size_t order = (size_t)pb_group_order(group);
    double *rotations = new_rotations(group);
    add_to_both_maps(&made, turned_blob(rotations, CHANGE_PLACE, side, height), made.changes);
    for (size_t image = 0; image < 2 * count; image++) {
        random_pose(&state, made.poses + 8 * image);
        const double *rotation = rotations + 9 * (random_bits(&state) % order);
        if (image % 2 == 0) {
            add_to_image(&made, turned_blob(rotation, CHANGE_PLACE, side, height), image);
        }
    }
    for (size_t i = 0; i < 2 * order; i++) {
        const blob one =
            turned_blob(rotations + 9 * (i / 2), MEAN_PLACES[i % 2], side, 1 / sqrt((double)order));
        add_to_both_maps(&made, one, made.means);
        for (size_t image = 0; image < 2 * count; image++) {
            add_to_image(&made, one, image);
        }
    }
    free(rotations);
    return made;
}

void free_particles(particles *made)
{
    free(made->frequencies);
    free(made->poses);
    free(made->filters);
    free(made->images);
    free(made->means);
    free(made->changes);
}

void add_particles(pb_pass *pass, const particles *of, size_t first, size_t end)
{
    for (int half = 0; half < 2; half++) {
        const size_t image = (size_t)half * of->count + first;
        const size_t sample = image * of->n_frequencies;
        assert_ok(pb_pass_add(pass, half, end - first, of->poses + 8 * image, of->filters + sample,
                              of->images + 2 * sample, NULL, NULL, NULL, NULL, 0));
    }
}

pb_pass *new_full_pass(const pb_model *model, const particles *of, const pb_options *options)
{
    pb_pass *pass = NULL;
    assert_ok(pb_pass_new(model, options, &pass));
    add_particles(pass, of, 0, of->count);
    return pass;
}

pb_model *step_model(pb_model *model, const particles *of, int parts, const pb_options *options)
{
    pb_pass *pass = new_full_pass(model, of, options);
    pb_model_free(model);
    pb_model *next = NULL;
    assert_ok(pb_pass_step(pass, parts, 1, options, &next));
    pb_pass_free(pass);
    return next;
}

pb_model *new_rigid_model(const particles *of, int n_steps, const pb_options *options)
{
    pb_model *model = NULL;
    assert_ok(pb_model_new(of->group, of->side, of->n_frequencies, of->frequencies, 1, of->means,
                           options, &model));
    for (int step = 0; step < n_steps; step++) {
        model = step_model(model, of, PB_STEP_MEAN, options);
    }
    return model;
}

void count_low_modes(const pb_group *group, int *counts)
{
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        counts[irrep] = irrep == 0 || pb_irrep_multiplicity(group, irrep, 1) > 0;
    }
}
