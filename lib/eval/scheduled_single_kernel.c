/* Evaluation of one point at low degree: orders share a vector, and then an entry's rows do. */
#include "eval/kernels.h"
#include "eval/scheduled.h"
#include "project/panel.h"

enum {
    MOST_SLOTS = PBI_SCHEDULED_DEGREE + PBI_MAX_FAMILIES * PBI_LINE_DOUBLES,
    MOST_PIECES = 6 /* vectors of rows, whose two sums each stay in registers */
};

typedef struct single {
    pbi_latitude latitude;
    pbi_slot slots[MOST_SLOTS / PBI_LANES];
    double harmonics[2][MOST_SLOTS];
    double stage[PBI_MOST_READY + 1];
} single;

static size_t scratch_bytes(const pbi_eval_job *job)
{
    (void)job;
    return sizeof(single);
}

static void start(single *work, const pb_basis *basis, const double *xyz, size_t point)
{
    const pbi_lane_points everywhere = {point, 0, PBI_LANES};
    pbi_direction direction;
    pbi_find_directions(basis->group, pbi_load_points(basis->group, xyz, everywhere), false,
                        &direction);
    work->latitude = pbi_latitude_of(&direction);
    memset(work->slots, 0, (size_t)basis->n_slots / PBI_LANES * sizeof *work->slots);
    pbi_powers powers = pbi_first_powers();
    const pbi_order *order = basis->recurrence->orders;
    for (const pbi_order *last = order + basis->recurrence->last_order; order <= last; order++) {
        if (order->slot >= 0) {
            pbi_slot *slot = &work->slots[(unsigned)order->slot / PBI_LANES];
            const unsigned lane = (unsigned)order->slot % PBI_LANES;
            ((double *)&slot->legendre)[lane] = powers.mantissa[0];
            ((double *)&slot->trig[PBI_COS])[lane] = powers.trig[PBI_COS][0];
            ((double *)&slot->trig[PBI_SIN])[lane] = powers.trig[PBI_SIN][0] * order->sine_sign;
        }
        pbi_next_plain_powers(&powers, &direction);
    }
}

PBI_INLINE void advance(single *work, const pbi_entry *entry, const double *pulls, size_t padded)
{
    const pbi_vec versine = work->latitude.versine;
    const pbi_vec factor = work->latitude.factors[entry->parity];
    pbi_slot *slot = work->slots + entry->first_slot / PBI_LANES;
    size_t k = 0;
    do {
        pbi_vec harmonics[2];
        pbi_yield_harmonics(slot, factor, harmonics);
        pbi_take_folded_step(slot++, versine, pbi_load(pulls + k), pbi_load(pulls + padded + k));
        pbi_store(work->harmonics[PBI_COS] + k, harmonics[PBI_COS]);
        pbi_store(work->harmonics[PBI_SIN] + k, harmonics[PBI_SIN]);
        k += PBI_LANES;
    } while (k < padded);
}

PBI_INLINE void put(single *work, const uint16_t *places, int trig, pbi_vec functions)
{
    PBI_UNROLL
    for (int lane = 0; lane < PBI_LANES; lane++) {
        *(double *)((char *)work->stage + places[2 * lane + trig]) = functions[lane];
    }
}

/* Lanes past the entry's rows read their neighbours, and land nowhere. */
PBI_INLINE void multiply_pieces(int n_pieces, bool shared, single *work, const pbi_entry *entry,
                                const double *first, const uint16_t *places)
{
    const size_t stride = shared ? entry->n_rows : 2 * (size_t)entry->n_rows;
    const double *coeffs[2] = {first, shared ? first : first + entry->n_rows};
    pbi_vec sums[MOST_PIECES][2];
    PBI_UNROLL
    for (int at = 0; at < 2 * n_pieces; at++) {
        sums[at / 2][at % 2] =
            pbi_load(coeffs[at % 2] + at / 2 * PBI_LANES) * work->harmonics[at % 2][0];
    }
    for (size_t k = 1; k < entry->n_orders; k++) {
        coeffs[PBI_COS] += stride;
        coeffs[PBI_SIN] += stride;
        PBI_UNROLL
        for (int at = 0; at < 2 * n_pieces; at++) {
            sums[at / 2][at % 2] =
                pbi_fma(pbi_load(coeffs[at % 2] + at / 2 * PBI_LANES),
                        pbi_splat(work->harmonics[at % 2][k]), sums[at / 2][at % 2]);
        }
    }
    const double *signs = coeffs[PBI_COS] + stride;
    PBI_UNROLL
    for (int piece = 0; piece < n_pieces; piece++) {
        if (shared) {
            sums[piece][PBI_COS] *= pbi_load(signs + piece * PBI_LANES);
        }
        put(work, places + 2 * piece * PBI_LANES, PBI_COS, sums[piece][PBI_COS]);
        put(work, places + 2 * piece * PBI_LANES, PBI_SIN, sums[piece][PBI_SIN]);
    }
}

PBI_INLINE void multiply(bool shared, single *work, const pbi_entry *entry, const double *coeffs,
                         const uint16_t *places)
{
    unsigned left = (entry->n_rows + PBI_LANES - 1U) / PBI_LANES;
    while (left > 0) {
        const unsigned now = left < MOST_PIECES ? left : MOST_PIECES;
#define MULTIPLY(n) multiply_pieces(n, shared, work, entry, coeffs, places)
        PBI_FOR_COUNT(now, 1, MOST_PIECES, MULTIPLY)
#undef MULTIPLY
        left -= now;
        coeffs += now * PBI_LANES;
        places += 2 * now * PBI_LANES;
    }
}

PBI_INLINE void scale(single *work, const double *coeffs, size_t padded, const uint16_t *places)
{
    for (size_t k = 0; k < padded; k += PBI_LANES) {
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            put(work, places + 2 * k, trig,
                pbi_load(coeffs + trig * padded + k) * pbi_load(work->harmonics[trig] + k));
        }
    }
}

static void write_out(const single *work, const pbi_eval_job *job, size_t at, size_t count)
{
    if (!job->as_floats) {
        memcpy((double *)job->values + at, work->stage, count * sizeof(double));
        return;
    }
    for (size_t i = 0; i < count; i++) {
        ((float *)job->values)[at + i] = (float)work->stage[i];
    }
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pbi_schedule schedule = *job->basis->schedule;
    single *work = scratch;
    for (size_t point = 0, at = 0; point < job->n_points; point++) {
        start(work, job->basis, job->xyz, point);
        const pbi_entry *end = schedule.entries + schedule.n_entries;
        for (const pbi_entry *entry = schedule.entries; entry < end; entry++) {
            const double *pulls = schedule.numbers + entry->first_number;
            const size_t padded = pbi_schedule_padded(entry->n_orders);
            const uint16_t *places = schedule.places[entry->first_place];
            advance(work, entry, pulls, padded);
            if (entry->shape == PBI_SHARED) {
                multiply(true, work, entry, pulls + 2 * padded, places);
            } else if (entry->shape == PBI_APART) {
                multiply(false, work, entry, pulls + 2 * padded, places);
            } else {
                scale(work, pulls + 2 * padded, padded, places);
            }
            if (entry->n_ready > 0) {
                write_out(work, job, at, entry->n_ready);
                at += entry->n_ready;
            }
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_scheduled_single) = {scratch_bytes, run};
