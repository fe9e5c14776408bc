/*
 * Rotates and shifts a map by interpolating with B-splines of degree 5 (Unser, Aldroubi and Eden,
 * 1993). A recursive filter first converts the voxels to the splines' coefficients, so that the sum
 * passes through every voxel. At half the Nyquist frequency, its error is 0.2%.
 */
#include "ball/crop.h"
#include "ball/job.h"
#include "ball/scale.h"
#include "base/check.h"
#include "wigner/rotation.h"

#include <math.h>

enum {
    TAPS = 6,
    WIDE_TAPS = 8, /* along x, for whole vectors */
    /* Zeros around the box, through which the filter's response falls below 1e-4. */
    PADDING = 12
};

/* Added everywhere, so that the filter does not decay into subnormal numbers, which are slow. */
static const float FLOOR = 1e-18F;
static const double POLES[2] = {-0.4305753470999738, -0.0430962882032647};

typedef struct movement {
    const pbi_crop *source;
    const pbi_crop *target;
    const float *map;
    double scale;
    double rotation[9];
    size_t sides[3]; /* with the padding */
    float *coeffs;
    float *moved;
} movement;

/* Filters `width` lines at once. Their neighbouring entries are `stride` apart. */
static void filter_lines(float *lines, size_t length, size_t stride, size_t width)
{
    for (int p = 0; p < 2; p++) {
        const float pole = (float)POLES[p];
        const float gain = (1 - pole) * (1 - pole);
        for (size_t i = 1; i < length; i++) {
            for (size_t k = 0; k < width; k++) {
                lines[i * stride + k] += pole * lines[(i - 1) * stride + k];
            }
        }
        for (size_t i = length - 1; i-- > 0;) {
            for (size_t k = 0; k < width; k++) {
                lines[i * stride + k] =
                    gain * lines[i * stride + k] + pole * lines[(i + 1) * stride + k];
            }
        }
    }
}

static void filter_plane(void *context, size_t k, void *scratch)
{
    (void)scratch;
    const movement *work = context;
    const size_t *box = work->source->box;
    const size_t *sides = work->sides;
    float *plane = work->coeffs + (k + PADDING) * sides[1] * sides[0];
    for (size_t j = 0; j < box[1]; j++) {
        float *row = plane + (j + PADDING) * sides[0];
        for (size_t i = 0; i < box[0]; i++) {
            row[PADDING + i] =
                (float)(FLOOR + work->scale * work->map[(k * box[1] + j) * box[0] + i]);
        }
        filter_lines(row, sides[0], 1, 1);
    }
    filter_lines(plane, sides[1], sides[0], sides[0]);
}

static void filter_across_planes(void *context, size_t j, void *scratch)
{
    (void)scratch;
    const movement *work = context;
    const size_t *sides = work->sides;
    filter_lines(work->coeffs + j * sides[0], sides[2], sides[1] * sides[0], sides[0]);
}

/* The splines at -2 ... 3 voxels from the one below a point, which lies t past that voxel. */
static void spline_weights(float t, float weights[TAPS])
{
    static const float polynomials[TAPS][TAPS] = {
        {-1, 5, -10, 10, -5, 1},  {5, -20, 30, -20, 5, 0}, {-10, 20, 0, -20, 10, 0},
        {10, 20, -60, 20, 10, 0}, {-5, -50, 0, 50, 5, 0},  {1, 26, 66, 26, 1, 0},
    };
    for (int tap = 0; tap < TAPS; tap++) {
        float sum = 0;
        for (int power = 0; power < TAPS; power++) {
            sum = sum * t + polynomials[power][tap];
        }
        weights[tap] = sum / 120;
    }
}

static float interpolate(const movement *work, const double point[3])
{
    float weights[3][WIDE_TAPS] = {{0}};
    size_t first[3];
    for (int axis = 0; axis < 3; axis++) {
        if (!(point[axis] > -1 && point[axis] < (double)work->source->box[axis])) {
            return 0;
        }
        const size_t below = (size_t)(point[axis] + PADDING);
        spline_weights((float)(point[axis] + PADDING - (double)below), weights[axis]);
        first[axis] = below - 2;
    }
    float sums[WIDE_TAPS] = {0};
    for (size_t k = 0; k < TAPS; k++) {
        for (size_t j = 0; j < TAPS; j++) {
            const float weight = weights[2][k] * weights[1][j];
            const float *row = work->coeffs +
                               ((first[2] + k) * work->sides[1] + first[1] + j) * work->sides[0] +
                               first[0];
            for (int i = 0; i < WIDE_TAPS; i++) {
                sums[i] += weight * row[i];
            }
        }
    }
    float value = 0;
    for (int i = 0; i < TAPS; i++) {
        value += weights[0][i] * sums[i];
    }
    return value;
}

static void move_plane(void *context, size_t k, void *scratch)
{
    (void)scratch;
    const movement *work = context;
    const pbi_crop *target = work->target;
    float *out = work->moved + k * target->box[1] * target->box[0];
    for (size_t j = 0; j < target->box[1]; j++) {
        for (size_t i = 0; i < target->box[0]; i++) {
            const double offset[3] = {(double)i - target->centre[0], (double)j - target->centre[1],
                                      (double)k - target->centre[2]};
            double point[3];
            pbi_rotate_vector(work->rotation, offset, point);
            for (int axis = 0; axis < 3; axis++) {
                point[axis] += work->source->centre[axis];
            }
            *out++ = interpolate(work, point);
        }
    }
}

static void reserve(movement *work, pbi_arena *arena)
{
    const size_t *sides = work->sides;
    work->coeffs = pbi_arena_take(arena, pbi_mul3(sides[0], sides[1], sides[2]), sizeof(float));
    work->moved = pbi_arena_take(arena, pbi_crop_map_size(work->target), sizeof(float));
}

static pb_status run(movement *work, pbi_job *job, float *out)
{
    const size_t *sides = work->sides;
    for (size_t i = 0; i < sides[0] * sides[1] * sides[2]; i++) {
        work->coeffs[i] = FLOOR;
    }
    PBI_TRY(pbi_job_loop(
        job, 0.1,
        (pbi_loop){.n_tasks = work->source->box[2], .run = filter_plane, .context = work}));
    PBI_TRY(pbi_job_loop(
        job, 0.05, (pbi_loop){.n_tasks = sides[1], .run = filter_across_planes, .context = work}));
    PBI_TRY(pbi_job_loop(
        job, 0.85,
        (pbi_loop){.n_tasks = work->target->box[2], .run = move_plane, .context = work}));
    PBI_TRY(pbi_job_finish(job));
    return pbi_crop_write(work->target, work->moved, work->scale, out);
}

pb_status pb_map_move(size_t nx, size_t ny, size_t nz, const double *centre, const float *map,
                      const double *rotation, size_t side, const pb_options *options, float *out,
                      size_t out_len)
{
    pbi_crop source;
    pbi_crop target;
    pbi_quaternion quaternion;
    double largest = 0;
    PBI_TRY(pbi_crop_place(nx, ny, nz, centre, 1, &source));
    PBI_TRY(pbi_crop_place(side, side, side, NULL, 2 * (double)side, &target));
    PBI_TRY(pbi_read_rotation(rotation, &quaternion, NULL));
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_crop_map_size(&target)));
    PBI_TRY(pbi_crop_measure_map(&source, map, &largest));

    movement work = {&source, &target, map, .scale = pbi_scale_for(largest)};
    pbi_quaternion_matrix(pbi_quaternion_inverse(quaternion), work.rotation);
    for (int axis = 0; axis < 3; axis++) {
        work.sides[axis] = source.box[axis] + (size_t)2 * PADDING;
    }
    pbi_job job = pbi_job_start(options, 1);
    pbi_arena arena = {0};
    reserve(&work, &arena);
    PBI_TRY(pbi_job_allocate(&job, "Moving this map", 0, &arena));
    reserve(&work, &arena);
    const pb_status status = run(&work, &job, out);
    pbi_free(arena.base);
    return status;
}
