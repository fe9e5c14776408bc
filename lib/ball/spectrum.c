#include "ball/spectrum.h"

#include "base/error.h"
#include "base/linalg.h"
#include "base/sizes.h"

#include <math.h>

enum {
    COLUMNS_AT_ONCE = 256
};

/* How much finer than the ball needs the nodes lie. With 8 taps this leaves an error of 1e-6. */
static const double OVERSAMPLING = 1.5;

/* β = π √((taps·(1 - 1/(2·oversampling)))² - 0.8), after Beatty, Nishimura and Pauly (2005). */
static const double BETA = 16.52;

/* The Kaiser-Bessel window I₀(β √(1 - (2t/taps)²)), at t nodes from its middle. */
static double tap_weight(double t)
{
    const double quarter_square = BETA * BETA * (0.25 - t * t / (PBI_TAPS * PBI_TAPS));
    double sum = 1;
    double term = 1;
    for (int n = 1; term > 1e-12 * sum; n++) {
        term *= quarter_square / (n * n);
        sum += term;
    }
    return sum;
}

/* Its Fourier transform, at up to π/oversampling radians a node. */
static double tap_response(double angle)
{
    const double scaled = angle * PBI_TAPS / 2;
    const double root = sqrt(BETA * BETA - scaled * scaled);
    return PBI_TAPS * sinh(root) / root;
}

void pbi_spectrum_reserve(pbi_spectrum *spectrum, pbi_arena *arena, const pb_ball *ball,
                          const pbi_window *window)
{
    const double spacing = M_PI / OVERSAMPLING;
    const size_t half = (size_t)(pbi_ball_zero_limit(ball) / spacing) + PBI_TAPS / 2 + 1;
    /* An odd half keeps the rows of a stencil from sharing cache sets. */
    const size_t side = 2 * (half | 1);
    const size_t *count = window->count;
    *spectrum = (pbi_spectrum){.window = window, .side = side, .spacing = spacing};
    spectrum->nodes = pbi_arena_take(arena, pbi_mul3(side, side, side), sizeof(float));
    spectrum->taps = pbi_arena_take(arena, PBI_TAP_STEPS + 1, sizeof *spectrum->taps);
    for (int axis = 0; axis < 3; axis++) {
        spectrum->matrices[axis] = pbi_arena_take(arena, side * count[axis], sizeof(double));
    }
    const size_t n_halfway =
        pbi_max(pbi_mul3(side, side, count[2]), pbi_mul3(count[0], count[1], side));
    spectrum->halfway = pbi_arena_take(arena, n_halfway, sizeof(float));
}

/* cas(k x), divided by what the stencil will multiply it with. */
static void fill_matrix(const pbi_spectrum *spectrum, int axis)
{
    const pbi_window *window = spectrum->window;
    const size_t count = window->count[axis];
    for (size_t i = 0; i < count; i++) {
        const double angle =
            spectrum->spacing * pbi_window_offset(window, axis, i) / window->radius;
        const double gain = M_SQRT2 / tap_response(angle);
        for (size_t j = 0; j < spectrum->side; j++) {
            const double node = (double)j - (double)(spectrum->side - 1) / 2;
            spectrum->matrices[axis][j * count + i] = gain * sin(node * angle + M_PI_4);
        }
    }
}

void pbi_spectrum_prepare(const pbi_spectrum *spectrum)
{
    for (int step = 0; step <= PBI_TAP_STEPS; step++) {
        for (int tap = 0; tap < PBI_TAPS; tap++) {
            const double t = tap + 1 - PBI_TAPS / 2.0 - (double)step / PBI_TAP_STEPS;
            spectrum->taps[step][tap] = (float)tap_weight(t);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        fill_matrix(spectrum, axis);
    }
}

/* The three matrices or their transposes, each applied along its axis of a block of floats. */
typedef struct separable {
    const pbi_spectrum *spectrum;
    pbi_transpose transpose;
    const size_t *from; /* the block's shape before and after, as (x, y, z) */
    const size_t *to;
    const float *in;
    float *out;
} separable;

static void widen(size_t count, const float *from, double *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

static void narrow(size_t count, const double *from, float *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = (float)from[i];
    }
}

/* out[to][width] = the axis' matrix times in[from][width]. */
static void mix_rows(const separable *work, int axis, size_t width, const double *in, double *out)
{
    pbi_gemm(work->transpose, PBI_AS_IS, work->to[axis], width, work->from[axis], 1,
             work->spectrum->matrices[axis], work->spectrum->window->count[axis], in, width, 0, out,
             width);
}

/* The doubles in each of the two buffers that a thread has. */
static size_t buffer_size(const pbi_spectrum *spectrum)
{
    const size_t *count = spectrum->window->count;
    const size_t longest = pbi_max(pbi_max(spectrum->side, count[0]), pbi_max(count[1], count[2]));
    return pbi_round_up(longest * pbi_max(longest, COLUMNS_AT_ONCE), PBI_LINE_DOUBLES);
}

static size_t scratch_bytes(const pbi_spectrum *spectrum)
{
    return 2 * buffer_size(spectrum) * sizeof(double);
}

size_t pbi_spectrum_scratch(const pbi_spectrum *spectrum, const pbi_job *job)
{
    return pbi_job_scratch(job, buffer_size(spectrum) / COLUMNS_AT_ONCE, scratch_bytes(spectrum));
}

static void transform_plane(void *context, size_t plane, void *scratch)
{
    const separable *work = context;
    const pbi_spectrum *spectrum = work->spectrum;
    const size_t *from = work->from;
    const size_t *to = work->to;
    double *values = scratch;
    double *along_x = values + buffer_size(spectrum);
    widen(from[1] * from[0], work->in + plane * from[1] * from[0], values);
    pbi_gemm(PBI_AS_IS, work->transpose == PBI_AS_IS ? PBI_TRANSPOSED : PBI_AS_IS, from[1], to[0],
             from[0], 1, values, from[0], spectrum->matrices[0], spectrum->window->count[0], 0,
             along_x, to[0]);
    mix_rows(work, 1, to[0], along_x, values);
    narrow(to[1] * to[0], values, spectrum->halfway + plane * to[1] * to[0]);
}

static void transform_columns(void *context, size_t task, void *scratch)
{
    const separable *work = context;
    const size_t plane_size = work->to[1] * work->to[0];
    const size_t first = task * COLUMNS_AT_ONCE;
    const size_t width = pbi_min(COLUMNS_AT_ONCE, plane_size - first);
    double *before = scratch;
    double *after = before + buffer_size(work->spectrum);
    for (size_t k = 0; k < work->from[2]; k++) {
        widen(width, work->spectrum->halfway + k * plane_size + first, before + k * width);
    }
    mix_rows(work, 2, width, before, after);
    for (size_t k = 0; k < work->to[2]; k++) {
        narrow(width, after + k * width, work->out + k * plane_size + first);
    }
}

static pb_status run_separable(separable work, pbi_job *job, double share)
{
    pbi_loop loop = {
        .n_tasks = work.from[2],
        .scratch_bytes = scratch_bytes(work.spectrum),
        .run = transform_plane,
        .context = &work,
    };
    PBI_TRY(pbi_job_loop(job, share / 2, loop));
    loop.n_tasks = pbi_ceil_div(work.to[1] * work.to[0], COLUMNS_AT_ONCE);
    loop.run = transform_columns;
    return pbi_job_loop(job, share / 2, loop);
}

/*
 * From the product T(a, b, c) = cas a·cas b·cas c to the sum's cas(a + b + c), which is
 * (T(-a,b,c) + T(a,-b,c) + T(a,b,-c) - T(-a,-b,-c))/2. This step is its own adjoint. Bits 0, 1 and
 * 2 of an octant's number say whether it mirrors x, y and z.
 */
static void mix_octants(void *context, size_t k, void *scratch)
{
    (void)scratch;
    const pbi_spectrum *spectrum = context;
    const size_t side = spectrum->side;
    for (size_t j = 0; j < side / 2; j++) {
        float *rows[4];
        for (int o = 0; o < 4; o++) {
            rows[o] = spectrum->nodes +
                      ((o & 2 ? side - 1 - k : k) * side + (o & 1 ? side - 1 - j : j)) * side;
        }
        for (size_t i = 0; i < side / 2; i++) {
            const size_t columns[2] = {i, side - 1 - i};
            float t[8];
            for (int o = 0; o < 8; o++) {
                t[o] = rows[o >> 1][columns[o & 1]];
            }
            for (int o = 0; o < 8; o++) {
                rows[o >> 1][columns[o & 1]] = (t[o ^ 1] + t[o ^ 2] + t[o ^ 4] - t[o ^ 7]) / 2;
            }
        }
    }
}

static pb_status run_mixing(const pbi_spectrum *spectrum, pbi_job *job, double share)
{
    const pbi_loop loop = {
        .n_tasks = spectrum->side / 2, .run = mix_octants, .context = (void *)spectrum};
    return pbi_job_loop(job, share, loop);
}

pb_status pbi_spectrum_from_voxels(const pbi_spectrum *spectrum, const float *voxels, pbi_job *job,
                                   double share)
{
    const size_t cube[3] = {spectrum->side, spectrum->side, spectrum->side};
    const separable work = {spectrum, PBI_AS_IS, spectrum->window->count,
                            cube,     voxels,    spectrum->nodes};
    PBI_TRY(run_separable(work, job, 0.9 * share));
    return run_mixing(spectrum, job, 0.1 * share);
}

pb_status pbi_spectrum_to_voxels(const pbi_spectrum *spectrum, float *voxels, pbi_job *job,
                                 double share)
{
    const size_t cube[3] = {spectrum->side, spectrum->side, spectrum->side};
    const separable work = {spectrum,        PBI_TRANSPOSED, cube, spectrum->window->count,
                            spectrum->nodes, voxels};
    PBI_TRY(run_mixing(spectrum, job, 0.1 * share));
    return run_separable(work, job, 0.9 * share);
}
