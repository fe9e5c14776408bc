/*
 * F = H·Y for a tile of points, at any degree. For each degree and residue class it advances the
 * harmonics (tile.h), multiplies them by the block a strip of rows at a time, and stages the
 * functions for writing (rows.h).
 */
#include "eval/row_counts.h"
#include "eval/rows.h"
#include "eval/tile.h"

enum {
    ROWS_AT_ONCE = PBI_REGISTERS / 4, /* whose sums stay in registers */
    COEFFS_LEAD = 8 << 10
};

typedef struct workspace {
    pbi_tile tile;
    pbi_rows rows;
    pbi_fetcher ahead;
    pbi_vec *stage; /* of the present degree */
} workspace;

PBI_INLINE int stage_columns(bool gradients)
{
    return gradients ? PBI_GRADIENT_COLUMNS : PBI_COLUMNS;
}

static void reserve(workspace *work, pbi_arena *arena, const pbi_eval_job *job)
{
    PBI_KERNEL(pbi_reserve_rows)(&work->rows, arena, job, stage_columns(job->gradients != NULL));
    pbi_tile_reserve(&work->tile, arena, job->basis);
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    workspace work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void put(const workspace *work, const pbi_target *target, int trig,
                    const pbi_triple sums, bool gradients, pbi_fetcher *ahead)
{
    pbi_triple function = {sums[0], sums[1], sums[2]};
    pbi_scale_triple(pbi_target_sign(target, trig), function);
    pbi_vec *to = work->stage + target->index[trig] * stage_columns(gradients);
    if (gradients) {
        pbi_stage_gradient(&work->tile.directions[0], function, to);
    } else {
        to[0] = function[0];
        to[1] = function[1];
        to[2] = function[2];
    }
    pbi_fetch(&work->rows, stage_columns(gradients), ahead);
}

PBI_INLINE void add_order(int n_rows, bool is_first, const double *coeffs,
                          const pbi_triple harmonic, pbi_triple *sums)
{
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        PBI_UNROLL
        for (int c = 0; c < PBI_COLUMNS; c++) {
            pbi_add_product(is_first, pbi_splat(coeffs[r]), harmonic[c], &sums[r][c]);
        }
    }
}

/* Some rows of a strip, from the block's `row` on. */
PBI_INLINE void multiply_rows(int n_rows, int width, workspace *work, const pbi_block *block,
                              int row, int trig, bool gradients)
{
    const double *coeffs = pbi_row_of(block, row).coeffs;
    pbi_triple *harmonic = work->tile.harmonics + trig;
    pbi_triple sums[ROWS_AT_ONCE];
    add_order(n_rows, true, coeffs, *harmonic, sums);
    for (const double *last = coeffs + (block->n_orders - 1) * width; coeffs != last;) {
        coeffs += width;
        harmonic += 2;
        /* At high degree the blocks come from memory. */
        PBI_PREFETCH((uintptr_t)coeffs + COEFFS_LEAD, PBI_TO_SECOND_LEVEL);
        add_order(n_rows, false, coeffs, *harmonic, sums);
    }
    pbi_fetcher ahead = work->ahead;
    const pbi_target *targets = block->targets + row;
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        put(work, &targets[r], trig, sums[r], gradients, &ahead);
    }
    work->ahead = ahead;
}

PBI_INLINE void multiply_strip(int width, workspace *work, const pbi_block *block, int row,
                               bool gradients)
{
    for (int trig = !block->acts_on[PBI_COS]; trig <= block->acts_on[PBI_SIN]; trig++) {
        PBI_UNROLL
        for (int first = 0; first < width; first += ROWS_AT_ONCE) {
            const int n_rows = width - first < ROWS_AT_ONCE ? width - first : ROWS_AT_ONCE;
            multiply_rows(n_rows, width, work, block, row + first, trig, gradients);
        }
    }
}

PBI_INLINE void apply_block(workspace *work, const pbi_block *block, bool gradients)
{
    if (block->coeffs == NULL) {
        pbi_fetcher ahead = work->ahead;
        pbi_triple *pair = work->tile.harmonics;
        for (int k = 0; k < block->n_rows; k++, pair += 2) {
            put(work, &block->targets[k], PBI_COS, pair[PBI_COS], gradients, &ahead);
            put(work, &block->targets[k], PBI_SIN, pair[PBI_SIN], gradients, &ahead);
        }
        work->ahead = ahead;
        return;
    }
    for (int row = 0; row < block->n_rows; row += PBI_STRIP_ROWS) {
#define MULTIPLY(n) multiply_strip(n, work, block, row, gradients)
        PBI_FOR_STRIP_ROWS(block->n_rows - row, MULTIPLY)
#undef MULTIPLY
    }
}

PBI_INLINE void compute_degree(workspace *work, int l, bool gradients)
{
    const pb_basis *basis = work->tile.basis;
    const pbi_degree *degree = &basis->degrees[l];
    pbi_tile_rescale(&work->tile, l, gradients);
    for (int c = 0; c < basis->n_residue_classes; c++) {
        pbi_tile_advance(&work->tile, l, c, gradients);
        for (int b = 0; b < degree->n_blocks; b++) {
            if (degree->blocks[b].residue_class == c) {
                apply_block(work, &degree->blocks[b], gradients);
            }
        }
    }
}

static __attribute__((noinline)) void compute_values(workspace *work, int l)
{
    compute_degree(work, l, false);
}

static __attribute__((noinline)) void compute_gradients(workspace *work, int l)
{
    compute_degree(work, l, true);
}

static void run_tile(workspace *work, const pbi_eval_job *job)
{
    const bool gradients = job->gradients != NULL;
    pbi_tile_start(&work->tile, job->xyz, gradients);
    PBI_KERNEL(pbi_start_rows)(&work->rows, job, work->tile.points);
    work->ahead = (pbi_fetcher){0};
    for (int l = 0, n_staged = 0; l <= job->basis->max_degree; l++) {
        work->stage = work->rows.stage + n_staged * stage_columns(gradients);
        (gradients ? compute_gradients : compute_values)(work, l);
        n_staged += job->basis->degrees[l].size;
        if (n_staged >= PBI_LEAST_READY || l == job->basis->max_degree) {
            PBI_KERNEL(pbi_add_to_rows)(&work->rows, n_staged);
            n_staged = 0;
        }
    }
    PBI_KERNEL(pbi_finish_rows)(&work->rows);
}

static void run(const pbi_eval_job *job, void *scratch)
{
    workspace work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    for (size_t first = 0; first < job->n_points;) {
        for (int v = 0; v < pbi_tile_vectors(job->gradients != NULL); v++, first += PBI_LANES) {
            work.tile.points[v] = pbi_neighbours(first, job->n_points);
        }
        run_tile(&work, job);
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_tiles) = {scratch_bytes, run};
