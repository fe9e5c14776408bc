/* Σ (sample - origin)² on each shell: synthesis on a grid, squaring, and analysis in invariants. */
#include "ball/squares.h"

#include "ball/radial.h"
#include "base/error.h"
#include "expansion/grid/grid.h"

#include <string.h>

enum {
    BATCH = 32
};

typedef struct batch {
    const pbi_squares *squares;
    /* The same nodes, for each of the accumulator's bases. */
    pb_grid *densities;
    pb_grid *invariants;
    size_t first;
    size_t count;
    bool is_first_sample;
} batch;

/* A grid that is exact for a square, whose degree is that of the invariants. */
static size_t ring_count(const pb_ball_stats *stats)
{
    return pbi_smooth_length((size_t)stats->invariants->max_degree + 1);
}

static size_t node_count(const pb_ball_stats *stats)
{
    return 2 * ring_count(stats) * ring_count(stats);
}

size_t pbi_squares_grid_bytes(const pbi_squares *squares, const pbi_job *job)
{
    const pb_ball_stats *stats = squares->stats;
    if (stats->ball->size == 0) {
        return 0;
    }
    const size_t n_sets = pbi_min(BATCH, stats->n_shells);
    return pbi_add(pbi_job_grid_bytes(job, stats->densities, ring_count(stats), n_sets),
                   pbi_job_grid_bytes(job, stats->invariants, ring_count(stats), n_sets));
}

void pbi_squares_reserve(pbi_squares *squares, pbi_arena *arena)
{
    const pb_ball_stats *stats = squares->stats;
    const size_t batch_bytes = pbi_min(BATCH, stats->n_shells) * sizeof(double);
    squares->origin = pbi_arena_take(arena, stats->ball->size, sizeof(double));
    squares->sum = pbi_arena_take(arena, pbi_squares_size(stats), sizeof(double));
    squares->deviation = pbi_arena_take(arena, stats->ball->size, sizeof(double));
    squares->shells = pbi_arena_take(arena, stats->ball->trimmed->size, batch_bytes);
    squares->values = pbi_arena_take(arena, node_count(stats), batch_bytes);
    squares->total = pbi_arena_take(arena, node_count(stats), batch_bytes);
}

static void expand_degree(void *context, size_t degree, void *scratch)
{
    (void)scratch;
    const batch *work = context;
    const pbi_squares *squares = work->squares;
    const pb_ball_stats *stats = squares->stats;
    const pbi_ball_degree *layout = &stats->ball->degrees[degree];
    const double *radial = stats->radial + stats->n_shells * layout->first_zero;
    pbi_radial_sum(stats->ball, (int)degree, work->count, radial + work->first * layout->n_radial,
                   squares->deviation, squares->shells + layout->angular_start,
                   stats->ball->trimmed->size);
}

static void add_squares(void *context, size_t shell, void *scratch)
{
    (void)scratch;
    const batch *work = context;
    const size_t n_nodes = node_count(work->squares->stats);
    const double *values = work->squares->values + shell * n_nodes;
    double *total = work->squares->total + shell * n_nodes;
    if (work->is_first_sample) {
        memset(total, 0, n_nodes * sizeof *total);
    }
    for (size_t i = 0; i < n_nodes; i++) {
        total[i] += values[i] * values[i];
    }
}

static pb_status add_sample(batch *work, const double *sample, pbi_job *job, double share)
{
    const pbi_squares *squares = work->squares;
    const pb_ball *ball = squares->stats->ball;
    for (size_t i = 0; i < ball->size; i++) {
        squares->deviation[i] = sample[i] - squares->origin[i];
    }
    const pbi_loop loop = {
        .n_tasks = pbi_ball_degree_count(ball), .run = expand_degree, .context = work};
    PBI_TRY(pbi_job_loop(job, 0.1 * share, loop));
    PBI_TRY(pbi_grid_synthesize(work->densities, work->count, squares->shells, squares->values,
                                pbi_job_watch(job)));
    PBI_TRY(pbi_job_advance(job, 0.8 * share));
    return pbi_job_loop(job, 0.1 * share,
                        (pbi_loop){.n_tasks = work->count, .run = add_squares, .context = work});
}

static pb_status run_batches(batch *work, size_t n_samples, const double *samples, pbi_job *job)
{
    const pbi_squares *squares = work->squares;
    const pb_ball_stats *stats = squares->stats;
    const size_t size = stats->invariants->size;
    PBI_TRY(pbi_job_grid(job, stats->densities, ring_count(stats), &work->densities));
    PBI_TRY(pbi_job_grid(job, stats->invariants, ring_count(stats), &work->invariants));
    for (; work->first < stats->n_shells; work->first += BATCH) {
        work->count = pbi_min(BATCH, stats->n_shells - work->first);
        const double share =
            (double)work->count / (double)stats->n_shells / (double)(n_samples + 1);
        for (size_t i = 0; i < n_samples; i++) {
            work->is_first_sample = i == 0;
            PBI_TRY(add_sample(work, samples + i * stats->ball->size, job, share));
        }
        PBI_TRY(pbi_grid_analyze(work->invariants, work->count, squares->total,
                                 squares->sum + work->first * size, pbi_job_watch(job)));
        PBI_TRY(pbi_job_advance(job, share));
    }
    return pbi_job_finish(job);
}

pb_status pbi_squares_run(const pbi_squares *squares, size_t n_samples, const double *samples,
                          pbi_job *job)
{
    batch work = {.squares = squares};
    const pb_status status = run_batches(&work, n_samples, samples, job);
    pb_grid_free(work.invariants);
    pb_grid_free(work.densities);
    return status;
}
