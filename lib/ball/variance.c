/*
 * pb_ball_stats_variance(): the variance map, from the shells of ball/accumulator.h. The shells are
 * synthesised on a grid twice as fine as their degree needs, and each voxel is interpolated from
 * 16³ nodes, by Lagrange's polynomials in θ, φ and r. To save memory this takes a batch of 16
 * shells at a time. A voxel's stencil spans at most two batches, and each adds its part.
 */
#include "ball/accumulator.h"
#include "ball/scale.h"
#include "base/check.h"
#include "expansion/grid/grid.h"
#include "expansion/stats/samples.h"

#include <string.h>

enum {
    HALF = PBI_STENCIL / 2
};

/* Ascending nodes, with 1 / Π (node - other node) over each run of them that makes a stencil. */
typedef struct axis {
    double *nodes;
    double (*inverses)[PBI_STENCIL];
} axis;

typedef struct variance {
    const pb_ball_stats *stats;
    pbi_job job;
    pbi_crop crop;
    size_t n_theta;
    size_t n_phi;
    axis polar; /* the rings, with HALF more past each pole */
    axis even;  /* one stencil, 1 - HALF ... HALF */
    double scale;

    size_t first; /* the batch of shells */
    size_t count;
    double *values;              /* [count][n_theta][n_phi] */
    float (*lines)[PBI_STENCIL]; /* [n_theta + 2 HALF][n_phi + 2 HALF][shell] */
    float *voxels;
    void *memory;
    pb_grid *grid;
} variance;

static size_t line_stride(const variance *work)
{
    return work->n_phi + PBI_STENCIL;
}

static void reserve(variance *work, pbi_arena *arena)
{
    const size_t n_rings = work->n_theta + PBI_STENCIL;
    work->polar.nodes = pbi_arena_take(arena, n_rings, sizeof(double));
    work->polar.inverses = pbi_arena_take(arena, work->n_theta + 1, sizeof *work->polar.inverses);
    work->even.nodes = pbi_arena_take(arena, PBI_STENCIL, sizeof(double));
    work->even.inverses = pbi_arena_take(arena, 1, sizeof *work->even.inverses);
    work->values = pbi_arena_take(arena, work->n_theta * work->n_phi, PBI_STENCIL * sizeof(double));
    work->lines = pbi_arena_take(arena, n_rings * line_stride(work), sizeof *work->lines);
    work->voxels = pbi_arena_take(arena, pbi_crop_size(&work->crop), sizeof(float));
}

static void invert_products(const axis *along, size_t first)
{
    const double *nodes = along->nodes + first;
    for (int k = 0; k < PBI_STENCIL; k++) {
        double product = 1;
        for (int j = 0; j < PBI_STENCIL; j++) {
            product *= j == k ? 1 : nodes[k] - nodes[j];
        }
        along->inverses[first][k] = 1 / product;
    }
}

static pb_status prepare_axes(const variance *work)
{
    double *thetas = work->polar.nodes + HALF;
    PBI_TRY(pb_grid_thetas(work->grid, thetas, work->n_theta));
    for (size_t k = 0; k < HALF; k++) {
        work->polar.nodes[HALF - 1 - k] = -thetas[k];
        thetas[work->n_theta + k] = M_PI + thetas[k];
    }
    for (size_t first = 0; first <= work->n_theta; first++) {
        invert_products(&work->polar, first);
    }
    for (int k = 0; k < PBI_STENCIL; k++) {
        work->even.nodes[k] = k + 1 - HALF;
    }
    invert_products(&work->even, 0);
    return PB_OK;
}

static void lagrange_weights(const axis *along, size_t first, double at, float *weights)
{
    const double *nodes = along->nodes + first;
    double below[PBI_STENCIL] = {1};
    for (int k = 1; k < PBI_STENCIL; k++) {
        below[k] = below[k - 1] * (at - nodes[k - 1]);
    }
    double above = 1;
    for (int k = PBI_STENCIL - 1; k >= 0; k--) {
        weights[k] = (float)(below[k] * above * along->inverses[first][k]);
        above *= at - nodes[k];
    }
}

/*
 * Copies one ring of the batch, padded in φ. A ring past a pole is the one before it, turned by π.
 */
static void fill_ring(void *context, size_t ring, void *scratch)
{
    (void)scratch;
    const variance *work = context;
    const size_t n_theta = work->n_theta;
    const size_t n_phi = work->n_phi;
    const size_t around = (ring + 2 * n_theta - HALF) % (2 * n_theta);
    const size_t source = around < n_theta ? around : 2 * n_theta - 1 - around;
    size_t phi = (around < n_theta ? n_phi : n_phi / 2) - HALF;
    for (size_t p = 0; p < line_stride(work); p++, phi = phi + 1 == n_phi ? 0 : phi + 1) {
        float *line = work->lines[ring * line_stride(work) + p];
        const double *values = work->values + source * n_phi + phi;
        for (size_t s = 0; s < PBI_STENCIL; s++) {
            line[s] = s < work->count ? (float)(work->scale * values[s * n_theta * n_phi]) : 0;
        }
    }
}

/*
 * The radial weights of the batch's shells, for a voxel that lies the fraction `rest` into `cell`.
 */
static void shell_weights(const variance *work, size_t cell, double rest, float *weights)
{
    float padded[3 * PBI_STENCIL] = {0};
    lagrange_weights(&work->even, 0, rest, padded + PBI_STENCIL);
    memcpy(weights, padded + (PBI_STENCIL + work->first - cell), PBI_STENCIL * sizeof *weights);
}

/* The weights in θ and φ for a position. Returns the first line of its stencil. */
static size_t angular_weights(const variance *work, const double position[3],
                              float (*weights)[PBI_STENCIL])
{
    const double *frame = work->stats->ball->basis->group->frame;
    double x[3]; /* in the standard frame */
    for (int a = 0; a < 3; a++) {
        x[a] = frame[a] * position[0] + frame[3 + a] * position[1] + frame[6 + a] * position[2];
    }
    /* Ring t lies very near θ = π (t + 3/4) / (n + 1/2). */
    const double theta = atan2(sqrt(x[0] * x[0] + x[1] * x[1]), x[2]);
    const size_t ring = (size_t)(theta / M_PI * ((double)work->n_theta + 0.5) + 0.25);
    lagrange_weights(&work->polar, ring, theta, weights[0]);

    const double phi = (atan2(x[1], x[0]) / (2 * M_PI) + 1) * (double)work->n_phi;
    const size_t meridian = (size_t)phi;
    lagrange_weights(&work->even, 0, phi - (double)meridian, weights[1]);
    return ring * line_stride(work) + meridian % work->n_phi + 1;
}

/* What the batch adds to the voxel at a position. */
static float interpolate(const variance *work, const double position[3])
{
    const size_t n_cells = work->stats->n_cells;
    const double radius = sqrt(pbi_dot(position, position)) / work->crop.radius * (double)n_cells;
    const size_t cell = pbi_min((size_t)radius, n_cells - 1);
    if (cell + PBI_STENCIL <= work->first || cell >= work->first + work->count) {
        return 0;
    }
    float weights[3][PBI_STENCIL];
    const size_t line = angular_weights(work, position, weights);
    shell_weights(work, cell, radius - (double)cell, weights[2]);
    pbi_stencil_sum_fn *sum = PBI_PICK_KERNEL(pbi_stencil_sum, work->stats->invariants->isa);
    return sum((const float(*)[PBI_STENCIL])work->lines + line, line_stride(work),
               (const float(*)[PBI_STENCIL])weights);
}

static void interpolate_plane(void *context, size_t k, void *scratch)
{
    (void)scratch;
    const variance *work = context;
    const pbi_crop *crop = &work->crop;
    /* A quick first test, with a cell to spare, of which voxels the batch reaches. */
    const double cell = crop->radius / (double)work->stats->n_cells;
    const double inner = fmax(((double)work->first - PBI_STENCIL) * cell, 0);
    const double outer = fmin((double)(work->first + work->count + 1) * cell, crop->radius);
    float *voxel = work->voxels + k * crop->count[1] * crop->count[0];
    for (size_t j = 0; j < crop->count[1]; j++) {
        for (size_t i = 0; i < crop->count[0]; i++, voxel++) {
            const double square = pbi_crop_square(crop, i, j, k);
            if (square >= inner * inner && square < outer * outer) {
                const double position[3] = {pbi_crop_offset(crop, 0, i),
                                            pbi_crop_offset(crop, 1, j),
                                            pbi_crop_offset(crop, 2, k)};
                *voxel += interpolate(work, position);
            }
        }
    }
}

static pb_status add_batch(variance *work)
{
    const pb_ball_stats *stats = work->stats;
    const double share = (double)work->count / (double)stats->n_shells;
    PBI_TRY(pbi_grid_synthesize(work->grid, work->count,
                                stats->squares + work->first * stats->invariants->size,
                                work->values, pbi_job_watch(&work->job)));
    pbi_loop loop = {.n_tasks = work->n_theta + PBI_STENCIL, .run = fill_ring, .context = work};
    PBI_TRY(pbi_job_loop(&work->job, share / 2, loop));
    loop.n_tasks = work->crop.count[2];
    loop.run = interpolate_plane;
    return pbi_job_loop(&work->job, share / 2, loop);
}

static pb_status prepare(variance *work)
{
    const pb_basis *invariants = work->stats->invariants;
    work->n_theta = pbi_smooth_length(pbi_max(2 * (size_t)invariants->max_degree + 2, PBI_STENCIL));
    work->n_phi = 2 * work->n_theta;
    work->scale = pbi_unit_scale(pbi_squares_size(work->stats), work->stats->squares);
    const size_t grid_bytes =
        pbi_job_grid_bytes(&work->job, invariants, work->n_theta, PBI_STENCIL);
    pbi_arena arena = {0};
    reserve(work, &arena);
    PBI_TRY(pbi_job_allocate(&work->job, "This variance map", grid_bytes, &arena));
    work->memory = arena.base;
    reserve(work, &arena);
    memset(work->voxels, 0, pbi_crop_size(&work->crop) * sizeof *work->voxels);
    PBI_TRY(pbi_job_grid(&work->job, invariants, work->n_theta, &work->grid));
    return prepare_axes(work);
}

static pb_status make_map(variance *work, float *map)
{
    const pb_ball_stats *stats = work->stats;
    PBI_TRY(prepare(work));
    for (; work->first < stats->n_shells; work->first += PBI_STENCIL) {
        work->count = pbi_min(PBI_STENCIL, stats->n_shells - work->first);
        PBI_TRY(add_batch(work));
    }
    /* Where the variance vanishes, its interpolant may dip below. */
    for (size_t i = 0; i < pbi_crop_size(&work->crop); i++) {
        work->voxels[i] = work->voxels[i] > 0 ? work->voxels[i] : 0;
    }
    PBI_TRY(pbi_job_finish(&work->job));
    return pbi_crop_write(&work->crop, work->voxels, work->scale * (double)stats->count, map);
}

pb_status pb_ball_stats_variance(const pb_ball_stats *stats, size_t nx, size_t ny, size_t nz,
                                 const double *centre, const pb_options *options, float *map,
                                 size_t map_len)
{
    PBI_REQUIRE(stats);
    variance work = {.stats = stats, .job = pbi_job_start(options, stats->ball->threads)};
    PBI_TRY(pbi_crop_place(nx, ny, nz, centre, stats->ball->radius, &work.crop));
    PBI_TRY(pbi_check_output("map", map, map_len, pbi_crop_map_size(&work.crop)));
    PBI_TRY(pbi_check_has_samples(stats->count));
    const pb_status status = make_map(&work, map);
    pb_grid_free(work.grid);
    pbi_free(work.memory);
    return status;
}
