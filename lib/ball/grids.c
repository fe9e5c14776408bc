#include "ball/grids.h"

#include "base/error.h"
#include "base/sizes.h"
#include "expansion/grid/stages.h"

static size_t plan_bytes(const pb_grid *grid)
{
    const double *end = grid->waves + 2 * grid->n_slots * grid->azimuth_stride;
    return sizeof *grid + (size_t)((const char *)end - (const char *)grid->storage);
}

/* At worst all chunks are in memory at once, and the last is as large as the others. */
static size_t transform_bytes(const pb_grid *grid, size_t n_sets)
{
    pbi_chunk all = {.grid = grid, .n_sets = 1};
    pbi_arena one_set = {0};
    pbi_chunk_reserve(&all, &one_set);
    while (all.n_sets < n_sets) {
        all.n_sets *= 2;
    }
    return pbi_add(pbi_mul(all.n_sets, one_set.used),
                   pbi_mul((size_t)grid->threads, pbi_step_bytes(&all)));
}

pb_status pbi_job_grid(const pbi_job *job, const pb_basis *basis, size_t n_theta, size_t n_sets,
                       pb_grid **grid, size_t *bytes)
{
    const pb_options quiet = pbi_job_quiet(job);
    PBI_TRY(pb_grid_new(basis, (int)n_theta, 2 * (int)n_theta, &quiet, grid));
    *bytes = pbi_add(*bytes, pbi_add(plan_bytes(*grid), transform_bytes(*grid, n_sets)));
    return PB_OK;
}
