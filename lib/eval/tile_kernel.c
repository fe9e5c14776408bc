/* Evaluation across points: for each degree, the harmonics, then the blocks, then the rows. */
#include "eval/kernels.h"
#include "eval/product.h"
#include "eval/writer.h"

/*
 * Fetches the rows' lines while their functions are computed, a little ahead of the writers, so
 * that memory works while the core does.
 */
typedef struct fetcher {
    uintptr_t start;
    uintptr_t gap;     /* the bytes between rows */
    uintptr_t element; /* its bytes */
    uintptr_t n_done;  /* the functions so far */
} fetcher;

/*
 * The stage holds the functions that are not yet written, so that whole lines can be. For gradients
 * its columns end up as x, y and z, and `values` is a second stage.
 */
typedef struct tile {
    pbi_sweep sweep;
    pbi_columns *stage;
    pbi_columns *values;
    pbi_writer writers[PBI_COLUMNS + 1];
    fetcher ahead;
} tile;

static void reserve(tile *work, pbi_arena *arena, const pbi_eval_job *job)
{
    const size_t length = 2 * (size_t)job->basis->max_degree + 2;
    work->stage = pbi_reserve_stage(arena, length, PBI_COLUMNS);
    pbi_sweep_reserve(&work->sweep, arena, job->basis);
    work->values = job->gradients != NULL ? pbi_reserve_stage(arena, length, PBI_COLUMNS) : NULL;
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    tile work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

/* Puts one function on the stage, and fetches as much: a vector's worth of three of the rows. */
PBI_INLINE void put(pbi_columns *stage, const pbi_target *target, int trig, const pbi_columns sums,
                    fetcher *ahead)
{
    const pbi_vec sign = pbi_splat(pbi_target_sign(target, trig));
    const uintptr_t turn = ahead->n_done % PBI_LANES;
    const uintptr_t address =
        ahead->start + turn * PBI_COLUMNS * ahead->gap + (ahead->n_done++ - turn) * ahead->element;
    pbi_vec *to = stage[target->index[trig]];
    PBI_UNROLL
    for (int c = 0; c < PBI_COLUMNS; c++) {
        to[c] = sums[c] * sign;
        PBI_PREFETCH(address + c * ahead->gap, PBI_TO_SECOND_LEVEL);
    }
}

PBI_INLINE void multiply_panel(int width, tile *work, const pbi_block *block, int row)
{
    const double *coeffs = block->coeffs + (size_t)row * block->n_orders;
    const pbi_target *targets = block->targets + row;
    pbi_columns *stage = work->stage;
    fetcher ahead = work->ahead;
    for (int trig = !block->acts_on[PBI_COS]; trig <= block->acts_on[PBI_SIN]; trig++) {
        PBI_UNROLL
        for (int first = 0; first < width; first += PBI_ROWS_AT_ONCE) {
            pbi_columns sums[PBI_ROWS_AT_ONCE];
            pbi_multiply_panel(pbi_rows_of_pass(width, first), width, coeffs + first,
                               block->n_orders, work->sweep.harmonics + trig, 2, sums);
            PBI_UNROLL
            for (int r = 0; r < pbi_rows_of_pass(width, first); r++) {
                put(stage, &targets[first + r], trig, sums[r], &ahead);
            }
        }
    }
    work->ahead.n_done = ahead.n_done;
}

static __attribute__((noinline)) void apply_block(tile *work, const pbi_block *block)
{
    if (block->coeffs == NULL) {
        fetcher ahead = work->ahead;
        pbi_columns *stage = work->stage;
        pbi_columns *pair = work->sweep.harmonics;
        for (const pbi_target *target = block->targets, *end = target + block->n_rows; target < end;
             target++, pair += 2) {
            put(stage, target, PBI_COS, pair[PBI_COS], &ahead);
            put(stage, target, PBI_SIN, pair[PBI_SIN], &ahead);
        }
        work->ahead.n_done = ahead.n_done;
        return;
    }
    for (int row = 0; row < block->n_rows; row += PBI_PANEL) {
#define MULTIPLY(n) multiply_panel(n, work, block, row)
        PBI_FOR_WIDTH(block->n_rows - row, MULTIPLY)
#undef MULTIPLY
    }
}

PBI_INLINE void make_cartesian(const tile *work, int count)
{
    const pbi_direction direction = work->sweep.directions[0];
    pbi_columns *stage = work->stage;
    pbi_columns *values = work->values;
    for (int i = 0; i < count; i++) {
        const pbi_vec along_theta = stage[i][PBI_ALONG_THETA];
        const pbi_vec along_phi = stage[i][PBI_ALONG_PHI];
        values[i][0] = stage[i][PBI_VALUE];
        PBI_UNROLL
        for (int axis = 0; axis < 3; axis++) {
            stage[i][axis] = pbi_gradient_component(&direction, axis, along_theta, along_phi);
        }
    }
}

/* Returns the number of writers. */
PBI_INLINE int start_writers(tile *work, const pbi_eval_job *job, bool gradients, bool as_floats)
{
    const size_t size = job->basis->size;
    const pbi_lane_points *points = work->sweep.points;
    for (int c = 0; c < PBI_COLUMNS; c++) {
        work->writers[c] =
            gradients ? pbi_writer_of(&work->stage[0][c], job->gradients + c * size, 3 * size,
                                      points[0], false)
                      : pbi_writer_of(&work->stage[0][c], job->values, size, points[c], as_floats);
    }
    if (!gradients || job->values == NULL) {
        return PBI_COLUMNS;
    }
    work->writers[PBI_COLUMNS] =
        pbi_writer_of(work->values[0], job->values, size, points[0], false);
    return PBI_COLUMNS + 1;
}

PBI_INLINE void run_tile(tile *work, const pbi_eval_job *job, bool gradients, bool as_floats)
{
    const pb_basis *basis = job->basis;
    pbi_sweep_start(&work->sweep, job->xyz, gradients);
    const int n_writers = start_writers(work, job, gradients, as_floats);
    for (int l = 0; l <= basis->max_degree; l++) {
        const pbi_degree *degree = &basis->degrees[l];
        pbi_sweep_rescale(&work->sweep, l, gradients);
        for (int f = 0; f < basis->n_families; f++) {
            pbi_sweep_advance(&work->sweep, l, f, gradients);
            for (int b = 0; b < degree->n_blocks; b++) {
                if (degree->blocks[b].family == f) {
                    apply_block(work, &degree->blocks[b]);
                }
            }
        }
        if (gradients) {
            make_cartesian(work, degree->size);
        }
        for (int i = 0; i < n_writers && degree->size > 0; i++) {
            pbi_writer_add(&work->writers[i], degree->size, PBI_COLUMNS, as_floats);
        }
    }
    for (int i = 0; i < n_writers; i++) {
        pbi_writer_finish(&work->writers[i], PBI_COLUMNS, as_floats);
    }
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pb_basis *basis = job->basis;
    const bool gradients = job->gradients != NULL;
    tile work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);

    const size_t element = pbi_element_size(job->as_floats);
    const size_t row_bytes = element * basis->size;
    uintptr_t rows = (uintptr_t)(gradients ? job->gradients : job->values);

    for (size_t first = 0; first < job->n_points;) {
        for (int v = 0; v < pbi_tile_vectors(gradients); v++, first += PBI_LANES) {
            work.sweep.points[v] = pbi_neighbours(first, job->n_points);
        }
        work.ahead = (fetcher){rows + 4 * PBI_CACHE_LINE, row_bytes, element, 0};
        rows += PBI_COLUMNS * PBI_LANES * row_bytes;
        if (gradients) {
            run_tile(&work, job, true, false);
        } else if (job->as_floats) {
            run_tile(&work, job, false, true);
        } else {
            run_tile(&work, job, false, false);
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_tiles) = {scratch_bytes, run};
