/* Filters and resamples a cube of a map. The filter is separable: along z, then x, then y. */
#include "symmetry/cube.h"

#include "base/error.h"
#include "fourier/kaiser.h"

#include <math.h>
#include <string.h>

enum {
    COLUMNS_AT_ONCE = 16
};

/* A Kaiser-windowed sinc of this half width, in the cube's voxels, is good to 1e-3. */
static const double SINC_REACH = 5;
static const double KAISER_BETA = 6.2;
static const double GAUSSIAN_REACH = 3;

/* Voxel i of the cube is the sum of weights[i][t] times voxel first[i] + t of the map. */
typedef struct filter {
    size_t taps;
    size_t *first;
    float *weights;
} filter;

typedef struct resampling {
    const pbi_cube *cube;
    const pbi_map *map;
    filter filters[3];
    size_t first_row;
    float *slices; /* [row of the map][z of the cube][x of the cube] */
} resampling;

pbi_cube pbi_cube_around(const double centre[3], double radius, double step, double blur)
{
    const size_t half = (size_t)ceil(radius / step) + 1;
    pbi_cube cube = {.side = 2 * half + 1, .step = step, .blur = blur};
    for (int axis = 0; axis < 3; axis++) {
        cube.origin[axis] = round(centre[axis] - (double)half * step);
    }
    return cube;
}

void pbi_cube_point(const pbi_cube *cube, const double in_map[3], double in_cube[3])
{
    for (int axis = 0; axis < 3; axis++) {
        in_cube[axis] = (in_map[axis] - cube->origin[axis]) / cube->step;
    }
}

static double reach_of(const pbi_cube *cube)
{
    return cube->blur > 0 ? GAUSSIAN_REACH * cube->blur : cube->step > 1 ? SINC_REACH : 0.5;
}

/* The filter at t voxels of the cube from its middle. Its integral is 1. */
static double kernel(const pbi_cube *cube, double t)
{
    const double across = t / reach_of(cube);
    if (fabs(across) >= 1) {
        return 0;
    }
    if (cube->blur > 0) {
        return exp(-0.5 * pow(t / cube->blur, 2)) / (sqrt(2 * M_PI) * cube->blur);
    }
    const long double window =
        pbi_bessel_i0(KAISER_BETA * sqrt(1 - across * across)) / pbi_bessel_i0(KAISER_BETA);
    return t == 0 ? 1 : sin(M_PI * t) / (M_PI * t) * (double)window;
}

static void fill_filter(const resampling *work, int axis)
{
    const pbi_cube *cube = work->cube;
    const filter *along = &work->filters[axis];
    const double last = (double)(work->map->box[axis] - along->taps);
    for (size_t i = 0; i < cube->side; i++) {
        const double at = cube->origin[axis] + cube->step * (double)i;
        along->first[i] = (size_t)fmin(fmax(ceil(at - reach_of(cube) * cube->step), 0), last);
        for (size_t t = 0; t < along->taps; t++) {
            const double offset = ((double)(along->first[i] + t) - at) / cube->step;
            along->weights[i * along->taps + t] = (float)(kernel(cube, offset) / cube->step);
        }
    }
}

static void add_scaled(size_t count, float weight, const float *restrict from, float *restrict to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] += weight * from[i];
    }
}

/* The map's voxels that the filter of an axis reads. */
static size_t span(const resampling *work, int axis)
{
    const filter *along = &work->filters[axis];
    return along->first[work->cube->side - 1] + along->taps - along->first[0];
}

/* A weighted sum of lines that follow each other, kept in registers a few columns at a time. */
static void sum_lines(size_t n_lines, const float *weights, const float *lines, size_t width,
                      float *sum)
{
    for (size_t first = 0; first < width; first += COLUMNS_AT_ONCE) {
        float sums[COLUMNS_AT_ONCE] = {0};
        for (size_t line = 0; line < n_lines; line++) {
            for (int i = 0; i < COLUMNS_AT_ONCE; i++) {
                sums[i] += weights[line] * lines[line * width + first + i];
            }
        }
        memcpy(sum + first, sums, sizeof sums);
    }
}

/* The floats of a thread: the plane, one line of sums, and the plane with z done, transposed. */
static size_t scratch_size(size_t side, size_t width, size_t height)
{
    return pbi_round_up(width, COLUMNS_AT_ONCE) * (height + 1) +
           (width + 1) * pbi_round_up(side, COLUMNS_AT_ONCE);
}

/* One plane of constant y. */
static void filter_slice(void *context, size_t row, void *scratch)
{
    const resampling *work = context;
    const pbi_map *map = work->map;
    const filter *x = &work->filters[0];
    const filter *z = &work->filters[2];
    const size_t side = work->cube->side;
    const size_t width = span(work, 0);
    const size_t stride = pbi_round_up(width, COLUMNS_AT_ONCE);
    const size_t side_stride = pbi_round_up(side, COLUMNS_AT_ONCE);
    float *plane = memset(scratch, 0, scratch_size(side, width, span(work, 2)) * sizeof *plane);
    float *line = plane + span(work, 2) * stride;
    float *columns = line + stride;
    float *column = columns + width * side_stride;

    const float gain = (float)map->gain;
    const float background = (float)(map->background * map->gain);
    const float top = map->ceiling > 0 ? map->ceiling : INFINITY;
    /* The tails of a simulated map are subnormal, which makes arithmetic many times slower. */
    const float negligible = (float)(1e-15 / map->gain);
    for (size_t k = 0; k < span(work, 2); k++) {
        const size_t map_row = (z->first[0] + k) * map->box[1] + work->first_row + row;
        const float *voxels = map->voxels + map_row * map->box[0] + x->first[0];
        for (size_t i = 0; i < width; i++) {
            plane[k * stride + i] = fabsf(voxels[i]) > negligible ? voxels[i] : 0;
        }
        for (size_t i = 0; i < width; i++) {
            const float density = plane[k * stride + i] * gain - background;
            plane[k * stride + i] = density > top ? top : density < -top ? -top : density;
        }
    }
    for (size_t k = 0; k < side; k++) {
        sum_lines(z->taps, z->weights + k * z->taps, plane + (z->first[k] - z->first[0]) * stride,
                  stride, line);
        for (size_t i = 0; i < width; i++) {
            columns[i * side_stride + k] = line[i];
        }
    }
    float *slice = work->slices + row * side * side;
    for (size_t i = 0; i < side; i++) {
        sum_lines(x->taps, x->weights + i * x->taps,
                  columns + (x->first[i] - x->first[0]) * side_stride, side_stride, column);
        for (size_t k = 0; k < side; k++) {
            slice[k * side + i] = column[k];
        }
    }
}

static void filter_across_slices(const resampling *work)
{
    const size_t side = work->cube->side;
    const filter *y = &work->filters[1];
    memset(work->cube->voxels, 0, pbi_cube_size(work->cube) * sizeof(float));
    for (size_t j = 0; j < side; j++) {
        for (size_t tap = 0; tap < y->taps; tap++) {
            const float *slice = work->slices + (y->first[j] + tap - work->first_row) * side * side;
            for (size_t k = 0; k < side; k++) {
                add_scaled(side, y->weights[j * y->taps + tap], slice + k * side,
                           work->cube->voxels + (k * side + j) * side);
            }
        }
    }
}

/* Returns the floats that each thread needs besides. */
static size_t reserve(resampling *work, pbi_arena *arena)
{
    const pbi_cube *cube = work->cube;
    const size_t taps = (size_t)(2 * reach_of(cube) * cube->step) + 1;
    const size_t longest = (size_t)((double)cube->side * cube->step) + taps;
    for (int axis = 0; axis < 3; axis++) {
        filter *along = &work->filters[axis];
        along->taps = pbi_min(taps, work->map->box[axis]);
        along->first = pbi_arena_take(arena, cube->side, sizeof(size_t));
        along->weights = pbi_arena_take(arena, cube->side * along->taps, sizeof(float));
    }
    const size_t n_rows = pbi_min(longest, work->map->box[1]);
    work->slices = pbi_arena_take(arena, pbi_mul3(n_rows, cube->side, cube->side), sizeof(float));
    return scratch_size(cube->side, pbi_min(longest, work->map->box[0]),
                        pbi_min(longest, work->map->box[2]));
}

pb_status pbi_cube_fill(const pbi_cube *cube, const pbi_map *map, pbi_job *job, double share)
{
    resampling work = {.cube = cube, .map = map};
    pbi_arena arena = {0};
    const size_t scratch_bytes = pbi_mul(reserve(&work, &arena), sizeof(float));
    PBI_TRY(pbi_job_allocate(job, "This search", pbi_job_scratch(job, map->box[1], scratch_bytes),
                             &arena));
    reserve(&work, &arena);
    for (int axis = 0; axis < 3; axis++) {
        fill_filter(&work, axis);
    }
    work.first_row = work.filters[1].first[0];
    const pbi_loop loop = {.n_tasks = span(&work, 1),
                           .scratch_bytes = scratch_bytes,
                           .run = filter_slice,
                           .context = &work};
    const pb_status status = pbi_job_loop(job, share, loop);
    if (status == PB_OK) {
        filter_across_slices(&work);
    }
    pbi_free(arena.base);
    return status;
}
