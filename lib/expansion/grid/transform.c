/*
 * Synthesis on a Gauss-Legendre grid, and analysis, which runs backward with the weights.
 *
 * 1. Apply the blocks and the frame, to get coefficients on plain harmonics (expansion/alm.c).
 * 2. Take a Legendre transform for each order, and an FFT for each ring (expansion/rings.c).
 */
#include "base/check.h"
#include "expansion/grid/grid.h"

#include <string.h>

/* The sets of a batch share the blocks, and the costlier Wigner matrices of a frame. */
enum {
    BATCH_SETS = 8,
    ROTATED_BATCH_SETS = 32
};

typedef struct transform {
    const pb_grid *grid;
    int threads;
    pbi_chunks chunks;
    pbi_alm alm;
    double *spectra;
} transform;

static void reserve(transform *work, pbi_arena *arena, size_t n_sets)
{
    const pb_basis *basis = work->grid->basis;
    pbi_alm_reserve(&work->alm, arena, basis, basis->max_degree, pbi_orders_in_frame(basis),
                    n_sets);
    if (work->alm.half_turn == PBI_HALF_TURN_Y && work->grid->n_phi % 2 == 1) {
        work->alm.half_turn = PBI_NO_HALF_TURN;
    }
    work->spectra = pbi_arena_take(
        arena, pbi_mul(n_sets, pbi_spectra_size(&work->grid->rings, &work->alm)), sizeof(double));
}

/* Leaves the size of the work space in the arena, and returns the scratch of one thread. */
static size_t plan(transform *work, size_t n_sets, pbi_arena *arena)
{
    const pb_grid *grid = work->grid;
    const bool rotates = grid->basis->group->is_rotated;
    pbi_arena one_set = {0};
    reserve(work, &one_set, 1);
    work->threads = pbi_threads_worth(
        grid->threads, (double)n_sets * pbi_ring_operations(&grid->rings, &work->alm));
    work->chunks = pbi_plan_chunks(n_sets, one_set.used, rotates ? ROTATED_BATCH_SETS : BATCH_SETS,
                                   work->threads);
    reserve(work, arena, work->chunks.chunk_sets);
    const pbi_transfer blocks =
        pbi_coeffs_to_alm(NULL, &work->alm, work->chunks.batch_sets, rotates);
    return pbi_max(pbi_transfer_scratch(&blocks), pbi_ring_scratch(&grid->rings, &work->alm));
}

size_t pbi_grid_bytes(const pb_basis *basis, size_t n_theta, size_t n_phi, int threads,
                      size_t n_sets)
{
    pb_grid grid = {.basis = (pb_basis *)basis, .threads = threads};
    transform work = {.grid = &grid};
    pbi_arena arena = {0};
    pbi_grid_reserve(&grid, &arena, n_theta, n_phi);
    const size_t scratch = plan(&work, n_sets, &arena);
    return pbi_add(arena.used, pbi_mul((size_t)work.threads, scratch));
}

static pb_status run_chunk(transform *work, pbi_team *team, bool analyzes, double *coeffs,
                           double *values)
{
    const pbi_rings *rings = &work->grid->rings;
    const bool rotates = work->grid->basis->group->is_rotated;
    const size_t n_phi = work->grid->n_phi;
    const pbi_ring_transform on_rings = {.rings = rings,
                                         .alm = &work->alm,
                                         .is_adjoint = analyzes,
                                         .fold = (int)(n_phi / rings->n_phi),
                                         .repeats = n_phi / rings->n_phi - 1,
                                         .spectra = work->spectra,
                                         .values = values,
                                         .ring_stride = n_phi,
                                         .set_stride = rings->n_theta * n_phi};
    const size_t batch = work->chunks.batch_sets;
    if (analyzes) {
        const pbi_transfer blocks = pbi_alm_to_coeffs(&work->alm, coeffs, batch, rotates);
        PBI_TRY(pbi_ring_transform_on(team, &on_rings));
        return pbi_transfer_on(team, &blocks);
    }
    const pbi_transfer blocks = pbi_coeffs_to_alm(coeffs, &work->alm, batch, rotates);
    PBI_TRY(pbi_transfer_on(team, &blocks));
    return pbi_ring_transform_on(team, &on_rings);
}

static pb_status run(const pb_grid *grid, bool analyzes, size_t n_sets, double *coeffs,
                     double *values, pbi_watch watch)
{
    const size_t size = grid->basis->size;
    const size_t n_nodes = grid->rings.n_theta * grid->n_phi;
    if (n_sets == 0 || size == 0) {
        if (n_sets > 0 && !analyzes) {
            memset(values, 0, n_sets * n_nodes * sizeof *values);
        }
        return PB_OK;
    }
    transform work = {.grid = grid};
    pbi_arena arena = {0};
    const size_t scratch = plan(&work, n_sets, &arena);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(&work, &arena, work.chunks.chunk_sets);
    pbi_team *team = NULL;
    pb_status status = pbi_team_start(work.threads, scratch, &team);
    if (status == PB_OK) {
        pbi_team_watch(team, watch, (double)n_sets * pbi_ring_operations(&grid->rings, &work.alm));
    }
    for (size_t first = 0; first < n_sets && status == PB_OK; first += work.chunks.chunk_sets) {
        work.alm.n_sets = pbi_min(work.chunks.chunk_sets, n_sets - first);
        status = run_chunk(&work, team, analyzes, coeffs + first * size, values + first * n_nodes);
    }
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}

pb_status pbi_grid_synthesize(const pb_grid *grid, size_t n_sets, const double *coeffs,
                              double *values, pbi_watch watch)
{
    return run(grid, false, n_sets, (double *)coeffs, values, watch);
}

pb_status pbi_grid_analyze(const pb_grid *grid, size_t n_sets, const double *values, double *coeffs,
                           pbi_watch watch)
{
    return run(grid, true, n_sets, coeffs, (double *)values, watch);
}

pb_status pb_grid_synthesize(const pb_grid *grid, size_t n_sets, const double *coeffs,
                             double *values, size_t values_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("values", values, values_len,
                             pbi_mul3(n_sets, grid->rings.n_theta, grid->n_phi)));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, grid->basis->size));
    return pbi_grid_synthesize(grid, n_sets, coeffs, values, (pbi_watch){0});
}

pb_status pb_grid_analyze(const pb_grid *grid, size_t n_sets, const double *values, double *coeffs,
                          size_t coeffs_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, pbi_mul(n_sets, grid->basis->size)));
    PBI_TRY(pbi_check_input("values", "set", values, n_sets, grid->rings.n_theta * grid->n_phi));
    return pbi_grid_analyze(grid, n_sets, values, coeffs, (pbi_watch){0});
}
