/* Projection images. */
#include "maps.h"

enum {
    N_FREQUENCIES = 7
};

#define N_SAMPLES (t->n_sets * N_FREQUENCIES)
#define MAP_FLOATS ((size_t)N_SLICED_MAPS * SLICED_SIDE * SLICED_SIDE * SLICED_SIDE)
#define SIDE_AND_MAPS                                                                              \
    size_in(t, SLICED_SIDE, PB_MAX_IMAGE_SIDE), size_in(t, N_SLICED_MAPS, PB_MAX_SLICED_MAPS)
#define FREQUENCIES count_in(t, N_FREQUENCIES, 2), frequencies_in(t)
#define SLICES SETS(8), FREQUENCIES, t->wants_all ? lend_floats(t, N_SAMPLES, NULL) : NULL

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
CALL(pb_ctf, count_in(t, t->n_sets, 9), microscopes_in(t), FREQUENCIES,
     optional_normals_in(t, N_FREQUENCIES), OUT(FLOATS, N_SAMPLES));
