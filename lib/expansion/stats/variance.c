/*
 * pb_stats_variance(): the variance in the direction x, from each irrep's covariance blocks V and
 * W:
 *
 *     Σ_ab V[a][b] Σ_j F[a][j](x) F[b][j](x) + Σ_ab W[a][b] (F[a][0] F[b][1] - F[a][1] F[b][0])(x)
 *
 * Here a and b run over the irrep's copies in one shell, and j over its rows.
 */
#include "base/check.h"
#include "base/linalg.h"
#include "base/parallel.h"
#include "expansion/stats/samples.h"
#include "expansion/stats/stats.h"

#include <math.h>
#include <string.h>

enum {
    TILE_POINTS = 64,      /* in one task */
    CHUNK_POINTS = 4096,   /* evaluated at once, */
    CHUNK_VALUES = 1 << 22 /* or as many as keep to this many values */
};

typedef struct chunk {
    const pb_stats *stats;
    size_t n_points;      /* in this chunk */
    const double *values; /* [n_points][size] */
    double *variances;    /* [n_shells][stride] */
    size_t stride;
} chunk;

/* Adds scale·Σ left[a][i]·right[a][i], over a, to each sums[i]. */
static void add_dots(size_t n_lines, size_t n_points, size_t stride, const double *left,
                     const double *right, double scale, double *sums)
{
    for (size_t a = 0; a < n_lines; a++) {
        for (size_t i = 0; i < n_points; i++) {
            sums[i] += scale * left[a * stride + i] * right[a * stride + i];
        }
    }
}

/* Adds one irrep's share for one shell. `work` has room for twice its values at these points. */
static void add_block(const pb_stats *stats, const pbi_scatter *block, size_t shell,
                      size_t n_points, const double *values, double *work, double *sums)
{
    const size_t n_copies = block->side / stats->n_shells;
    const size_t corner = shell * n_copies * (block->side + 1);
    const size_t width = block->dim * n_points;
    double *rows = work; /* [n_copies][dim][n_points] */
    double *product = work + n_copies * width;
    for (size_t a = 0; a < n_copies; a++) {
        for (size_t i = 0; i < n_points; i++) {
            for (size_t j = 0; j < block->dim; j++) {
                rows[a * width + j * n_points + i] =
                    values[i * stats->basis->size + block->places[a] + j];
            }
        }
    }
    const double scale = pbi_covariance_scale(stats, block);
    pbi_symm(n_copies, width, block->squares + corner, block->side, rows, width, product, width);
    add_dots(n_copies * block->dim, n_points, n_points, rows, product, scale, sums);
    if (block->is_pair && n_copies > 0) {
        /* Σ W[a][b] (F[a][0] F[b][1] - F[a][1] F[b][0]), with W from the cross sums' two halves. */
        pbi_gemm(PBI_AS_IS, PBI_AS_IS, n_copies, width, n_copies, 1, block->cross + corner,
                 block->side, rows, width, 0, product, width);
        add_dots(n_copies, n_points, width, rows, product + n_points, 2 * scale, sums);
        add_dots(n_copies, n_points, width, rows + n_points, product, -2 * scale, sums);
    }
}

static void sum_tile(void *context, size_t task, void *scratch)
{
    const chunk *job = context;
    const pb_stats *stats = job->stats;
    const size_t n_tiles = pbi_ceil_div(job->n_points, TILE_POINTS);
    const size_t shell = task / n_tiles;
    const size_t first = task % n_tiles * TILE_POINTS;
    const size_t n_points = pbi_min(TILE_POINTS, job->n_points - first);
    double sums[TILE_POINTS] = {0};
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        add_block(stats, &stats->blocks[p], shell, n_points,
                  job->values + first * stats->basis->size, scratch, sums);
    }
    /* Rounding may take a variance of 0 below it. */
    for (size_t i = 0; i < n_points; i++) {
        job->variances[shell * job->stride + first + i] = fmax(sums[i], 0);
    }
}

static size_t points_per_chunk(const pb_basis *basis)
{
    const size_t fitting = CHUNK_VALUES / pbi_max(basis->size, 1) / TILE_POINTS * TILE_POINTS;
    return pbi_max(TILE_POINTS, pbi_min(CHUNK_POINTS, fitting));
}

static pb_status sum_chunks(const pb_stats *stats, size_t n_points, const double *xyz,
                            double *values, double *variances)
{
    const size_t size = stats->basis->size;
    const size_t most = points_per_chunk(stats->basis);
    size_t widest = 0; /* the most functions of one irrep */
    double per_point = 0;
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        const size_t n_copies = stats->blocks[p].side / stats->n_shells;
        widest = pbi_max(widest, n_copies * stats->blocks[p].dim);
        per_point += (double)(stats->blocks[p].side * n_copies * stats->blocks[p].dim);
    }
    for (size_t first = 0; first < n_points; first += most) {
        chunk job = {stats, pbi_min(most, n_points - first), values, variances + first, n_points};
        PBI_TRY(pb_eval(stats->basis, job.n_points, xyz + 3 * first, values, job.n_points * size));
        PBI_TRY(pbi_loop_run(&(pbi_loop){
            .n_tasks = stats->n_shells * pbi_ceil_div(job.n_points, TILE_POINTS),
            .threads = pbi_threads_worth(stats->threads, per_point * (double)job.n_points),
            .scratch_bytes = pbi_mul3(2 * widest, TILE_POINTS, sizeof(double)),
            .run = sum_tile,
            .context = &job,
        }));
    }
    return PB_OK;
}

pb_status pb_stats_variance(const pb_stats *stats, size_t n_points, const double *xyz, double *out,
                            size_t out_len)
{
    PBI_REQUIRE(stats);
    const size_t length = pbi_mul(stats->n_shells, n_points);
    PBI_TRY(pbi_check_output("out", out, out_len, length));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    PBI_TRY(pbi_check_has_samples(stats->moments.count));
    if (n_points == 0) {
        return PB_OK;
    }
    /* Any chunk may fail, so the results wait in a copy of the output until all are there. */
    const size_t n_values =
        pbi_mul(pbi_min(n_points, points_per_chunk(stats->basis)), stats->basis->size);
    double *variances = pbi_alloc(pbi_add(length, n_values), sizeof(double));
    if (variances == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    const pb_status status = sum_chunks(stats, n_points, xyz, variances + length, variances);
    if (status == PB_OK) {
        memcpy(out, variances, length * sizeof *out);
    }
    pbi_free(variances);
    return status;
}
