#include "expansion/points/belts.h"

#include "base/error.h"
#include "base/parallel.h"

#include <math.h>
#include <string.h>

enum {
    POINTS_PER_TASK = 256 * PBI_WHOLE_BATCHES,
    BIN_OPERATIONS = 100 /* for one point, counted in multiply-adds */
};

typedef struct binning {
    pbi_points_job job;
    uint16_t *bins;
} binning;

static const double EQUATOR = M_SQRT2 - 1; /* tan(θ/4) there */

/*
 * At n Chebyshev nodes, a wave whose phase moves by x on either side of their middle is
 * interpolated to 2 J_n(x), and these x make that 1e-15. In tan(θ/4), degree l has a frequency of
 * at most 4l. The 4 more degrees cover the bend of the arctangent.
 */
int pbi_count_belts(int max_degree, int n_nodes)
{
    const double phase = n_nodes == PBI_BLOCK_NODES ? 1.5 : 8.65;
    const size_t needed = (size_t)ceil(2 * EQUATOR * (max_degree + 4) / phase);
    return (int)pbi_round_up(needed, PBI_ZONE_NODES / (size_t)n_nodes);
}

static void place_nodes(pbi_belts *belts)
{
    const int n = belts->n_nodes;
    for (int j = 0; j < n; j++) {
        belts->nodes[j] = 0.5 - 0.5 * cos((j + 0.5) * M_PI / n);
    }
    for (int j = 0; j < n; j++) {
        long double product = 1;
        for (int k = 0; k < n; k++) {
            product *= k == j ? 1 : (long double)belts->nodes[j] - belts->nodes[k];
        }
        belts->weights[j] = (double)(1 / product);
    }
}

static void find_bins(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const binning *call = context;
    const size_t first = task * POINTS_PER_TASK;
    PBI_PICK_KERNEL(pbi_find_bins, call->job.terms->basis->isa)
    (&call->job, first, pbi_min(first + POINTS_PER_TASK, call->job.n_points), call->bins);
}

/* Each bin keeps its points in their order. */
static void sort(pbi_belts *belts, size_t n_points, const uint16_t *bins)
{
    const size_t n_bins = (size_t)pbi_origin_bin(belts) + 1;
    memset(belts->starts, 0, (n_bins + 1) * sizeof *belts->starts);
    for (size_t p = 0; p < n_points; p++) {
        belts->starts[bins[p]]++;
    }
    for (size_t bin = 0; bin < n_bins; bin++) {
        belts->starts[bin + 1] += belts->starts[bin];
    }
    for (size_t p = n_points; p-- > 0;) {
        belts->indices[--belts->starts[bins[p]]] = p;
    }
}

static void reserve(pbi_belts *belts, binning *call, pbi_arena *arena)
{
    belts->starts = pbi_arena_take(arena, (size_t)pbi_origin_bin(belts) + 2, sizeof *belts->starts);
    belts->indices = pbi_arena_take(arena, call->job.n_points, sizeof *belts->indices);
    call->bins = pbi_arena_take(arena, call->job.n_points, sizeof *call->bins);
}

pb_status pbi_belts_new(const pbi_points_job *job, int n_nodes, pbi_belts *belts)
{
    const pb_basis *basis = job->terms->basis;
    *belts =
        (pbi_belts){.n_nodes = n_nodes, .n_belts = pbi_count_belts(basis->max_degree, n_nodes)};
    belts->scale = belts->n_belts / EQUATOR;
    place_nodes(belts);

    binning call = {.job = *job};
    call.job.belts = belts;
    pbi_arena arena = {0};
    reserve(belts, &call, &arena);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(belts, &call, &arena);
    const pb_status status = pbi_loop_run(&(pbi_loop){
        .n_tasks = pbi_ceil_div(job->n_points, POINTS_PER_TASK),
        .threads = pbi_threads_worth(basis->threads, BIN_OPERATIONS * (double)job->n_points),
        .run = find_bins,
        .context = &call});
    if (status != PB_OK) {
        pbi_free(belts->starts);
        return status;
    }
    sort(belts, job->n_points, call.bins);
    return PB_OK;
}
