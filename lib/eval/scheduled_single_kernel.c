/* Evaluation of one point at low degree: orders share a vector, and then an entry's rows do. */
#include "eval/kernels.h"
#include "eval/row_counts.h"
#include "eval/scheduled.h"

enum {
    MOST_STATES = PBI_SCHEDULED_DEGREE + PBI_MAX_RESIDUE_CLASSES * PBI_LINE_DOUBLES,
    MOST_READY = PBI_LEAST_READY + 2 * PBI_SCHEDULED_DEGREE
};

typedef struct single {
    pbi_latitude latitude;
    pbi_legendre_state states[MOST_STATES / PBI_LANES];
    double harmonics[2][MOST_STATES];
    double stage[MOST_READY + 1];
} single;

static size_t scratch_bytes(const pbi_eval_job *job)
{
    (void)job;
    return sizeof(single);
}

static void start(single *work, const pb_basis *basis, const double *xyz, size_t point)
{
    pbi_direction direction;
    pbi_find_directions(basis->group, pbi_splat_point(basis->group, xyz + 3 * point), false,
                        &direction);
    work->latitude = pbi_latitude_of(&direction);
    memset(work->states, 0,
           (size_t)pbi_recurrence_of(basis)->n_states / PBI_LANES * sizeof *work->states);
    pbi_powers powers = pbi_first_powers();
    const pbi_order *order = pbi_recurrence_of(basis)->orders;
    for (const pbi_order *end = order + pbi_recurrence_of(basis)->last_order + 1; order < end;
         order++) {
        if (order->state >= 0) {
            pbi_legendre_state *state = &work->states[(unsigned)order->state / PBI_LANES];
            const unsigned lane = (unsigned)order->state % PBI_LANES;
            ((double *)&state->legendre)[lane] = powers.mantissa[0];
            ((double *)&state->trig[PBI_COS])[lane] = powers.trig[PBI_COS][0];
            ((double *)&state->trig[PBI_SIN])[lane] = powers.trig[PBI_SIN][0] * order->sine_sign;
        }
        pbi_next_plain_powers(&powers, &direction);
    }
}

PBI_INLINE void advance(single *work, pbi_cursor *at)
{
    const pbi_vec versine = work->latitude.versine;
    const pbi_vec factor = work->latitude.factors[at->entry->parity];
    pbi_legendre_state *state = work->states + at->entry->first_state / PBI_LANES;
    const double *end = work->harmonics[PBI_COS] + at->entry->n_orders;
    double *cosines = work->harmonics[PBI_COS];
    do {
        const pbi_vec legendre = pbi_keep(state->legendre);
        pbi_vec harmonics[2];
        pbi_yield_harmonics(state, legendre, factor, harmonics);
        pbi_step_unnormalised(state++, legendre, versine, pbi_load(at->numbers),
                              pbi_load(at->numbers + PBI_LANES));
        pbi_store(cosines, harmonics[PBI_COS]);
        pbi_store(cosines + MOST_STATES, harmonics[PBI_SIN]);
        at->numbers += PBI_VALUE_STEP * PBI_LANES;
        cosines += PBI_LANES;
    } while (cosines < end);
}

/* Puts a vector of rows in their places. */
PBI_INLINE void put(pbi_cursor *at, const pbi_vec rows[2], double *functions)
{
    PBI_UNROLL
    for (int i = 0; i < 2 * PBI_LANES; i++) {
        *(double *)((char *)functions + *at->places++) = rows[i % 2][i / 2];
    }
}

PBI_INLINE void add_order(int n_pieces, bool shared, pbi_cursor *at, const double *cosine,
                          pbi_vec sums[PBI_SINGLE_PIECES][2])
{
    const pbi_vec harmonics[2] = {pbi_splat(cosine[0]), pbi_splat(cosine[MOST_STATES])};
    PBI_UNROLL
    for (int piece = 0; piece < n_pieces; piece++) {
        pbi_vec coeffs = pbi_load(at->numbers + piece * PBI_LANES);
        if (shared) {
            coeffs = pbi_keep(coeffs);
        }
        sums[piece][PBI_COS] = pbi_fma(coeffs, harmonics[PBI_COS], sums[piece][PBI_COS]);
        if (!shared) {
            coeffs = pbi_load(at->numbers + (n_pieces + piece) * PBI_LANES);
        }
        sums[piece][PBI_SIN] = pbi_fma(coeffs, harmonics[PBI_SIN], sums[piece][PBI_SIN]);
    }
    at->numbers += (shared ? 1 : 2) * n_pieces * PBI_LANES;
}

PBI_INLINE void multiply_strip(int n_pieces, bool shared, const single *work, pbi_cursor *at,
                               double *functions)
{
    const double *cosine = work->harmonics[PBI_COS];
    const double *end = cosine + at->entry->n_orders;
    pbi_vec sums[PBI_SINGLE_PIECES][2];
    PBI_UNROLL
    for (int piece = 0; piece < n_pieces; piece++) {
        sums[piece][PBI_COS] = sums[piece][PBI_SIN] = pbi_splat(0);
    }
    do {
        add_order(n_pieces, shared, at, cosine, sums);
        PBI_OPAQUE(at->numbers);
    } while (++cosine != end);
    PBI_UNROLL
    for (int piece = 0; piece < n_pieces; piece++) {
        if (shared) {
            sums[piece][PBI_COS] *= pbi_load(at->numbers);
            at->numbers += PBI_LANES;
        }
        put(at, sums[piece], functions);
    }
}

PBI_INLINE void multiply(bool shared, const single *work, pbi_cursor *at, double *functions)
{
    for (unsigned left = (at->entry->n_rows + PBI_LANES - 1U) / PBI_LANES; left > 0;) {
        const unsigned n_pieces = left < PBI_SINGLE_PIECES ? left : PBI_SINGLE_PIECES;
#define MULTIPLY(n) multiply_strip(n, shared, work, at, functions)
        PBI_FOR_COUNT(n_pieces, 1, PBI_SINGLE_PIECES, MULTIPLY)
#undef MULTIPLY
        left -= n_pieces;
    }
}

PBI_INLINE void scale(const single *work, pbi_cursor *at, double *functions)
{
    for (int k = 0; k < at->entry->n_orders; k += PBI_LANES, at->numbers += 2 * PBI_LANES) {
        const pbi_vec rows[2] = {pbi_load(at->numbers) * pbi_load(work->harmonics[PBI_COS] + k),
                                 pbi_load(at->numbers + PBI_LANES) *
                                     pbi_load(work->harmonics[PBI_SIN] + k)};
        put(at, rows, functions);
    }
}

/* Runs entries until functions are ready, and returns their count. It may write one more. */
PBI_INLINE size_t compute_next(single *work, pbi_cursor *at, double *functions)
{
    do {
        advance(work, at);
        if (at->entry->shape == PBI_SHARED) {
            multiply(true, work, at, functions);
        } else if (at->entry->shape == PBI_SEPARATE) {
            multiply(false, work, at, functions);
        } else {
            scale(work, at, functions);
        }
    } while (at->entry++->n_ready == 0);
    return at->entry[-1].n_ready;
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pbi_schedule *schedule = &job->basis->tables->schedules[PBI_FOR_SINGLE];
    const size_t size = job->basis->size;
    const size_t n_in_place = job->as_floats ? 0 : schedule->last_ready;
    single *work = scratch;
    for (size_t point = 0; point < job->n_points; point++) {
        start(work, job->basis, job->xyz, point);
        pbi_cursor at = pbi_first_entry(schedule);
        for (size_t done = 0, count; done < size; done += count) {
            const size_t first = point * size + done;
            const bool in_place = done < n_in_place;
            count = compute_next(work, &at, in_place ? (double *)job->values + first : work->stage);
            if (!in_place) {
                pbi_copy_out(job, first, count, work->stage);
            }
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_scheduled_single) = {scratch_bytes, run};
