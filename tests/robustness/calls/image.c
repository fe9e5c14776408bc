/* Projection images. */
#include "maps.h"

#include <math.h>

enum {
    N_FREQUENCIES = 7
};

#define N_SAMPLES (t->n_sets * N_FREQUENCIES)
#define MAP_FLOATS ((size_t)N_SLICED_MAPS * SLICED_SIDE * SLICED_SIDE * SLICED_SIDE)
#define SIDE_AND_MAPS                                                                              \
    size_in(t, SLICED_SIDE, PB_MAX_IMAGE_SIDE), size_in(t, N_SLICED_MAPS, PB_MAX_SLICED_MAPS)
#define VOXELS ((size_t)SLICED_SIDE * SLICED_SIDE * SLICED_SIDE)
#define STATE_SIZE pb_backprojection_export_size(t->scene->backprojection)
#define EQUATIONS_SIZE pb_reconstruction_size(SLICED_SIDE)
#define FREQUENCIES count_in(t, N_FREQUENCIES, 2), frequencies_in(t)
#define SLICES                                                                                     \
    count_in(t, t->n_sets, 8), poses_in(t), FREQUENCIES,                                           \
        t->wants_all ? lend_floats(t, N_SAMPLES, NULL) : NULL

static size_t size_in(trial *t, int size, int most)
{
    return (size_t)ranged(t, size, 1, most);
}

static const double *frequencies_in(trial *t)
{
    double *frequencies = new_doubles(2 * (size_t)N_FREQUENCIES);
    for (int i = 0; i < 2 * N_FREQUENCIES; i++) {
        frequencies[i] = 0.15 * random_normal(&t->random);
    }
    return given_in(t, frequencies, 2 * (size_t)N_FREQUENCIES);
}

static const double *poses_in(trial *t)
{
    double *poses = new_normals(&t->random, 8 * t->n_sets);
    for (size_t image = 0; image < t->n_sets; image++) {
        double rotation[9];
        random_rotation(&t->random, rotation);
        for (size_t i = 0; i < 6; i++) {
            poses[8 * image + i + i / 3] = rotation[i];
        }
    }
    return given_in(t, poses, 8 * t->n_sets);
}

static const float *floats_in(trial *t, size_t count)
{
    return count == 0 ? NULL : required(t, lend_floats(t, count, NULL));
}

static void add_floats(trial *t, size_t count, const float *values)
{
    for (size_t i = 0; i < count; i++) {
        add_result(t, values[i]);
    }
}

static void describe_slicer(trial *t, const void *slicer)
{
    const double pose[8] = {0.6, 0, 0.8, 1, 0, 1, 0, 2};
    float image[2 * N_SLICED_MAPS] = {0};
    expect_ok(
        t, pb_slicer_apply(slicer, 1, pose, 1, (double[]){0.2, 0.3}, NULL, image, COUNT_OF(image)));
    add_floats(t, COUNT_OF(image), image);
}
HANDLE_KIND(slicer);

static void describe_backprojection(trial *t, const void *sums)
{
    float maps[MAP_FLOATS] = {0};
    expect_ok(t, pb_backprojection_maps(sums, NULL, maps, MAP_FLOATS));
    add_floats(t, MAP_FLOATS, maps);
}
HANDLE_KIND(backprojection);

static pb_backprojection *sums_to_change(trial *t)
{
    pb_backprojection *sums = NULL;
    ASIDE(expect_ok(t, pb_backprojection_new(SLICED_SIDE, N_SLICED_MAPS, NULL, &sums)));
    ASIDE(lend_handle(t, &backprojection_kind, sums));
    return required(t, t->handle.backprojection);
}

static const double *state_in(trial *t)
{
    double *state = new_doubles(STATE_SIZE);
    ASIDE(
        expect_ok(t, pb_backprojection_export(t->scene->backprojection, NULL, state, STATE_SIZE)));
    return stored_in(t, state, STATE_SIZE);
}

static float *new_equations(trial *t, pb_reconstruction *sums)
{
    float *equations = (void *)new_doubles(EQUATIONS_SIZE);
    expect_ok(t,
              pb_reconstruction_equations(sums, t->scene->group, NULL, equations, EQUATIONS_SIZE));
    return equations;
}

static void describe_reconstruction(trial *t, const void *sums)
{
    float *equations = new_equations(t, (pb_reconstruction *)sums);
    add_floats(t, EQUATIONS_SIZE, equations);
    free(equations);
}
HANDLE_KIND(reconstruction);

static pb_reconstruction *new_reconstruction(trial *t)
{
    const double pose[8] = {0.6, 0, 0.8, 1, 0, 1, 0, 2};
    pb_reconstruction *sums = NULL;
    expect_ok(t, pb_reconstruction_new(SLICED_SIDE, NULL, &sums));
    expect_ok(t,
              pb_reconstruction_add(sums, 1, pose, 1, (double[]){0.2, 0.3}, NULL, (float[]){1, 2}));
    return sums;
}

static pb_reconstruction *reconstruction_to_change(trial *t)
{
    ASIDE(lend_handle(t, &reconstruction_kind, new_reconstruction(t)));
    return required(t, t->handle.reconstruction);
}

static const float *equations_in(trial *t)
{
    pb_reconstruction *sums = NULL;
    float *equations = NULL;
    ASIDE(sums = new_reconstruction(t); equations = new_equations(t, sums);
          pb_reconstruction_free(sums));
    if (spoils(t, ONLY(PB_ERROR_NOT_FINITE))) {
        equations[draw_spoiling(t, EQUATIONS_SIZE)] = NAN;
    }
    const float *lent = lend_input(t, FLOATS, equations, EQUATIONS_SIZE);
    free(equations);
    return required(t, lent);
}

/* The equations fix the side, so a spoiled one may also be a mismatch. */
static size_t equations_side_in(trial *t)
{
    return spoils(t, ONLY(PB_ERROR_ARGUMENT) | ONLY(PB_ERROR_MISMATCH))
               ? draw_spoiling(t, SLICED_SIDE)
               : SLICED_SIDE;
}

static const double *microscopes_in(trial *t)
{
    const double usual[9] = {15000, 14000, 30, 300, 2.7, 0.1, 10, 50, 1};
    double *parameters = new_doubles(9 * t->n_sets);
    for (size_t i = 0; i < 9 * t->n_sets; i++) {
        parameters[i] = usual[i % 9] * (0.5 + random_uniform(&t->random));
    }
    return given_in(t, parameters, 9 * t->n_sets);
}

CALL(pb_slicer_new, SIDE_AND_MAPS, floats_in(t, MAP_FLOATS), options_in(t),
     NEW(slicer, &slicer_kind));
FREES_NULL(pb_slicer_free);
CALL(pb_slicer_apply, SCENE(slicer), SLICES, OUT(FLOATS, N_SAMPLES * 2 * N_SLICED_MAPS));
CALL(pb_backprojection_new, SIDE_AND_MAPS, options_in(t),
     NEW(backprojection, &backprojection_kind));
FREES_NULL(pb_backprojection_free);
CALL(pb_backprojection_add, sums_to_change(t), SLICES, floats_in(t, N_SAMPLES * 2 * N_SLICED_MAPS));
CALL(pb_backprojection_maps, SCENE(backprojection), options_in(t), OUT(FLOATS, MAP_FLOATS));
CALL(pb_backprojection_merge, sums_to_change(t), SCENE(backprojection), options_in(t));
GETTER(pb_backprojection_export_size, 0, SCENE(backprojection));
CALL(pb_backprojection_export, SCENE(backprojection), options_in(t), OUT(DOUBLES, STATE_SIZE));
CALL(pb_backprojection_import, sums_to_change(t), state_in(t), stored_length_in(t, STATE_SIZE));
CALL(pb_poses_from_euler, SETS(3), optional_normals_in(t, 2 * t->n_sets),
     OUT(DOUBLES, 8 * t->n_sets));
CALL(pb_reconstruction_new, size_in(t, SLICED_SIDE, PB_MAX_IMAGE_SIDE), options_in(t),
     NEW(reconstruction, &reconstruction_kind));
FREES_NULL(pb_reconstruction_free);
CALL(pb_reconstruction_add, reconstruction_to_change(t), SLICES, floats_in(t, N_SAMPLES * 2));
GETTER(pb_reconstruction_size, 0, size_in(t, SLICED_SIDE, PB_MAX_IMAGE_SIDE));
CALL(pb_reconstruction_equations, reconstruction_to_change(t), SCENE(group), options_in(t),
     OUT(FLOATS, EQUATIONS_SIZE));
CALL(pb_reconstruct, equations_side_in(t), equations_in(t), stored_length_in(t, EQUATIONS_SIZE),
     real_in(t, 0.4, 0, 0.5), options_in(t), OUT(FLOATS, VOXELS),
     WANTED_OUT(FLOATS, VOXELS / SLICED_SIDE * (SLICED_SIDE / 2 + 1)));
CALL(pb_ctf, count_in(t, t->n_sets, 9), microscopes_in(t), FREQUENCIES,
     optional_normals_in(t, N_FREQUENCIES), OUT(FLOATS, N_SAMPLES));
