/* The accumulator of symmetric statistics, its mean and its covariance. */
#include "expansion/stats/stats.h"

#include "base/check.h"
#include "base/options.h"
#include "expansion/runs.h"
#include "expansion/stats/samples.h"

#include <string.h>

/* Counts the variables of each block in one shell, and lists them too once there is storage. */
static void place_first_shell(pb_stats *stats)
{
    const pb_basis *basis = stats->basis;
    for (int irrep = 0; irrep < basis->group->n_irreps; irrep++) {
        stats->blocks[irrep].side = 0;
        stats->blocks[irrep].dim = (size_t)basis->group->irreps[irrep].dim;
        stats->blocks[irrep].is_pair = basis->group->irreps[irrep].is_pair;
    }
    for (pbi_run run = pbi_runs_begin(basis); pbi_runs_next(basis, &run);) {
        pbi_scatter *block = &stats->blocks[run.irrep];
        for (size_t at = 0; stats->storage != NULL && at < run.length; at += run.dim) {
            block->places[block->side + at / run.dim] = run.start + at;
        }
        block->side += run.length / run.dim;
    }
}

static void place_variables(pb_stats *stats)
{
    place_first_shell(stats);
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        pbi_scatter *block = &stats->blocks[p];
        const size_t per_shell = block->side;
        block->side = pbi_mul(per_shell, stats->n_shells);
        for (size_t a = per_shell; stats->storage != NULL && a < block->side; a++) {
            block->places[a] = block->places[a - per_shell] + stats->basis->size;
        }
    }
}

static pb_status make_storage(pb_stats *stats, const pb_options *options)
{
    pbi_arena arena = {0};
    place_variables(stats);
    pbi_moments_reserve(&stats->moments, &arena);
    const size_t work = pbi_moments_work_bytes(&stats->moments);
    PBI_TRY(pbi_check_memory_cap(options, "This accumulator", pbi_add(arena.used, work)));
    stats->storage = pbi_alloc_zeroed(arena.used, 1);
    if (stats->storage == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pbi_moments_reserve(&stats->moments, &(pbi_arena){.base = stats->storage});
    place_variables(stats);
    return pbi_report_progress(options, 1);
}

pb_status pb_stats_new(const pb_basis *basis, size_t n_shells, const pb_options *options,
                       pb_stats **stats)
{
    PBI_REQUIRE(basis);
    PBI_REQUIRE(stats);
    if (n_shells == 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The number of shells is 0, but must be at least 1.");
    }
    const size_t n_blocks = (size_t)basis->group->n_irreps;
    pb_stats *made = pbi_alloc_zeroed(1, sizeof *made + n_blocks * sizeof(pbi_scatter));
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->basis = pbi_basis_retain(basis);
    made->threads = options != NULL ? options->threads : basis->threads;
    made->n_shells = n_shells;
    made->moments.sample_size = pbi_mul(n_shells, basis->size);
    made->moments.n_blocks = n_blocks;
    made->moments.blocks = made->blocks;
    const pb_status status = make_storage(made, options);
    if (status != PB_OK) {
        pb_stats_free(made);
        return status;
    }
    *stats = made;
    return PB_OK;
}

void pb_stats_free(pb_stats *stats)
{
    if (stats != NULL) {
        pb_basis_free(stats->basis);
        pbi_free(stats->storage);
        pbi_free(stats);
    }
}

pb_status pb_stats_add(pb_stats *stats, size_t n_samples, const double *coeffs)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_samples(coeffs, n_samples, stats->moments.sample_size, PBI_MAX_SAMPLE_VALUE));
    return pbi_moments_add(&stats->moments, stats->threads, n_samples, coeffs);
}

size_t pb_stats_count(const pb_stats *stats)
{
    return stats == NULL ? 0 : stats->moments.count;
}

pb_status pb_stats_mean(const pb_stats *stats, double *out, size_t out_len)
{
    PBI_REQUIRE(stats);
    const pbi_moments *moments = &stats->moments;
    PBI_TRY(pbi_check_output("out", out, out_len, moments->sample_size));
    PBI_TRY(pbi_check_has_samples(stats->moments.count));
    if (moments->sample_size > 0) {
        memset(out, 0, moments->sample_size * sizeof *out);
    }
    for (size_t a = 0; a < stats->blocks[0].side; a++) {
        out[stats->blocks[0].places[a]] = moments->origin[a] + moments->offset[a];
    }
    return PB_OK;
}

size_t pb_stats_block_size(const pb_stats *stats, int irrep)
{
    const bool exists = stats != NULL && irrep >= 0 && (size_t)irrep < stats->moments.n_blocks;
    return exists ? stats->blocks[irrep].side : 0;
}

pb_status pb_stats_covariance(const pb_stats *stats, int irrep, double *symmetric,
                              double *antisymmetric, size_t block_len)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_irrep(stats->basis->group, irrep));
    const pbi_scatter *block = &stats->blocks[irrep];
    const size_t side = block->side;
    if (symmetric != NULL) {
        PBI_TRY(pbi_check_output("symmetric", symmetric, block_len, side * side));
    }
    if (antisymmetric != NULL) {
        PBI_TRY(pbi_check_output("antisymmetric", antisymmetric, block_len, side * side));
    }
    PBI_TRY(pbi_check_has_samples(stats->moments.count));
    const double scale = pbi_covariance_scale(stats, block);
    for (size_t a = 0; a < side; a++) {
        for (size_t b = 0; symmetric != NULL && b < side; b++) {
            symmetric[a * side + b] = scale * block->squares[pbi_max(a, b) * side + pbi_min(a, b)];
        }
        for (size_t b = 0; antisymmetric != NULL && b < side; b++) {
            antisymmetric[a * side + b] = scale * pbi_scatter_twist(block, a, b);
        }
    }
    return PB_OK;
}
