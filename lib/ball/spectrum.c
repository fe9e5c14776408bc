/* The Hartley transform of a cropped map to an oversampled grid, axis by axis, and its adjoint. */
#include "ball/spectrum.h"

#include "base/error.h"
#include "fourier/kaiser.h"

#include <math.h>
#include <string.h>

enum {
    LINE_FLOATS = PBI_CACHE_LINE / sizeof(float),
    CACHE_SETS = 64
};

/* How much finer than the ball needs the nodes lie. With 8 taps this leaves an error of 1e-6. */
static const double OVERSAMPLING = 1.5;

void pbi_spectrum_reserve(pbi_spectrum *spectrum, pbi_arena *arena, const pb_ball *ball,
                          const pbi_crop *crop)
{
    const size_t length = pbi_smooth_length((size_t)ceil(2 * OVERSAMPLING * ball->radius));
    const double spacing = 2 * M_PI * ball->radius / (double)length;
    const size_t half = (size_t)(pbi_ball_zero_limit(ball) / spacing) + PBI_TAPS / 2 + 1;
    const size_t side = 2 * half + 1;
    /* These strides give each row of a stencil another set of the first-level cache. */
    const size_t row_lines = pbi_ceil_div(side, LINE_FLOATS) | 1;
    const size_t plane_lines =
        pbi_round_up((side - PBI_TAPS) * row_lines, CACHE_SETS) + PBI_TAPS * row_lines;
    *spectrum = (pbi_spectrum){.crop = crop,
                               .isa = ball->basis->isa,
                               .half = half,
                               .side = side,
                               .spacing = spacing,
                               .n_planes = pbi_max(side, crop->count[2]),
                               .plane_stride = plane_lines * LINE_FLOATS,
                               .row_stride = row_lines * LINE_FLOATS};
    spectrum->taps = pbi_arena_take(arena, PBI_TAP_STEPS + 1, sizeof *spectrum->taps);
    pbi_fft_reserve(&spectrum->fft, arena, length);
    for (int axis = 0; axis < 3; axis++) {
        spectrum->gains[axis] = pbi_arena_take(arena, crop->count[axis], sizeof(double));
        spectrum->phases[axis] = pbi_arena_take(arena, half + 1, 2 * sizeof(double));
    }
}

void pbi_spectrum_prepare(const pbi_spectrum *spectrum)
{
    const pbi_crop *crop = spectrum->crop;
    /* No weight is below 1, so that their products stay clear of subnormal numbers. */
    const pbi_kaiser window =
        pbi_kaiser_unit_at(pbi_kaiser_for(PBI_TAPS, OVERSAMPLING), PBI_TAPS / 2.0);
    pbi_kaiser_tabulate(window, PBI_TAP_STEPS, (float *)spectrum->taps);
    pbi_fft_prepare(&spectrum->fft);
    const double per_voxel = 2 * M_PI / (double)spectrum->fft.length;
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < crop->count[axis]; i++) {
            spectrum->gains[axis][i] = pbi_kaiser_deconvolution(
                window, pbi_crop_offset(crop, axis, i), (double)spectrum->fft.length);
        }
        for (size_t j = 0; j <= spectrum->half; j++) {
            const double angle = per_voxel * (double)j * pbi_crop_offset(crop, axis, 0);
            spectrum->phases[axis][j][0] = cos(angle);
            spectrum->phases[axis][j][1] = sin(angle);
        }
    }
}

typedef struct pass {
    const pbi_spectrum *spectrum;
    bool is_adjoint;
    float *voxels; /* the caller's map, or for the adjoint the crop's own */
    double scale;
} pass;

/* The rows of a buffer lie an odd number of cache lines apart. */
static size_t padded(size_t width)
{
    return (pbi_ceil_div(width, LINE_FLOATS) | 1) * LINE_FLOATS;
}

/* The floats in each of a thread's two buffers. */
static size_t buffer_size(const pbi_spectrum *spectrum)
{
    const size_t *count = spectrum->crop->count;
    return pbi_max(pbi_max(spectrum->side, count[1]) * padded(count[0]),
                   count[0] * spectrum->row_stride);
}

static size_t scratch_bytes(const pbi_spectrum *spectrum)
{
    return pbi_fft_bytes(&spectrum->fft) + 2 * buffer_size(spectrum) * sizeof(float);
}

size_t pbi_spectrum_scratch(const pbi_spectrum *spectrum, const pbi_job *job)
{
    return pbi_job_scratch(job, spectrum->n_planes, scratch_bytes(spectrum));
}

/* to[j][i] = from[i][j] */
static void transpose(size_t rows, size_t columns, const float *from, size_t from_stride, float *to,
                      size_t to_stride)
{
    for (size_t first = 0; first < rows; first += LINE_FLOATS) {
        const size_t end = pbi_min(first + LINE_FLOATS, rows);
        for (size_t j = 0; j < columns; j++) {
            for (size_t i = first; i < end; i++) {
                to[j * to_stride + i] = from[i * from_stride + j];
            }
        }
    }
}

static void clear_plane(void *context, size_t plane, void *scratch)
{
    (void)scratch;
    const pbi_spectrum *spectrum = context;
    memset(spectrum->nodes + plane * spectrum->plane_stride, 0,
           spectrum->plane_stride * sizeof(float));
}

/* Along y and x, for one of the crop's planes. */
static void transform_plane(void *context, size_t plane, void *scratch)
{
    const pass *now = context;
    const pbi_spectrum *spectrum = now->spectrum;
    const size_t *count = spectrum->crop->count;
    if (plane >= count[2]) {
        /*
         * Touching these planes here spreads their page faults over many tasks, so that a cancel is
         * heard soon.
         */
        clear_plane((void *)spectrum, plane, scratch);
        return;
    }
    pbi_lines_fn *const transform = PBI_PICK_KERNEL(pbi_hartley_lines, spectrum->isa);
    float *buffer = (float *)((char *)scratch + pbi_fft_bytes(&spectrum->fft));
    const size_t stride = padded(count[0]);
    pbi_lines along_y = {1, count[0], buffer, stride, buffer, stride};
    const pbi_lines along_x = {0,
                               spectrum->side,
                               buffer + buffer_size(spectrum),
                               spectrum->row_stride,
                               spectrum->nodes + plane * spectrum->plane_stride,
                               spectrum->row_stride};
    if (now->is_adjoint) {
        along_y.voxels = now->voxels + plane * count[1] * count[0];
        along_y.voxel_stride = count[0];
        transform(spectrum, along_x, true, scratch);
        transpose(count[0], spectrum->side, along_x.voxels, along_x.voxel_stride, buffer, stride);
        transform(spectrum, along_y, true, scratch);
    } else {
        pbi_crop_read_plane(spectrum->crop, now->voxels, plane, now->scale, buffer, stride);
        transform(spectrum, along_y, false, scratch);
        transpose(spectrum->side, count[0], buffer, stride, along_x.voxels, along_x.voxel_stride);
        transform(spectrum, along_x, false, scratch);
    }
}

/* Along z, for one row of every plane, as far as a stencil can reach it. */
static void transform_columns(void *context, size_t row, void *scratch)
{
    const pass *now = context;
    const pbi_spectrum *spectrum = now->spectrum;
    const double half = (double)spectrum->half;
    const double reach =
        sqrt((half + 3) * (half + 3) - ((double)row - half) * ((double)row - half));
    const size_t first = (size_t)fmax(half - reach, 0) / LINE_FLOATS * LINE_FLOATS;
    const size_t end =
        pbi_min(pbi_round_up((size_t)(half + reach) + 1, LINE_FLOATS), spectrum->side);
    float *nodes = spectrum->nodes + row * spectrum->row_stride + first;
    const pbi_lines along_z = {2,     end - first,           nodes, spectrum->plane_stride,
                               nodes, spectrum->plane_stride};
    PBI_PICK_KERNEL(pbi_hartley_lines, spectrum->isa)(spectrum, along_z, now->is_adjoint, scratch);
    /* Whole vectors are read around the stencils, so the rest must be numbers. */
    for (size_t plane = 0; plane < spectrum->side && !now->is_adjoint; plane++) {
        float *line = nodes - first + plane * spectrum->plane_stride;
        memset(line, 0, first * sizeof *line);
        memset(line + end, 0, (spectrum->row_stride - end) * sizeof *line);
    }
}

static pb_status run_passes(pass work, pbi_job *job, double share)
{
    const size_t n_planes =
        work.is_adjoint ? work.spectrum->crop->count[2] : work.spectrum->n_planes;
    pbi_loop loops[2] = {{.n_tasks = n_planes, .run = transform_plane},
                         {.n_tasks = work.spectrum->side, .run = transform_columns}};
    for (int i = 0; i < 2; i++) {
        pbi_loop *loop = &loops[work.is_adjoint ? 1 - i : i];
        loop->scratch_bytes = scratch_bytes(work.spectrum);
        loop->context = &work;
        PBI_TRY(pbi_job_loop(job, share / 2, *loop));
    }
    return PB_OK;
}

pb_status pbi_spectrum_from_map(const pbi_spectrum *spectrum, const float *map, double scale,
                                pbi_job *job, double share)
{
    return run_passes((pass){spectrum, false, (float *)map, scale}, job, share);
}

pb_status pbi_spectrum_to_voxels(const pbi_spectrum *spectrum, float *voxels, pbi_job *job,
                                 double share)
{
    return run_passes((pass){spectrum, true, voxels, 1}, job, share);
}

pb_status pbi_spectrum_clear(const pbi_spectrum *spectrum, pbi_job *job, double share)
{
    const pbi_loop loop = {
        .n_tasks = spectrum->n_planes, .run = clear_plane, .context = (void *)spectrum};
    return pbi_job_loop(job, share, loop);
}
