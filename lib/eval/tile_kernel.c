/* Evaluation across points: for each degree, the harmonics, then the blocks, then the rows. */
#include "eval/kernels.h"
#include "eval/sweep.h"
#include "eval/writer.h"
#include "project/panel.h"

enum {
    N_OUTPUTS = 4,             /* values, and three components of gradients */
    CACHED_BYTES = 512 << 10,  /* blocks that stay in the second-level cache */
    PREFETCH_BYTES = 600 << 10 /* rows that do */
};

typedef struct outputs {
    pbi_writer writers[N_OUTPUTS];
    pbi_vec *functions[PBI_CHANNELS]; /* where the blocks put this degree's results */
} outputs;

/* Walks through the next batch's rows at an even pace, so that memory works while the core does. */
typedef struct prefetcher {
    uintptr_t address;
    uintptr_t pace;
} prefetcher;

typedef struct tile {
    pbi_sweep sweep;
    outputs *out;
    prefetcher ahead;
} tile;

/* One vector stays in the first-level cache. More of them share each read of larger blocks. */
static int vectors_per_batch(const pbi_eval_job *job)
{
    const pb_basis *basis = job->basis;
    const pbi_degree *last = &basis->degrees[basis->max_degree];
    const size_t per_function =
        pbi_is_polyhedral(basis->group->family) ? (size_t)last->n_orders[0] : 1;
    const bool cached =
        basis->max_degree <= PBI_TABULATED_DEGREE && basis->size * per_function * 6 <= CACHED_BYTES;
    return (int)pbi_min(cached                                      ? 1
                        : basis->max_degree <= PBI_TABULATED_DEGREE ? 2
                                                                    : 8,
                        pbi_ceil_div(job->n_points, PBI_LANES));
}

static void reserve(tile *work, pbi_arena *arena, const pbi_eval_job *job)
{
    const int n_vectors = vectors_per_batch(job);
    const bool gradients = job->gradients != NULL;
    /* Room for what is pending, one degree, and the line that a writer may read past them. */
    const size_t stage = 2 * (size_t)job->basis->max_degree + 2 + 2 * (size_t)pbi_line_length(true);
    work->out = pbi_arena_take(arena, (size_t)n_vectors, sizeof *work->out);
    pbi_sweep_reserve(&work->sweep, arena, job->basis, n_vectors, gradients);
    for (int v = 0; v < n_vectors; v++) {
        outputs out = {0};
        for (int i = 0; i < (gradients ? N_OUTPUTS : 1); i++) {
            out.writers[i].stage = pbi_arena_take(arena, stage, sizeof(pbi_vec));
        }
        if (arena->base != NULL) {
            work->out[v] = out;
        }
    }
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    tile work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void prefetch_next(prefetcher *ahead)
{
    __builtin_prefetch((const void *)ahead->address, 0, 2); /* NOLINT(performance-no-int-to-ptr) */
    ahead->address += ahead->pace;
}

PBI_INLINE pbi_vec signed_value(pbi_vec value, bool negated)
{
    static const double signs[2] = {1, -1};
    return value * signs[negated];
}

/* Rows `first` up to `end` of a panel, on one or both of cosines and sines. */
PBI_INLINE void multiply_rows(int width, int first, int end, bool paired, int trig,
                              const double *coeffs, const pbi_target *targets, int n_orders,
                              const pbi_vec *harmonics, pbi_vec *functions, prefetcher *ahead)
{
    pbi_vec sums[PBI_PANEL][2];
    PBI_UNROLL
    for (int r = first; r < end; r++) {
        sums[r][0] = sums[r][1] = pbi_splat(0);
    }
    harmonics += trig;
    const pbi_vec *const last = harmonics + 2 * n_orders;
    do {
        if (first == 0) {
            prefetch_next(ahead);
        }
        PBI_UNROLL
        for (int r = first; r < end; r++) {
            const pbi_vec coeff = pbi_splat(coeffs[r]);
            sums[r][0] = pbi_fma(coeff, harmonics[0], sums[r][0]);
            if (paired) {
                sums[r][1] = pbi_fma(coeff, harmonics[1], sums[r][1]);
            }
        }
        coeffs += width;
        harmonics += 2;
    } while (harmonics != last);
    PBI_UNROLL
    for (int r = first; r < end; r++) {
        if (paired) {
            functions[targets[r].index[PBI_COS]] =
                signed_value(sums[r][0], targets[r].negated[PBI_COS]);
            functions[targets[r].index[PBI_SIN]] = sums[r][1];
        } else {
            functions[targets[r].index[trig]] = sums[r][0];
        }
    }
}

PBI_INLINE void multiply_panel(int width, bool paired, int trig, const double *coeffs,
                               const pbi_target *targets, int n_orders, const pbi_vec *harmonics,
                               pbi_vec *functions, prefetcher *ahead)
{
    const int split = paired && 2 * width + 4 > PBI_REGISTERS ? PBI_PANEL / 2 : width;
    multiply_rows(width, 0, split, paired, trig, coeffs, targets, n_orders, harmonics, functions,
                  ahead);
    if (split < width) {
        multiply_rows(width, split, width, paired, trig, coeffs, targets, n_orders, harmonics,
                      functions, ahead);
    }
}

PBI_INLINE void multiply_block(tile *work, const pbi_block *block, bool paired, int n_channels)
{
    const int trig = block->acts_on[PBI_COS] || paired ? PBI_COS : PBI_SIN;
    const int n_orders = block->n_orders;
    const int n_rows = block->n_rows;
    prefetcher ahead = work->ahead;
    for (int row = 0; row < n_rows; row += PBI_PANEL) {
        const double *coeffs = block->coeffs + (size_t)row * n_orders;
        for (int pass = 0; pass < work->sweep.n_vectors * n_channels; pass++) {
            const pbi_vec *harmonics =
                work->sweep.lanes[pass / n_channels].harmonics[pass % n_channels];
            pbi_vec *functions = work->out[pass / n_channels].functions[pass % n_channels];
#define MULTIPLY(n)                                                                                \
    multiply_panel(n, paired, trig, coeffs, block->targets + row, n_orders, harmonics, functions,  \
                   &ahead)
            PBI_FOR_WIDTH(n_rows - row, MULTIPLY)
#undef MULTIPLY
        }
    }
    work->ahead = ahead;
}

PBI_INLINE void permute_block(tile *work, const pbi_block *block, int n_channels)
{
    prefetcher ahead = work->ahead;
    for (int pass = 0; pass < work->sweep.n_vectors * n_channels; pass++) {
        const pbi_vec *harmonics =
            work->sweep.lanes[pass / n_channels].harmonics[pass % n_channels];
        pbi_vec *functions = work->out[pass / n_channels].functions[pass % n_channels];
        for (int k = 0; k < block->n_rows; k++) {
            const pbi_target target = block->targets[k];
            PBI_UNROLL
            for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
                prefetch_next(&ahead);
                functions[target.index[trig]] =
                    signed_value(harmonics[2 * k + trig], target.negated[trig]);
            }
        }
    }
    work->ahead = ahead;
}

/* The calls of prefetch_next() for one vector and one channel. */
static size_t count_prefetches(const pb_basis *basis)
{
    size_t count = 0;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        for (int b = 0; b < basis->degrees[l].n_blocks; b++) {
            const pbi_block *block = &basis->degrees[l].blocks[b];
            count += block->n_orders *
                     (block->coeffs == NULL ? 2 : pbi_ceil_div((size_t)block->n_rows, PBI_PANEL));
        }
    }
    return count;
}

PBI_INLINE void compute_degree(tile *work, int l, bool gradients)
{
    const pb_basis *basis = work->sweep.basis;
    const pbi_degree *degree = &basis->degrees[l];
    const int n_channels = gradients ? PBI_CHANNELS : 1;
    for (int v = 0; v < work->sweep.n_vectors; v++) {
        for (int channel = 0; channel < n_channels; channel++) {
            const pbi_writer *writer = &work->out[v].writers[channel];
            work->out[v].functions[channel] = writer->stage + writer->pending;
        }
    }
    pbi_sweep_rescale(&work->sweep, l);
    for (int f = 0; f < basis->n_families; f++) {
        pbi_sweep_advance(&work->sweep, l, f, gradients);
        for (const pbi_block *block = degree->blocks; block < degree->blocks + degree->n_blocks;
             block++) {
            if (block->family != f) {
                continue;
            }
            if (block->coeffs == NULL) {
                permute_block(work, block, n_channels);
            } else if (block->acts_on[PBI_COS] && block->acts_on[PBI_SIN]) {
                multiply_block(work, block, true, n_channels);
            } else {
                multiply_block(work, block, false, n_channels);
            }
        }
    }
}

/* The two tangential channels sit in the stages of x and y, and become x, y and z. */
PBI_INLINE void make_cartesian(const pbi_direction *from, const outputs *out, int count)
{
    const pbi_direction direction = *from;
    pbi_vec *x = out->functions[PBI_ALONG_THETA];
    pbi_vec *y = out->functions[PBI_ALONG_PHI];
    pbi_vec *z = out->writers[3].stage + out->writers[3].pending;
    for (int i = 0; i < count; i++) {
        const pbi_vec along_theta = x[i];
        const pbi_vec along_phi = y[i];
        x[i] = pbi_gradient_component(&direction, 0, along_theta, along_phi);
        y[i] = pbi_gradient_component(&direction, 1, along_theta, along_phi);
        z[i] = pbi_gradient_component(&direction, 2, along_theta, along_phi);
    }
}

PBI_INLINE void run_batch(tile *work, const pbi_eval_job *job, bool gradients, bool as_floats)
{
    const pb_basis *basis = job->basis;
    const int first_output = job->values == NULL;
    const int end_output = gradients ? N_OUTPUTS : 1;
    for (int v = 0; v < work->sweep.n_vectors; v++) {
        const pbi_lane_points points = work->sweep.lanes[v].points;
        for (int i = first_output; i < end_output; i++) {
            pbi_writer_start(&work->out[v].writers[i],
                             i == 0 ? job->values : job->gradients + (i - 1) * basis->size,
                             (i == 0 ? 1 : 3) * basis->size, points, as_floats);
        }
    }
    for (int l = 0; l <= basis->max_degree; l++) {
        compute_degree(work, l, gradients);
        for (int v = 0; v < work->sweep.n_vectors; v++) {
            if (gradients) {
                make_cartesian(&work->sweep.lanes[v].direction, &work->out[v],
                               basis->degrees[l].size);
            }
            for (int i = first_output; i < end_output; i++) {
                pbi_writer_add(&work->out[v].writers[i], basis->degrees[l].size, as_floats);
            }
        }
    }
    for (int v = 0; v < work->sweep.n_vectors; v++) {
        for (int i = first_output; i < end_output; i++) {
            pbi_writer_finish(&work->out[v].writers[i], as_floats);
        }
    }
}

/* The first `n_spread` vectors take points a line's worth apart; the others, neighbours. */
static pbi_lane_points points_of(const pbi_eval_job *job, size_t vector, size_t n_spread)
{
    const size_t line = (size_t)pbi_line_length(job->as_floats);
    if (vector < n_spread) {
        return (pbi_lane_points){vector / line * line * PBI_LANES + vector % line, line, PBI_LANES};
    }
    return pbi_neighbours(vector * PBI_LANES, job->n_points);
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pb_basis *basis = job->basis;
    const bool gradients = job->gradients != NULL;
    tile work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    const size_t batch = (size_t)work.sweep.n_vectors;
    const size_t n_vectors = pbi_ceil_div(job->n_points, PBI_LANES);
    const size_t line = (size_t)pbi_line_length(job->as_floats);
    const bool streams = job->outgrows_cache && basis->streams && basis->size >= 4 * line;
    const size_t n_spread = streams ? job->n_points / (line * PBI_LANES) * line : 0;

    const uintptr_t rows = (uintptr_t)(gradients ? job->gradients : job->values);
    const size_t vector_bytes = PBI_LANES * basis->size * pbi_element_size(job->as_floats);
    const size_t row_bytes = vector_bytes * (gradients ? 3 : 1);
    const bool prefetches = job->outgrows_cache && !streams && batch * row_bytes <= PREFETCH_BYTES;
    const size_t pace =
        prefetches ? pbi_ceil_div(vector_bytes, pbi_max(count_prefetches(basis), 1)) : 0;

    for (size_t first = 0; first < n_vectors; first += batch) {
        work.sweep.n_vectors = (int)pbi_min(batch, n_vectors - first);
        for (int v = 0; v < work.sweep.n_vectors; v++) {
            pbi_sweep_start(basis, &work.sweep.lanes[v], job->xyz,
                            points_of(job, first + (size_t)v, n_spread), gradients);
        }
        const bool has_next = prefetches && first + batch < n_vectors;
        work.ahead = has_next ? (prefetcher){rows + (first + batch) * row_bytes, pace}
                              : (prefetcher){(uintptr_t)scratch, 0};
        if (gradients) {
            run_batch(&work, job, true, false);
        } else if (job->as_floats) {
            run_batch(&work, job, false, true);
        } else {
            run_batch(&work, job, false, false);
        }
    }
    pbi_stream_fence();
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_tiles) = {scratch_bytes, run};
