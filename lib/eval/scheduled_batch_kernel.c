/*
 * Evaluation at low degree, with a point in each lane of one vector, so that all its state stays in
 * the first-level cache. A harmonic goes from the recurrence into the sums without being stored.
 * eval/schedule.h defines the entries that it reads, and eval/rows.h the stage that it writes to.
 */
#include "eval/row_counts.h"
#include "eval/rows.h"
#include "eval/scheduled.h"

enum {
    EARLY_ROWS = PBI_EARLY_ROWS(PBI_REGISTERS),
    LAST_ROWS = PBI_LAST_ROWS(PBI_REGISTERS),
    MOST_ROWS = EARLY_ROWS > LAST_ROWS ? EARLY_ROWS : LAST_ROWS,
    FIRST_FETCHES = 10 /* while the directions wait for their square roots */
};

/* With one column, the next rows of the lower lanes are one run of bytes. */
typedef struct fetcher {
    uintptr_t next;
    uintptr_t step;
} fetcher;

typedef struct batch {
    pbi_latitude latitude;
    pbi_legendre_state *states;
    pbi_rows rows;
} batch;

/* All that the inner loops use, so that it can stay in registers. */
typedef struct progress {
    pbi_cursor at;
    fetcher ahead;
    char *stage;
    pbi_legendre_state *first_state; /* this and what follows are the entry's */
    pbi_legendre_state *end_state;
    pbi_vec versine;
    pbi_vec factor;
} progress;

static void reserve(batch *work, pbi_arena *arena, const pbi_eval_job *job)
{
    work->states = pbi_arena_take(arena, (size_t)pbi_recurrence_of(job->basis)->n_states,
                                  sizeof *work->states);
    PBI_KERNEL(pbi_reserve_rows)(&work->rows, arena, job, 1);
}

static size_t scratch_bytes(const pbi_eval_job *job)
{
    batch work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void fetch(fetcher *ahead)
{
    PBI_PREFETCH(ahead->next, PBI_TO_SECOND_LEVEL);
    ahead->next += ahead->step;
}

/*
 * Starts the recurrence of each order. It prefetches the output too, since at low degree this step
 * is much of the time.
 */
static __attribute__((noinline)) fetcher start(batch *work, const pbi_eval_job *job,
                                               pbi_lane_points points, fetcher ahead)
{
    const pb_basis *basis = job->basis;
    for (int i = 0; i < FIRST_FETCHES; i++) {
        fetch(&ahead);
    }
    pbi_direction direction;
    pbi_find_directions(basis->group, pbi_load_points(basis->group, job->xyz, points), false,
                        &direction);
    work->latitude = pbi_latitude_of(&direction);
    pbi_powers powers = pbi_first_powers();
    const pbi_order *order = pbi_recurrence_of(basis)->orders;
    for (const pbi_order *end = order + pbi_recurrence_of(basis)->last_order + 1; order < end;
         order++) {
        pbi_start_order(order, &direction, &powers, work->states);
        fetch(&ahead);
    }
    return ahead;
}

PBI_INLINE void visit_order(progress *now, pbi_legendre_state *state, bool steps,
                            pbi_vec harmonics[2])
{
    const pbi_vec legendre = pbi_keep(state->legendre);
    pbi_yield_harmonics(state, legendre, now->factor, harmonics);
    if (steps) {
        pbi_step_unnormalised(state, legendre, now->versine, pbi_splat(now->at.numbers[PBI_ALPHA]),
                              pbi_splat(now->at.numbers[PBI_BETA]));
        now->at.numbers += PBI_VALUE_STEP;
    }
    fetch(&now->ahead);
}

PBI_INLINE void put(progress *now, pbi_vec function)
{
    *(pbi_vec *)(now->stage + (size_t)*now->at.places++ * PBI_LANES) = function;
}

PBI_INLINE void add_order(int n_rows, bool shared, bool steps, progress *now,
                          pbi_legendre_state *state, pbi_vec sums[MOST_ROWS][2])
{
    pbi_vec harmonics[2];
    visit_order(now, state, steps, harmonics);
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            const pbi_vec coeff = pbi_splat(now->at.numbers[shared ? r : trig * n_rows + r]);
            sums[r][trig] = pbi_fma(coeff, harmonics[trig], sums[r][trig]);
        }
    }
    pbi_pass_numbers(&now->at, shared ? n_rows : 2 * n_rows);
}

PBI_INLINE void multiply_strip(int n_rows, bool shared, bool steps, progress *now)
{
    pbi_vec sums[MOST_ROWS][2];
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        sums[r][PBI_COS] = sums[r][PBI_SIN] = pbi_splat(0);
    }
    pbi_legendre_state *state = now->first_state;
    do {
        add_order(n_rows, shared, steps, now, state, sums);
        PBI_OPAQUE(now->at.numbers);
        PBI_OPAQUE(now->ahead.next);
    } while (++state != now->end_state);
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        if (shared) {
            sums[r][PBI_COS] *= *now->at.numbers++;
        }
        put(now, sums[r][PBI_COS]);
        put(now, sums[r][PBI_SIN]);
    }
}

PBI_INLINE void multiply(bool shared, progress *now)
{
    unsigned left = now->at.entry->n_rows;
    for (; left > LAST_ROWS; left -= EARLY_ROWS) {
        multiply_strip(EARLY_ROWS, shared, false, now);
    }
#define MULTIPLY(n) multiply_strip(n, shared, true, now)
    PBI_FOR_COUNT(left, 0, LAST_ROWS, MULTIPLY)
#undef MULTIPLY
}

PBI_INLINE void scale(progress *now)
{
    for (pbi_legendre_state *state = now->first_state; state != now->end_state; state++) {
        pbi_vec harmonics[2];
        visit_order(now, state, true, harmonics);
        put(now, *now->at.numbers++ * harmonics[PBI_COS]);
        put(now, *now->at.numbers++ * harmonics[PBI_SIN]);
    }
}

/* Runs entries until functions are ready, and returns their count. */
static __attribute__((noinline)) int fill_stage(const batch *work, pbi_cursor *at, fetcher *ahead)
{
    progress now = {.at = *at,
                    .ahead = *ahead,
                    .stage = (char *)work->rows.stage,
                    .versine = work->latitude.versine};
    do {
        const pbi_schedule_entry *entry = now.at.entry;
        pbi_fetch_places(&now.at);
        now.factor = work->latitude.factors[entry->parity];
        now.first_state = work->states + entry->first_state;
        now.end_state = now.first_state + entry->n_orders;
        if (entry->shape == PBI_SHARED) {
            multiply(true, &now);
        } else if (entry->shape == PBI_SEPARATE) {
            multiply(false, &now);
        } else {
            scale(&now);
        }
    } while (now.at.entry++->n_ready == 0);
    *at = now.at;
    ahead->next = now.ahead.next;
    return now.at.entry[-1].n_ready;
}

static void run(const pbi_eval_job *job, void *scratch)
{
    const size_t size = job->basis->size;
    const pbi_schedule *schedule = &job->basis->tables->schedules[PBI_FOR_BATCH];
    const size_t lower_bytes = pbi_lower_lanes(1) * size * pbi_element_size(job->as_floats);
    const size_t n_fetches = FIRST_FETCHES + (size_t)pbi_recurrence_of(job->basis)->last_order + 1 +
                             schedule->n_strip_orders;
    const size_t step = lower_bytes / n_fetches + 1;
    batch work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    for (size_t first = 0; first < job->n_points; first += PBI_LANES) {
        const pbi_lane_points points = pbi_neighbours(first, job->n_points);
        PBI_KERNEL(pbi_start_rows)(&work.rows, job, &points);
        fetcher ahead = start(&work, job, points, (fetcher){work.rows.lower_rows[0], step});
        pbi_cursor at = pbi_first_entry(schedule);
        for (size_t done = 0; done < size;) {
            const int count = fill_stage(&work, &at, &ahead);
            PBI_KERNEL(pbi_add_to_rows)(&work.rows, count);
            done += (size_t)count;
        }
        PBI_KERNEL(pbi_finish_rows)(&work.rows);
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_scheduled_batch) = {scratch_bytes, run};
