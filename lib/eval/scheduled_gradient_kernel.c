/* Values and gradients at low degree, with a point in each lane. */
#include "eval/row_counts.h"
#include "eval/rows.h"
#include "eval/scheduled.h"

enum {
    ROWS = PBI_GRADIENT_ROWS(PBI_REGISTERS)
};

typedef pbi_triple harmonic_pair[2];

typedef struct batch {
    pbi_direction direction;
    pbi_latitude latitude;
    pbi_legendre_state *states;
    harmonic_pair *harmonics;
    pbi_rows rows;
} batch;

static void reserve(batch *work, pbi_arena *arena, const pbi_eval_job *job)
{
    const pb_basis *basis = job->basis;
    work->states =
        pbi_arena_take(arena, (size_t)pbi_recurrence_of(basis)->n_states, sizeof *work->states);
    work->harmonics = pbi_arena_take(arena, (size_t)basis->max_degree + 1, sizeof *work->harmonics);
    PBI_KERNEL(pbi_reserve_rows)(&work->rows, arena, job, PBI_GRADIENT_COLUMNS);
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    batch work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void advance(const batch *work, pbi_cursor *at)
{
    const pbi_vec versine = work->latitude.versine;
    const pbi_vec factor = work->latitude.factors[at->entry->parity];
    const pbi_vec scale = factor * work->direction.inverse_sine;
    const pbi_vec degree_versine = (double)at->entry->degree * versine;
    pbi_legendre_state *state = work->states + at->entry->first_state;
    harmonic_pair *pair = work->harmonics;
    for (const pbi_legendre_state *end = state + at->entry->n_orders; state != end;
         state++, pair++) {
        const pbi_legendre_state now = pbi_keep_state(state);
        const double *step = at->numbers;
        pbi_vec values[2];
        pbi_yield_harmonics(&now, now.legendre, factor, values);
        pbi_yield_derivatives(&now, pbi_splat(step[PBI_ORDER]), pbi_splat(step[PBI_SIGNED_ORDER]),
                              pbi_splat(step[PBI_WEIGHT]), scale, degree_versine, *pair);
        (*pair)[PBI_COS][PBI_VALUE] = values[PBI_COS];
        (*pair)[PBI_SIN][PBI_VALUE] = values[PBI_SIN];
        pbi_step_unnormalised(state, now.legendre, versine, pbi_splat(step[PBI_ALPHA]),
                              pbi_splat(step[PBI_BETA]));
        pbi_pass_numbers(at, PBI_GRADIENT_STEP);
    }
}

PBI_INLINE void put(const batch *work, pbi_cursor *at, char *stage, const pbi_triple sums,
                    pbi_fetcher *ahead)
{
    const size_t place = (size_t)*at->places++ * PBI_LANES * PBI_GRADIENT_COLUMNS;
    pbi_stage_gradient(&work->direction, sums, (pbi_vec *)(stage + place));
    pbi_fetch(&work->rows, PBI_GRADIENT_COLUMNS, ahead);
}

PBI_INLINE void add_order(int n_rows, bool shared, bool is_first, pbi_cursor *at,
                          harmonic_pair harmonics, harmonic_pair sums[ROWS])
{
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            const pbi_vec coeff = pbi_splat(at->numbers[shared ? r : trig * n_rows + r]);
            PBI_UNROLL
            for (int c = 0; c < PBI_COLUMNS; c++) {
                pbi_add_product(is_first, coeff, harmonics[trig][c], &sums[r][trig][c]);
            }
        }
    }
    pbi_pass_numbers(at, shared ? n_rows : 2 * n_rows);
}

PBI_INLINE void multiply_strip(int n_rows, bool shared, const batch *work, pbi_cursor *at,
                               pbi_fetcher *ahead)
{
    harmonic_pair *harmonics = work->harmonics;
    harmonic_pair *end = harmonics + at->entry->n_orders;
    harmonic_pair sums[ROWS];
    add_order(n_rows, shared, true, at, *harmonics, sums);
    while (++harmonics != end) {
        add_order(n_rows, shared, false, at, *harmonics, sums);
        PBI_OPAQUE(at->numbers);
    }
    char *stage = (char *)work->rows.stage;
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        if (shared) {
            pbi_scale_triple(*at->numbers++, sums[r][PBI_COS]);
        }
        put(work, at, stage, sums[r][PBI_COS], ahead);
        put(work, at, stage, sums[r][PBI_SIN], ahead);
    }
}

PBI_INLINE void multiply(bool shared, const batch *work, pbi_cursor *at, pbi_fetcher *ahead)
{
    unsigned left = at->entry->n_rows;
    for (; left >= ROWS; left -= ROWS) {
        multiply_strip(ROWS, shared, work, at, ahead);
    }
#define MULTIPLY(n) multiply_strip(n, shared, work, at, ahead)
    PBI_FOR_COUNT(left, 1, ROWS - 1, MULTIPLY)
#undef MULTIPLY
}

PBI_INLINE void scale(const batch *work, pbi_cursor *at, pbi_fetcher *ahead)
{
    for (int i = 0; i < 2 * at->entry->n_orders; i++) {
        pbi_triple function;
        memcpy(function, work->harmonics[i / 2][i % 2], sizeof function);
        pbi_scale_triple(*at->numbers++, function);
        put(work, at, (char *)work->rows.stage, function, ahead);
    }
}

/* Runs entries until functions are ready, and returns their count. */
static __attribute__((noinline)) int fill_stage(const batch *work, pbi_cursor *cursor,
                                                pbi_fetcher *fetch)
{
    pbi_cursor at = *cursor;
    pbi_fetcher ahead = *fetch;
    do {
        pbi_fetch_places(&at);
        advance(work, &at);
        if (at.entry->shape == PBI_SHARED) {
            multiply(true, work, &at, &ahead);
        } else if (at.entry->shape == PBI_SEPARATE) {
            multiply(false, work, &at, &ahead);
        } else {
            scale(work, &at, &ahead);
        }
    } while (at.entry++->n_ready == 0);
    *cursor = at;
    *fetch = ahead;
    return at.entry[-1].n_ready;
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const pb_basis *basis = job->basis;
    const size_t size = basis->size;
    batch work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    for (size_t first = 0; first < job->n_points; first += PBI_LANES) {
        const pbi_lane_points points = pbi_neighbours(first, job->n_points);
        pbi_find_directions(basis->group, pbi_load_points(basis->group, job->xyz, points), true,
                            &work.direction);
        work.latitude = pbi_latitude_of(&work.direction);
        pbi_powers powers = pbi_first_powers();
        for (int m = 0; m <= pbi_recurrence_of(basis)->last_order; m++) {
            pbi_start_order(&pbi_recurrence_of(basis)->orders[m], &work.direction, &powers,
                            work.states);
        }
        PBI_KERNEL(pbi_start_rows)(&work.rows, job, &points);
        pbi_fetcher ahead = {0};
        pbi_cursor at = pbi_first_entry(&basis->tables->schedules[PBI_FOR_GRADIENTS]);
        for (size_t done = 0; done < size;) {
            const int count = fill_stage(&work, &at, &ahead);
            PBI_KERNEL(pbi_add_to_rows)(&work.rows, count);
            done += (size_t)count;
        }
        PBI_KERNEL(pbi_finish_rows)(&work.rows);
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_scheduled_gradients) = {scratch_bytes, run};
