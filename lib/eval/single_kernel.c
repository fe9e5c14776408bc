/* Evaluation of one point: the recurrence runs across orders, and the blocks across their rows. */
#include "base/sizes.h"
#include "eval/kernels.h"
#include "eval/legendre.h"
#include "eval/row_counts.h"

enum {
    PIECES = PBI_STRIP_ROWS / PBI_LANES
};

typedef struct single {
    pbi_direction direction;
    const pb_basis *basis;
    pbi_legendre_state *states;
    pbi_extended *extended;
    double *harmonics; /* [cos, sin][state] */
    size_t trig_stride;
    double *functions;
    double *steps;
    bool is_extended;
} single;

static void reserve(single *work, pbi_arena *arena, const pb_basis *basis)
{
    const size_t n_states = (size_t)pbi_recurrence_of(basis)->n_states;
    work->basis = basis;
    work->states = pbi_arena_take(arena, n_states / PBI_LANES, sizeof *work->states);
    work->extended = pbi_arena_take(arena, n_states / PBI_LANES, sizeof *work->extended);
    work->harmonics = pbi_arena_take(arena, 2 * n_states, sizeof(double));
    work->trig_stride = n_states;
    work->functions = pbi_arena_take(arena, 2 * (size_t)basis->max_degree + 2, sizeof(double));
    work->steps = pbi_arena_take(arena, basis->max_degree > PBI_TABULATED_DEGREE ? 3 * n_states : 0,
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
    pbi_find_directions(basis->group, pbi_splat_point(basis->group, xyz + 3 * point), false,
                        &work->direction);
    const size_t n_vectors = (size_t)pbi_recurrence_of(basis)->n_states / PBI_LANES;
    memset(work->states, 0, n_vectors * sizeof *work->states);
    memset(work->extended, 0, n_vectors * sizeof *work->extended);
    pbi_powers powers = pbi_first_powers();
    for (int m = 0; m <= pbi_recurrence_of(basis)->last_order; m++) {
        const pbi_order *order = &pbi_recurrence_of(basis)->orders[m];
        if (order->state >= 0) {
            const int lane = order->state % PBI_LANES;
            pbi_extended *extended = &work->extended[order->state / PBI_LANES];
            ((double *)&work->states[order->state / PBI_LANES].legendre)[lane] =
                powers.mantissa[0] * order->sectoral;
            ((double *)&extended->exponent)[lane] = powers.exponent[0];
            ((double *)&extended->trig[PBI_COS])[lane] = powers.trig[PBI_COS][0];
            ((double *)&extended->trig[PBI_SIN])[lane] = powers.trig[PBI_SIN][0] * order->sine_sign;
        }
        pbi_next_powers(&powers, &work->direction);
    }
    for (size_t i = 0; i < n_vectors; i++) {
        pbi_mask_underflow(&work->states[i], &work->extended[i]);
    }
    work->is_extended = powers.is_extended;
}

PBI_INLINE void advance(const single *work, int l, int residue_class)
{
    const int count = work->basis->degrees[l].n_orders[residue_class];
    const int stride = pbi_steps_stride(count);
    const int first_state = pbi_recurrence_of(work->basis)->first_state[residue_class];
    const double *steps = pbi_steps(work->basis, l, residue_class, work->steps);
    const pbi_vec weighted_versine = work->direction.versine * pbi_versine_coefficient(l);
    const pbi_vec factor = pbi_degree_factor(&work->direction, l);
    double *cosines = work->harmonics + first_state;
    double *sines = cosines + work->trig_stride;
    pbi_legendre_state *state = work->states + first_state / PBI_LANES;
    for (int k = 0; k < count; k += PBI_LANES, state++) {
        pbi_step_by_degree(state, weighted_versine, pbi_load(steps + k),
                           pbi_load(steps + stride + k), pbi_load(steps + 2 * stride + k));
        const pbi_vec legendre = state->legendre * factor;
        pbi_store(cosines + k, legendre * state->trig[PBI_COS]);
        pbi_store(sines + k, legendre * state->trig[PBI_SIN]);
    }
}

/*
 * One strip on one or both of cosines and sines. Lanes past a narrow strip's rows read its
 * neighbours, and are dropped.
 */
PBI_INLINE void multiply_strip(int width, int n_trigs, int first_trig, const double *coeffs,
                               const pbi_target *targets, int n_orders, const double *harmonics,
                               size_t trig_stride, double *functions)
{
    const int n_pieces = (width + PBI_LANES - 1) / PBI_LANES;
    pbi_vec sums[2][PIECES];
    PBI_UNROLL
    for (int at = 0; at < n_trigs * n_pieces; at++) {
        sums[at / n_pieces][at % n_pieces] =
            pbi_load(coeffs + at % n_pieces * PBI_LANES) * harmonics[at / n_pieces * trig_stride];
    }
    for (const double *last = harmonics + n_orders - 1; harmonics != last;) {
        coeffs += width;
        harmonics++;
        PBI_UNROLL
        for (int at = 0; at < n_trigs * n_pieces; at++) {
            pbi_vec *sum = &sums[at / n_pieces][at % n_pieces];
            *sum = pbi_fma(pbi_load(coeffs + at % n_pieces * PBI_LANES),
                           pbi_splat(harmonics[at / n_pieces * trig_stride]), *sum);
        }
    }
    /* Through memory, since a load is cheaper than picking a lane. */
    _Alignas(PBI_CACHE_LINE) double results[2][PBI_STRIP_ROWS];
    PBI_UNROLL
    for (int at = 0; at < n_trigs * n_pieces; at++) {
        pbi_store(results[at / n_pieces] + at % n_pieces * PBI_LANES,
                  sums[at / n_pieces][at % n_pieces]);
    }
    __asm__("" : "+m"(results));
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        if (n_trigs == 2) {
            functions[targets[r].index[PBI_COS]] =
                results[PBI_COS][r] * pbi_target_sign(&targets[r], PBI_COS);
            functions[targets[r].index[PBI_SIN]] = results[PBI_SIN][r];
        } else {
            functions[targets[r].index[first_trig]] = results[0][r];
        }
    }
}

/* In T, O and I, only the cosine of a pair is ever negated. */
PBI_INLINE void multiply_block(const single *work, const pbi_block *block, int n_trigs,
                               double *functions)
{
    const int first_trig = n_trigs == 2 || block->acts_on[PBI_COS] ? PBI_COS : PBI_SIN;
    const double *harmonics = work->harmonics + first_trig * work->trig_stride +
                              pbi_recurrence_of(work->basis)->first_state[block->residue_class];
    const double *coeffs = block->coeffs;
    const pbi_target *targets = block->targets;
#define MULTIPLY(n)                                                                                \
    multiply_strip(n, n_trigs, first_trig, coeffs, targets, block->n_orders, harmonics,            \
                   work->trig_stride, functions)
    int left = block->n_rows;
    for (; left > PBI_STRIP_ROWS; left -= PBI_STRIP_ROWS, targets += PBI_STRIP_ROWS,
                                  coeffs += PBI_STRIP_ROWS * block->n_orders) {
        MULTIPLY(PBI_STRIP_ROWS);
    }
    PBI_FOR_STRIP_ROWS(left, MULTIPLY)
#undef MULTIPLY
}

static void permute_block(const single *work, const pbi_block *block, double *functions)
{
    for (int k = 0; k < block->n_rows; k++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            functions[block->targets[k].index[trig]] =
                work->harmonics[trig * work->trig_stride + k] *
                pbi_target_sign(&block->targets[k], trig);
        }
    }
}

static void compute_degree(single *work, int l, double *functions)
{
    const pb_basis *basis = work->basis;
    if (work->is_extended && l % PBI_RESCALE_EVERY == 0) {
        for (int i = 0; i < pbi_recurrence_of(basis)->n_states / PBI_LANES; i++) {
            pbi_rescale(&work->states[i], &work->extended[i]);
        }
    }
    for (int c = 0; c < basis->n_residue_classes; c++) {
        advance(work, l, c);
    }
    for (int b = 0; b < basis->degrees[l].n_blocks; b++) {
        const pbi_block *block = &basis->degrees[l].blocks[b];
        if (block->coeffs == NULL) {
            permute_block(work, block, functions);
        } else if (block->acts_on[PBI_COS] && block->acts_on[PBI_SIN]) {
            multiply_block(work, block, 2, functions);
        } else {
            multiply_block(work, block, 1, functions);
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
            const size_t first = basis->degrees[l].start;
            const size_t at = point * basis->size + first;
            const size_t count = (size_t)basis->degrees[l].size;
            /* A block may write one past its degree, so the last goes through the work space. */
            if (!job->as_floats && first + count < basis->size) {
                compute_degree(&work, l, (double *)job->values + at);
                continue;
            }
            compute_degree(&work, l, work.functions);
            pbi_copy_out(job, at, count, work.functions);
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_singly) = {scratch_bytes, run};
