/* Evaluation of one point: the recurrence runs across orders, and the blocks across their rows. */
#include "base/sizes.h"
#include "eval/kernels.h"
#include "eval/legendre.h"

enum {
    PIECES = PBI_PANEL / PBI_LANES
};

typedef struct single {
    const pb_basis *basis;
    pbi_direction direction;
    bool hides;
    pbi_slot *slots;
    pbi_hidden *hidden;
    double *harmonics[2]; /* by slot */
    double *functions;
    double *steps;
} single;

static void reserve(single *work, pbi_arena *arena, const pb_basis *basis)
{
    const size_t n_slots = (size_t)basis->n_slots;
    work->basis = basis;
    work->slots = pbi_arena_take(arena, n_slots / PBI_LANES, sizeof *work->slots);
    work->hidden = pbi_arena_take(arena, n_slots / PBI_LANES, sizeof *work->hidden);
    work->harmonics[PBI_COS] = pbi_arena_take(arena, n_slots, sizeof(double));
    work->harmonics[PBI_SIN] = pbi_arena_take(arena, n_slots, sizeof(double));
    work->functions = pbi_arena_take(arena, 2 * (size_t)basis->max_degree + 2, sizeof(double));
    work->steps = pbi_arena_take(arena, basis->max_degree > PBI_TABULATED_DEGREE ? 3 * n_slots : 0,
                                 sizeof(double));
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    single work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job->basis);
    return arena.used;
}

static void start(single *work, const double *xyz, size_t point)
{
    const pb_basis *basis = work->basis;
    const pbi_lane_points everywhere = {point, 0, PBI_LANES};
    pbi_find_directions(basis->group, pbi_load_points(basis->group, xyz, everywhere), false,
                        &work->direction);
    const size_t n_vectors = (size_t)basis->n_slots / PBI_LANES;
    memset(work->slots, 0, n_vectors * sizeof *work->slots);
    memset(work->hidden, 0, n_vectors * sizeof *work->hidden);
    pbi_powers powers = pbi_first_powers();
    for (int m = 0; m <= basis->recurrence->last_order; m++) {
        const pbi_order *order = &basis->recurrence->orders[m];
        if (order->slot >= 0) {
            const int lane = order->slot % PBI_LANES;
            pbi_hidden *hidden = &work->hidden[order->slot / PBI_LANES];
            ((double *)&work->slots[order->slot / PBI_LANES].legendre)[lane] =
                powers.mantissa[0] * order->sectoral;
            ((double *)&hidden->depth)[lane] = powers.depth[0];
            ((double *)&hidden->trig[PBI_COS])[lane] = powers.trig[PBI_COS][0];
            ((double *)&hidden->trig[PBI_SIN])[lane] = powers.trig[PBI_SIN][0] * order->sine_sign;
        }
        pbi_next_powers(&powers, &work->direction);
    }
    for (size_t i = 0; i < n_vectors; i++) {
        pbi_show_unscaled(&work->slots[i], &work->hidden[i]);
    }
    work->hides = powers.hides;
}

static void advance(const single *work, int l, int family)
{
    const int count = work->basis->degrees[l].n_orders[family];
    const int stride = pbi_steps_stride(count);
    const int first_slot = work->basis->families[family].first_slot;
    const double *steps = pbi_steps(work->basis, l, family, work->steps);
    const pbi_vec pull = pbi_pull(work->direction.versine, l);
    const pbi_vec factor = pbi_degree_factor(&work->direction, l);
    double *cosines = work->harmonics[PBI_COS] + first_slot;
    double *sines = work->harmonics[PBI_SIN] + first_slot;
    pbi_slot *slot = work->slots + first_slot / PBI_LANES;
    for (int k = 0; k < count; k += PBI_LANES, slot++) {
        pbi_take_step(slot, pull, pbi_load(steps + k), pbi_load(steps + stride + k),
                      pbi_load(steps + 2 * stride + k));
        const pbi_vec legendre = slot->legendre * factor;
        pbi_store(cosines + k, legendre * slot->trig[PBI_COS]);
        pbi_store(sines + k, legendre * slot->trig[PBI_SIN]);
    }
}

PBI_INLINE double signed_value(double value, bool negated)
{
    static const double signs[2] = {1, -1};
    return value * signs[negated];
}

/* Lanes past a narrow panel's rows read its neighbours, and are dropped. */
PBI_INLINE void multiply_block(const single *work, const pbi_block *block, bool paired)
{
    const int first_slot = work->basis->families[block->family].first_slot;
    const int trig = block->acts_on[PBI_COS] || paired ? PBI_COS : PBI_SIN;
    const double *first = work->harmonics[trig] + first_slot;
    const double *sines = work->harmonics[PBI_SIN] + first_slot;
    const double *coeffs = block->coeffs;
    const int n_orders = block->n_orders;
    double *functions = work->functions;
    for (int row = 0; row < block->n_rows; row += PBI_PANEL) {
        const int width = pbi_panel_width(block->n_rows, row);
        pbi_vec sums[2][PIECES] = {{{0}}};
        for (int k = 0; k < n_orders; k++, coeffs += width) {
            PBI_UNROLL
            for (int piece = 0; piece < PIECES; piece++) {
                const pbi_vec column = pbi_load(coeffs + piece * PBI_LANES);
                sums[0][piece] = pbi_fma(column, pbi_splat(first[k]), sums[0][piece]);
                if (paired) {
                    sums[1][piece] = pbi_fma(column, pbi_splat(sines[k]), sums[1][piece]);
                }
            }
        }
        _Alignas(PBI_CACHE_LINE) double results[2][PBI_PANEL];
        PBI_UNROLL
        for (int piece = 0; piece < PIECES; piece++) {
            pbi_store(results[0] + piece * PBI_LANES, sums[0][piece]);
            pbi_store(results[1] + piece * PBI_LANES, sums[1][piece]);
        }
        const pbi_target *targets = block->targets + row;
        for (int r = 0; r < width; r++) {
            if (paired) {
                functions[targets[r].index[PBI_COS]] =
                    signed_value(results[0][r], targets[r].negated[PBI_COS]);
                functions[targets[r].index[PBI_SIN]] = results[1][r];
            } else {
                functions[targets[r].index[trig]] = results[0][r];
            }
        }
    }
}

static void permute_block(const single *work, const pbi_block *block)
{
    for (int k = 0; k < block->n_rows; k++) {
        const pbi_target target = block->targets[k];
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            work->functions[target.index[trig]] =
                signed_value(work->harmonics[trig][k], target.negated[trig]);
        }
    }
}

static void compute_degree(single *work, int l)
{
    const pb_basis *basis = work->basis;
    if (work->hides && l % PBI_RESCALE_EVERY == 0) {
        for (int i = 0; i < basis->n_slots / PBI_LANES; i++) {
            pbi_rescale(&work->slots[i], &work->hidden[i]);
        }
    }
    for (int f = 0; f < basis->n_families; f++) {
        advance(work, l, f);
    }
    for (int b = 0; b < basis->degrees[l].n_blocks; b++) {
        const pbi_block *block = &basis->degrees[l].blocks[b];
        if (block->coeffs == NULL) {
            permute_block(work, block);
        } else if (block->acts_on[PBI_COS] && block->acts_on[PBI_SIN]) {
            multiply_block(work, block, true);
        } else {
            multiply_block(work, block, false);
        }
    }
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pb_basis *basis = job->basis;
    single work;
    reserve(&work, &(pbi_arena){.base = scratch}, basis);
    for (size_t point = 0; point < job->n_points; point++) {
        start(&work, job->xyz, point);
        for (int l = 0; l <= basis->max_degree; l++) {
            compute_degree(&work, l);
            const size_t at = point * basis->size + basis->degrees[l].start;
            const size_t count = (size_t)basis->degrees[l].size;
            if (job->as_floats) {
                for (size_t i = 0; i < count; i++) {
                    ((float *)job->values)[at + i] = (float)work.functions[i];
                }
            } else {
                memcpy((double *)job->values + at, work.functions, count * sizeof(double));
            }
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_singly) = {scratch_bytes, run};
