/* What the kernels that follow a schedule share, so that they agree to the bit. */
#ifndef PBI_SCHEDULED_H
#define PBI_SCHEDULED_H

#include "eval/legendre.h"
#include "eval/schedule.h"

enum {
    PBI_SCHEDULE_LEAD = 8 * PBI_CACHE_LINE
};

/* What an entry needs of the direction. */
typedef struct pbi_latitude {
    pbi_vec versine;
    pbi_vec factors[3]; /* by the entry's parity */
} pbi_latitude;

/* A kernel's position in its schedule. */
typedef struct pbi_cursor {
    const pbi_schedule_entry *entry;
    const double *numbers;
    const uint16_t *places;
} pbi_cursor;

PBI_INLINE pbi_cursor pbi_first_entry(const pbi_schedule *schedule)
{
    return (pbi_cursor){schedule->entries, schedule->numbers, schedule->places};
}

/*
 * Moves on by a constant count. The schedule comes from the second-level cache, where the
 * processor's own prefetching falls behind while the output is being fetched too. Narrower vectors
 * read it slowly enough.
 */
PBI_INLINE void pbi_pass_numbers(pbi_cursor *at, int count)
{
    at->numbers += count;
    PBI_UNROLL
    for (int line = 0; PBI_LANES == PBI_LINE_DOUBLES && line * PBI_LINE_DOUBLES < count; line++) {
        PBI_PREFETCH((uintptr_t)at->numbers + PBI_SCHEDULE_LEAD + line * PBI_CACHE_LINE,
                     PBI_TO_FIRST_LEVEL);
    }
}

PBI_INLINE void pbi_fetch_places(const pbi_cursor *at)
{
    PBI_PREFETCH((uintptr_t)at->places + 2 * PBI_CACHE_LINE, PBI_TO_FIRST_LEVEL);
}

PBI_INLINE pbi_latitude pbi_latitude_of(const pbi_direction *direction)
{
    return (pbi_latitude){direction->versine,
                          {direction->parity[0], direction->parity[1], pbi_splat(1)}};
}

/* Within a schedule's degrees, what starts below PBI_TINY stays negligible. */
PBI_INLINE void pbi_next_plain_powers(pbi_powers *powers, const pbi_direction *direction)
{
    pbi_multiply_phases(powers->trig, direction->azimuth);
    const pbi_vec power = powers->mantissa * direction->sine;
    powers->mantissa = pbi_zero_where(pbi_less(power, PBI_TINY), power);
}

/* Sets an order to its degree l = m, for a point in each lane, and takes the powers to the next. */
PBI_INLINE void pbi_start_order(const pbi_order *order, const pbi_direction *direction,
                                pbi_powers *powers, pbi_legendre_state *states)
{
    if (order->state >= 0) {
        states[order->state] =
            (pbi_legendre_state){powers->mantissa,
                                 pbi_splat(0),
                                 {powers->trig[PBI_COS], powers->trig[PBI_SIN] * order->sine_sign}};
    }
    pbi_next_plain_powers(powers, direction);
}

/* `legendre` is the state's own, which the caller loads once. */
PBI_INLINE void pbi_yield_harmonics(const pbi_legendre_state *state, pbi_vec legendre,
                                    pbi_vec factor, pbi_vec harmonics[2])
{
    harmonics[PBI_COS] = legendre * factor * state->trig[PBI_COS];
    harmonics[PBI_SIN] = legendre * factor * state->trig[PBI_SIN];
}

#endif
