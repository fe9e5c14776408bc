/* Synthesis and analysis on a grid: chunks of sets, and their share among threads. */
#include "base/check.h"
#include "base/parallel.h"
#include "expansion/grid/stages.h"

#include <string.h>

enum {
    CHUNK_SETS = 16,        /* share the Legendre functions and the Wigner matrices */
    CHUNK_BYTES = 256 << 20 /* which fewer sets must keep to */
};

typedef struct transform {
    const pb_grid *grid;
    const pbi_stage *stages;
    size_t n_sets;
    const double *in;
    size_t in_size;
    double *out;
    size_t out_size;
} transform;

static size_t chunk_bytes(pbi_chunk chunk)
{
    pbi_arena arena = {0};
    pbi_chunk_reserve(&chunk, &arena);
    return arena.used;
}

size_t pbi_grid_work_bytes(const pb_grid *grid)
{
    const pbi_chunk single = {.grid = grid, .n_sets = 1};
    return pbi_add(chunk_bytes(single), pbi_step_bytes(&single));
}

/* The threads play no part in this, so they do not change the results. */
static size_t sets_per_chunk(const pb_grid *grid)
{
    size_t n_sets = CHUNK_SETS;
    while (n_sets > 1 && chunk_bytes((pbi_chunk){.grid = grid, .n_sets = n_sets}) > CHUNK_BYTES) {
        n_sets /= 2;
    }
    return n_sets;
}

static pbi_chunk chunk_of(const transform *job, size_t index)
{
    const size_t most = sets_per_chunk(job->grid);
    const size_t first = index * most;
    return (pbi_chunk){.grid = job->grid,
                       .n_sets = pbi_min(most, job->n_sets - first),
                       .in = job->in + first * job->in_size,
                       .out = job->out + first * job->out_size};
}

static void run_whole_chunk(void *context, size_t task, void *scratch)
{
    const transform *job = context;
    pbi_chunk chunk = chunk_of(job, task);
    pbi_arena arena = {.base = scratch};
    pbi_chunk_reserve(&chunk, &arena);
    for (const pbi_stage *stage = job->stages; stage < job->stages + PBI_STAGES; stage++) {
        for (size_t step = 0, count = stage->count(&chunk); step < count; step++) {
            stage->step(&chunk, step, arena.base + arena.used);
        }
    }
}

typedef struct shared_chunk {
    pbi_chunk chunk;
    const pbi_stage *stage;
} shared_chunk;

static void run_shared_step(void *context, size_t task, void *scratch)
{
    const shared_chunk *shared = context;
    shared->stage->step(&shared->chunk, task, scratch);
}

/* All threads work on the only chunk. Just the last stage writes the caller's output. */
static pb_status share_chunk(const transform *job, int threads)
{
    shared_chunk shared = {.chunk = chunk_of(job, 0)};
    pbi_arena arena = {.base = pbi_alloc(chunk_bytes(shared.chunk), 1)};
    if (arena.base == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pbi_chunk_reserve(&shared.chunk, &arena);
    pb_status status = PB_OK;
    for (int i = 0; i < PBI_STAGES && status == PB_OK; i++) {
        shared.stage = &job->stages[i];
        status = pbi_loop_run(&(pbi_loop){
            .n_tasks = shared.stage->count(&shared.chunk),
            .threads = threads,
            .scratch_bytes = pbi_step_bytes(&shared.chunk),
            .run = run_shared_step,
            .context = &shared,
        });
    }
    pbi_free(arena.base);
    return status;
}

static pb_status run(transform *job)
{
    const pb_grid *grid = job->grid;
    if (job->n_sets == 0 || job->out_size == 0) {
        return PB_OK;
    }
    if (job->in_size == 0) {
        memset(job->out, 0, job->n_sets * job->out_size * sizeof(double));
        return PB_OK;
    }
    const double nodes = (double)job->n_sets * (double)(grid->n_theta * grid->n_phi);
    const int threads = pbi_threads_worth(grid->threads, nodes * (double)grid->n_slots / 4);
    const size_t n_chunks = pbi_ceil_div(job->n_sets, sets_per_chunk(grid));
    if (n_chunks == 1 && threads > 1) {
        return share_chunk(job, threads);
    }
    const pbi_chunk largest = chunk_of(job, 0);
    return pbi_loop_run(&(pbi_loop){
        .n_tasks = n_chunks,
        .threads = threads,
        .scratch_bytes = pbi_add(chunk_bytes(largest), pbi_step_bytes(&largest)),
        .run = run_whole_chunk,
        .context = job,
    });
}

pb_status pb_grid_synthesize(const pb_grid *grid, size_t n_sets, const double *coeffs,
                             double *values, size_t values_len)
{
    PBI_REQUIRE(grid);
    const size_t size = grid->basis->size;
    const size_t n_nodes = grid->n_theta * grid->n_phi;
    PBI_TRY(pbi_check_output("values", values, values_len, pbi_mul(n_sets, n_nodes)));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, size));
    return run(&(transform){grid, pbi_synthesis_stages, n_sets, coeffs, size, values, n_nodes});
}

pb_status pb_grid_analyze(const pb_grid *grid, size_t n_sets, const double *values, double *coeffs,
                          size_t coeffs_len)
{
    PBI_REQUIRE(grid);
    const size_t size = grid->basis->size;
    const size_t n_nodes = grid->n_theta * grid->n_phi;
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, pbi_mul(n_sets, size)));
    PBI_TRY(pbi_check_input("values", "set", values, n_sets, n_nodes));
    return run(&(transform){grid, pbi_analysis_stages, n_sets, values, n_nodes, coeffs, size});
}
