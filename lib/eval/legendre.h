/*
 * Normalised associated Legendre functions, by the recurrence of eval/recurrence.h on vectors. For
 * kernel sources alone.
 *
 * The start value sin^m θ underflows at high m, long before P(l) has grown back, so it has an
 * extended exponent: value = mantissa·PBI_TINY^exponent. While the exponent is above 0 the value is
 * negligible, and its cos mφ and sin mφ are set to 0. That keeps branches out of the inner loops,
 * which rescale only every few degrees.
 */
#ifndef PBI_LEGENDRE_H
#define PBI_LEGENDRE_H

#include "eval/directions.h"
#include "eval/tables.h"

enum {
    PBI_RESCALE_EVERY = 16 /* a step grows a value by less than 2^7 */
};

/* Where the recurrence stands, for one order at a vector of points, or the other way round. */
typedef struct pbi_legendre_state {
    pbi_vec legendre;   /* P */
    pbi_vec difference; /* E */
    pbi_vec trig[2];    /* cos mφ, and sin mφ times the order's sine_sign */
} pbi_legendre_state;

PBI_INLINE pbi_legendre_state pbi_keep_state(const pbi_legendre_state *state)
{
    return (pbi_legendre_state){pbi_keep(state->legendre),
                                pbi_keep(state->difference),
                                {pbi_keep(state->trig[PBI_COS]), pbi_keep(state->trig[PBI_SIN])}};
}

/* The exponent of a state, and the cos mφ and sin mφ that it gets back at exponent 0. */
typedef struct pbi_extended {
    pbi_vec exponent;
    pbi_vec trig[2];
} pbi_extended;

/* sin^m θ, cos mφ and sin mφ, for m counting up. */
typedef struct pbi_powers {
    pbi_vec mantissa;
    pbi_vec exponent;
    pbi_vec trig[2];
    bool is_extended;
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
        powers->exponent += pbi_zero_where(~small, pbi_splat(1));
        powers->is_extended = true;
    }
}

/* Adds two angles, each given by its cosine and sine. They may be the same array. */
PBI_INLINE void pbi_multiply_phases(pbi_vec phase[2], const pbi_vec by[2])
{
    const pbi_vec cosine = pbi_fma(phase[PBI_COS], by[PBI_COS], -(phase[PBI_SIN] * by[PBI_SIN]));
    phase[PBI_SIN] = pbi_fma(phase[PBI_SIN], by[PBI_COS], phase[PBI_COS] * by[PBI_SIN]);
    phase[PBI_COS] = cosine;
}

PBI_INLINE void pbi_next_powers(pbi_powers *powers, const pbi_direction *direction)
{
    pbi_multiply_phases(powers->trig, direction->azimuth);
    pbi_multiply_mantissa(powers, direction->sine);
}

PBI_INLINE void pbi_mask_underflow(pbi_legendre_state *state, const pbi_extended *extended)
{
    const pbi_mask scaled = pbi_less(0, extended->exponent);
    state->trig[PBI_COS] = pbi_zero_where(scaled, extended->trig[PBI_COS]);
    state->trig[PBI_SIN] = pbi_zero_where(scaled, extended->trig[PBI_SIN]);
}

PBI_INLINE void pbi_start_state(pbi_legendre_state *state, pbi_extended *extended,
                                const pbi_order *order, const pbi_powers *powers, bool is_extended)
{
    const pbi_vec sine = powers->trig[PBI_SIN] * order->sine_sign;
    *state = (pbi_legendre_state){
        powers->mantissa * order->sectoral, pbi_splat(0), {powers->trig[PBI_COS], sine}};
    if (is_extended) {
        *extended = (pbi_extended){powers->exponent, {powers->trig[PBI_COS], sine}};
        pbi_mask_underflow(state, extended);
    }
}

/* Returns whether an exponent is still above 0. No start value reaches the threshold. */
PBI_INLINE bool pbi_rescale(pbi_legendre_state *state, pbi_extended *extended)
{
    const pbi_mask grown = pbi_less(0, extended->exponent) & pbi_less(16, pbi_abs(state->legendre));
    const pbi_vec factor = pbi_select(grown, pbi_splat(PBI_TINY), pbi_splat(1));
    state->legendre *= factor;
    state->difference *= factor;
    extended->exponent -= pbi_zero_where(~grown, pbi_splat(1));
    pbi_mask_underflow(state, extended);
    return pbi_any(pbi_less(0, extended->exponent));
}

/*
 * One step has two forms.
 *
 * - pbi_step_by_degree() is the recurrence as written, for kernels that take all orders to the next
 *   degree. They share `weighted_versine`, (1-2l)·u, which leaves four operations.
 * - pbi_step_unnormalised() moves b and c into the blocks, which leaves three. The values then grow
 *   as 2^l and the blocks must be copied, so it serves only the low degrees of eval/schedule.h.
 */
PBI_INLINE void pbi_step_by_degree(pbi_legendre_state *state, pbi_vec weighted_versine, pbi_vec a,
                                   pbi_vec b, pbi_vec c)
{
    const pbi_vec legendre = state->legendre;
    const pbi_vec difference = b * pbi_fma(a, state->difference, weighted_versine * legendre);
    state->difference = difference;
    state->legendre = pbi_fma(c, legendre, difference);
}

/* `legendre` is the state's own, which the caller has loaded. */
PBI_INLINE void pbi_step_unnormalised(pbi_legendre_state *state, pbi_vec legendre, pbi_vec versine,
                                      pbi_vec alpha, pbi_vec beta)
{
    const pbi_vec difference = pbi_fma(alpha * versine, legendre, state->difference);
    state->difference = difference;
    state->legendre = pbi_fma(beta, difference, legendre);
}

/* The steps of a residue class that lead to a degree: from the table, or formed in `buffer`. */
PBI_INLINE const double *pbi_steps(const pb_basis *basis, int degree, int residue_class,
                                   double *buffer)
{
    if (degree <= PBI_TABULATED_DEGREE) {
        return pbi_recurrence_of(basis)->steps[degree][residue_class];
    }
    pbi_fill_steps(pbi_recurrence_of(basis), basis, degree, residue_class, buffer);
    return buffer;
}

#endif
