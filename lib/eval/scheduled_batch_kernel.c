/*
 * Evaluation at low degree, with a point in each lane of one vector, so that all its state stays in
 * the first-level cache. A harmonic goes from the recurrence into the sums without being stored.
 */
#include "eval/kernels.h"
#include "eval/scheduled.h"
#include "eval/writer.h"
#include "project/panel.h"

/* A row has two sums, and they stay in registers. An entry's last pass also takes the step. */
enum {
    EARLY_ROWS = PBI_REGISTERS == 32 ? 8 : 6,
    LAST_ROWS = PBI_REGISTERS == 32 ? 12 : 5
};

/* Fetches the next vector's rows bit by bit, so that memory works while the core does. */
typedef struct fetcher {
    uintptr_t next;
    uintptr_t step;
} fetcher;

typedef struct batch {
    pbi_latitude latitude;
    pbi_slot *slots;
    pbi_vec *stage;
} batch;

/* What is left to do of an entry. */
typedef struct pass {
    pbi_vec versine;
    pbi_vec factor;
    pbi_slot *slots;
    ptrdiff_t n_orders;
    ptrdiff_t n_rows;
    const double *pulls;
    const double *pushes;
    const double *coeffs;
    const uint16_t *places;
    char *stage;
} pass;

static void reserve(batch *work, pbi_arena *arena, const pb_basis *basis)
{
    work->slots = pbi_arena_take(arena, (size_t)basis->n_slots, sizeof *work->slots);
    work->stage = pbi_reserve_stage(arena, PBI_LEAST_READY + 2 * (size_t)basis->max_degree + 1, 1);
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    batch work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job->basis);
    return arena.used;
}

static __attribute__((noinline)) void start(batch *work, const pbi_eval_job *job,
                                            pbi_lane_points points)
{
    const pb_basis *basis = job->basis;
    pbi_direction direction;
    pbi_find_directions(basis->group, pbi_load_points(basis->group, job->xyz, points), false,
                        &direction);
    work->latitude = pbi_latitude_of(&direction);
    pbi_slot *slots = work->slots;
    pbi_powers powers = pbi_first_powers();
    const pbi_order *order = basis->recurrence->orders;
    for (const pbi_order *last = order + basis->recurrence->last_order; order <= last; order++) {
        if (order->slot >= 0) {
            slots[order->slot] =
                (pbi_slot){powers.mantissa,
                           pbi_splat(0),
                           {powers.trig[PBI_COS], powers.trig[PBI_SIN] * order->sine_sign}};
        }
        pbi_next_plain_powers(&powers, &direction);
    }
}

PBI_INLINE void visit_order(const pass *at, ptrdiff_t k, pbi_slot *slot, bool steps, fetcher *ahead,
                            pbi_vec harmonics[2])
{
    pbi_yield_harmonics(slot, at->factor, harmonics);
    if (steps) {
        pbi_take_folded_step(slot, at->versine, pbi_splat(at->pulls[k]), pbi_splat(at->pushes[k]));
    }
    PBI_PREFETCH(ahead->next, PBI_TO_SECOND_LEVEL);
    ahead->next += ahead->step;
}

PBI_INLINE void put(const pass *at, ptrdiff_t row, int trig, pbi_vec function)
{
    *(pbi_vec *)(at->stage + (size_t)at->places[2 * row + trig] * PBI_LANES) = function;
}

PBI_INLINE void multiply_rows(int n_rows, bool shared, bool steps, const pass *at, fetcher *ahead)
{
    const ptrdiff_t stride = shared ? at->n_rows : 2 * at->n_rows;
    const double *coeffs[2] = {at->coeffs, shared ? at->coeffs : at->coeffs + at->n_rows};
    pbi_slot *slot = at->slots;
    pbi_vec harmonics[2];
    pbi_vec sums[LAST_ROWS + 1][2];
    visit_order(at, 0, slot, steps, ahead, harmonics);
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        sums[r][PBI_COS] = coeffs[PBI_COS][r] * harmonics[PBI_COS];
        sums[r][PBI_SIN] = coeffs[PBI_SIN][r] * harmonics[PBI_SIN];
    }
    for (ptrdiff_t k = 1; k < at->n_orders; k++) {
        coeffs[PBI_COS] += stride;
        coeffs[PBI_SIN] += stride;
        visit_order(at, k, ++slot, steps, ahead, harmonics);
        PBI_UNROLL
        for (int r = 0; r < n_rows; r++) {
            PBI_UNROLL
            for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
                sums[r][trig] = pbi_fma(pbi_splat(coeffs[trig][r]), harmonics[trig], sums[r][trig]);
            }
        }
    }
    const double *signs = coeffs[PBI_COS] + stride;
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        if (shared) {
            sums[r][PBI_COS] *= signs[r];
        }
        put(at, r, PBI_COS, sums[r][PBI_COS]);
        put(at, r, PBI_SIN, sums[r][PBI_SIN]);
    }
}

PBI_INLINE void multiply(bool shared, pass at, fetcher *ahead)
{
    ptrdiff_t left = at.n_rows;
    for (; left > LAST_ROWS; left -= EARLY_ROWS) {
        multiply_rows(EARLY_ROWS, shared, false, &at, ahead);
        at.coeffs += EARLY_ROWS;
        at.places += 2 * EARLY_ROWS;
    }
#define MULTIPLY(n) multiply_rows(n, shared, true, &at, ahead)
    PBI_FOR_COUNT(left, 0, LAST_ROWS, MULTIPLY)
#undef MULTIPLY
}

PBI_INLINE void scale(pass at, fetcher *ahead)
{
    const ptrdiff_t padded = at.pushes - at.pulls;
    for (ptrdiff_t k = 0; k < at.n_orders; k++) {
        pbi_vec harmonics[2];
        visit_order(&at, k, at.slots + k, true, ahead, harmonics);
        put(&at, k, PBI_COS, at.coeffs[k] * harmonics[PBI_COS]);
        put(&at, k, PBI_SIN, at.coeffs[padded + k] * harmonics[PBI_SIN]);
    }
}

/* Runs entries until functions are ready, or to the end. Returns the last that it ran. */
static __attribute__((noinline)) const pbi_entry *
fill_stage(const batch *work, const pbi_schedule *schedule, const pbi_entry *entry, fetcher *fetch)
{
    fetcher ahead = *fetch;
    for (const pbi_entry *last = schedule->entries + schedule->n_entries - 1;; entry++) {
        const double *pulls = schedule->numbers + entry->first_number;
        const size_t padded = pbi_schedule_padded(entry->n_orders);
        const pass at = {.versine = work->latitude.versine,
                         .factor = work->latitude.factors[entry->parity],
                         .slots = work->slots + entry->first_slot,
                         .n_orders = entry->n_orders,
                         .n_rows = entry->n_rows,
                         .pulls = pulls,
                         .pushes = pulls + padded,
                         .coeffs = pulls + 2 * padded,
                         .places = schedule->places[entry->first_place],
                         .stage = (char *)work->stage};
        if (entry->shape == PBI_SHARED) {
            multiply(true, at, &ahead);
        } else if (entry->shape == PBI_APART) {
            multiply(false, at, &ahead);
        } else {
            scale(at, &ahead);
        }
        if (entry->n_ready > 0 || entry == last) {
            fetch->next = ahead.next;
            return entry;
        }
    }
}

/* How often one vector calls visit_order(). */
static size_t count_visits(const pbi_schedule *schedule)
{
    size_t visits = 0;
    for (size_t i = 0; i < schedule->n_entries; i++) {
        const pbi_entry *entry = &schedule->entries[i];
        const int n_early = entry->shape == PBI_DIAGONAL
                                ? 0
                                : (entry->n_rows + EARLY_ROWS - 1 - LAST_ROWS) / EARLY_ROWS;
        visits += (size_t)(1 + n_early) * entry->n_orders;
    }
    return visits;
}

PBI_INLINE void run_vectors(batch *work, const pbi_eval_job *job, bool as_floats)
{
    const pbi_schedule *schedule = job->basis->schedule;
    const size_t vector_bytes = PBI_LANES * job->basis->size * pbi_element_size(as_floats);
    const size_t step = job->n_points > PBI_LANES ? vector_bytes / count_visits(schedule) + 1 : 0;
    for (size_t first = 0; first < job->n_points; first += PBI_LANES) {
        const pbi_lane_points points = pbi_neighbours(first, job->n_points);
        start(work, job, points);
        pbi_writer writer =
            pbi_writer_of(work->stage, job->values, job->basis->size, points, as_floats);
        fetcher ahead = {(uintptr_t)writer.next, 0};
        if (first + PBI_LANES < job->n_points) {
            ahead = (fetcher){ahead.next + vector_bytes, step};
        }
        const pbi_entry *end = schedule->entries + schedule->n_entries;
        for (const pbi_entry *entry = schedule->entries; entry < end; entry++) {
            entry = fill_stage(work, schedule, entry, &ahead);
            pbi_writer_add(&writer, entry->n_ready, 1, as_floats);
        }
        pbi_writer_finish(&writer, 1, as_floats);
    }
}

static void run(const pbi_eval_job *job, void *scratch)
{
    batch work;
    reserve(&work, &(pbi_arena){.base = scratch}, job->basis);
    if (job->as_floats) {
        run_vectors(&work, job, true);
    } else {
        run_vectors(&work, job, false);
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_scheduled_batch) = {scratch_bytes, run};
