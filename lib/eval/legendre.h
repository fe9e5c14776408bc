/*
 * The recurrence of project/recurrence.h on vectors. For kernel sources alone.
 *
 * At high orders sin^m θ underflows, long before P(l) has grown back. Such a value is kept as
 * mantissa·TINY^depth, and is hidden by a zero in place of its cos mφ and sin mφ. So the inner
 * loops know nothing of it, and a pass every few degrees brings it back.
 */
#ifndef PBI_LEGENDRE_H
#define PBI_LEGENDRE_H

#include "eval/directions.h"
#include "project/recurrence.h"

enum {
    PBI_RESCALE_EVERY = 16 /* a step grows a value by less than 2^7 */
};

typedef struct pbi_slot {
    pbi_vec legendre;   /* P */
    pbi_vec difference; /* E */
    pbi_vec trig[2];    /* cos mφ, and sin mφ times the order's sine_sign */
} pbi_slot;

PBI_INLINE pbi_slot pbi_keep_slot(const pbi_slot *slot)
{
    return (pbi_slot){pbi_keep(slot->legendre),
                      pbi_keep(slot->difference),
                      {pbi_keep(slot->trig[PBI_COS]), pbi_keep(slot->trig[PBI_SIN])}};
}

typedef struct pbi_hidden {
    pbi_vec depth;
    pbi_vec trig[2];
} pbi_hidden;

/* sin^m θ, cos mφ and sin mφ, for m counting up. */
typedef struct pbi_powers {
    pbi_vec mantissa;
    pbi_vec depth;
    pbi_vec trig[2];
    bool hides;
} pbi_powers;

PBI_INLINE pbi_powers pbi_first_powers(void)
{
    return (pbi_powers){pbi_splat(1), pbi_splat(0), {pbi_splat(1), pbi_splat(0)}, false};
}

PBI_INLINE void pbi_multiply_mantissa(pbi_powers *powers, pbi_vec sine)
{
    powers->mantissa *= sine;
    const pbi_mask small = pbi_less(powers->mantissa, PBI_TINY) & pbi_less(0, powers->mantissa);
    if (__builtin_expect(pbi_any(small), false)) {
        powers->mantissa *= pbi_select(small, pbi_splat(1 / PBI_TINY), pbi_splat(1));
        powers->depth += pbi_zero_where(~small, pbi_splat(1));
        powers->hides = true;
    }
}

/* Adds two angles, each given by its cosine and sine. They may be the same array. */
PBI_INLINE void pbi_multiply_turns(pbi_vec turn[2], const pbi_vec by[2])
{
    const pbi_vec cosine = pbi_fma(turn[PBI_COS], by[PBI_COS], -(turn[PBI_SIN] * by[PBI_SIN]));
    turn[PBI_SIN] = pbi_fma(turn[PBI_SIN], by[PBI_COS], turn[PBI_COS] * by[PBI_SIN]);
    turn[PBI_COS] = cosine;
}

PBI_INLINE void pbi_next_powers(pbi_powers *powers, const pbi_direction *direction)
{
    pbi_multiply_turns(powers->trig, direction->azimuth);
    pbi_multiply_mantissa(powers, direction->sine);
}

PBI_INLINE void pbi_show_unscaled(pbi_slot *slot, const pbi_hidden *hidden)
{
    const pbi_mask scaled = pbi_less(0, hidden->depth);
    slot->trig[PBI_COS] = pbi_zero_where(scaled, hidden->trig[PBI_COS]);
    slot->trig[PBI_SIN] = pbi_zero_where(scaled, hidden->trig[PBI_SIN]);
}

PBI_INLINE void pbi_start_slot(pbi_slot *slot, pbi_hidden *hidden, const pbi_order *order,
                               const pbi_powers *powers, bool hides)
{
    const pbi_vec sine = powers->trig[PBI_SIN] * order->sine_sign;
    *slot =
        (pbi_slot){powers->mantissa * order->sectoral, pbi_splat(0), {powers->trig[PBI_COS], sine}};
    if (hides) {
        *hidden = (pbi_hidden){powers->depth, {powers->trig[PBI_COS], sine}};
        pbi_show_unscaled(slot, hidden);
    }
}

/* Returns whether a lane is still hidden. No start value reaches the threshold. */
PBI_INLINE bool pbi_rescale(pbi_slot *slot, pbi_hidden *hidden)
{
    const pbi_mask grown = pbi_less(0, hidden->depth) & pbi_less(16, pbi_abs(slot->legendre));
    const pbi_vec factor = pbi_select(grown, pbi_splat(PBI_TINY), pbi_splat(1));
    slot->legendre *= factor;
    slot->difference *= factor;
    hidden->depth -= pbi_zero_where(~grown, pbi_splat(1));
    pbi_show_unscaled(slot, hidden);
    return pbi_any(pbi_less(0, hidden->depth));
}

PBI_INLINE void pbi_take_step(pbi_slot *slot, pbi_vec pull, pbi_vec carry, pbi_vec gain,
                              pbi_vec ratio)
{
    const pbi_vec legendre = slot->legendre;
    const pbi_vec difference = gain * pbi_fma(carry, slot->difference, pull * legendre);
    slot->difference = difference;
    slot->legendre = pbi_fma(ratio, legendre, difference);
}

/* A family's steps up to a degree: from the table, or formed in `buffer`. */
PBI_INLINE const double *pbi_steps(const pb_basis *basis, int degree, int family, double *buffer)
{
    if (degree <= PBI_TABULATED_DEGREE) {
        return basis->degrees[degree].steps[family];
    }
    pbi_fill_steps(basis, degree, family, buffer);
    return buffer;
}

#endif
