/* Synthesis and analysis on a grid: chunks of sets, and their share among threads. */
#include "base/check.h"
#include "base/parallel.h"
#include "expansion/grid/stages.h"

#include <string.h>

/* The sets of a chunk share the Legendre functions, and the dearer Wigner matrices of a frame. */
enum {
    CHUNK_SETS = 8,
    TURNED_CHUNK_SETS = 32,
    CHUNK_BYTES = 256 << 20 /* a chunk that would be larger gets fewer sets */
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

/* The threads play no part in this, so they do not change the results. */
static size_t sets_per_chunk(const pb_grid *grid)
{
    size_t n_sets = grid->basis->group->is_turned ? TURNED_CHUNK_SETS : CHUNK_SETS;
    while (n_sets > 1 && chunk_bytes((pbi_chunk){.grid = grid, .n_sets = n_sets}) > CHUNK_BYTES) {
        n_sets /= 2;
    }
    return n_sets;
}

static int threads_worth(const pb_grid *grid, size_t n_sets)
{
    const double nodes = (double)n_sets * (double)(grid->n_theta * grid->n_phi);
    return pbi_threads_worth(grid->threads, nodes * (double)grid->n_slots / 4);
}

size_t pbi_grid_work_bytes(const pb_grid *grid, size_t n_sets)
{
    const pbi_chunk largest = {.grid = grid, .n_sets = pbi_min(sets_per_chunk(grid), n_sets)};
    const size_t threads = (size_t)threads_worth(grid, n_sets);
    const size_t chunks_at_once = pbi_min(pbi_ceil_div(n_sets, largest.n_sets), threads);
    return pbi_add(pbi_mul(chunks_at_once, chunk_bytes(largest)),
                   pbi_mul(threads, pbi_step_bytes(&largest)));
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

typedef struct shared_work {
    const transform *job;
    const pbi_stage *stage;
    char *memory;
    size_t chunk_bytes; /* of the largest chunk */
    size_t n_steps;     /* of that chunk */
} shared_work;

static void run_shared_step(void *context, size_t task, void *scratch)
{
    const shared_work *shared = context;
    const size_t index = task / shared->n_steps;
    const size_t step = task % shared->n_steps;
    pbi_chunk chunk = chunk_of(shared->job, index);
    pbi_chunk_reserve(&chunk, &(pbi_arena){.base = shared->memory + index * shared->chunk_bytes});
    if (step < shared->stage->count(&chunk)) {
        shared->stage->step(&chunk, step, scratch);
    }
}

/* With too few chunks to go round, threads share each stage. Only the last writes the output. */
static pb_status share_chunks(const transform *job, size_t n_chunks, int threads)
{
    const pbi_chunk largest = chunk_of(job, 0);
    shared_work shared = {.job = job, .chunk_bytes = chunk_bytes(largest)};
    shared.memory = pbi_alloc(n_chunks, shared.chunk_bytes);
    if (shared.memory == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pb_status status = PB_OK;
    for (int i = 0; i < PBI_STAGES && status == PB_OK; i++) {
        shared.stage = &job->stages[i];
        shared.n_steps = shared.stage->count(&largest);
        status = pbi_loop_run(&(pbi_loop){
            .n_tasks = n_chunks * shared.n_steps,
            .threads = threads,
            .scratch_bytes = pbi_step_bytes(&largest),
            .run = run_shared_step,
            .context = &shared,
        });
    }
    pbi_free(shared.memory);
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
    const int threads = threads_worth(grid, job->n_sets);
    const size_t n_chunks = pbi_ceil_div(job->n_sets, sets_per_chunk(grid));
    if (n_chunks < (size_t)threads) {
        return share_chunks(job, n_chunks, threads);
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
