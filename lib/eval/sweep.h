/*
 * The harmonics of a tile of points, degree after degree, with a point in each lane. For kernel
 * sources alone.
 *
 * Each harmonic comes as three columns, so that one product serves both kinds of work. For values
 * they are three vectors of points. For gradients they are the channels of one vector.
 */
#ifndef PBI_SWEEP_H
#define PBI_SWEEP_H

#include "base/sizes.h"
#include "eval/gradient.h"

typedef struct pbi_sweep {
    pbi_direction directions[PBI_COLUMNS];
    pbi_lane_points points[PBI_COLUMNS]; /* the caller sets them */
    const pb_basis *basis;
    int first_hidden;       /* no lower order has a hidden lane */
    pbi_slot *slots;        /* [slot][vector] */
    pbi_hidden *hidden;     /* [slot][vector] */
    pbi_columns *harmonics; /* of the family last advanced: [order][cos, sin] */
    double *steps;
} pbi_sweep;

PBI_INLINE int pbi_tile_vectors(bool gradients)
{
    return gradients ? 1 : PBI_COLUMNS;
}

static inline void pbi_sweep_reserve(pbi_sweep *sweep, pbi_arena *arena, const pb_basis *basis)
{
    size_t widest = 0;
    for (int f = 0; f < basis->n_families; f++) {
        widest = pbi_max(widest, (size_t)pbi_steps_stride(basis->families[f].count));
    }
    const size_t n_slots = (size_t)basis->n_slots * PBI_COLUMNS;
    sweep->basis = basis;
    sweep->harmonics = pbi_arena_take(arena, 2 * widest, sizeof *sweep->harmonics);
    sweep->slots = pbi_arena_take(arena, n_slots, sizeof *sweep->slots);
    sweep->hidden = pbi_arena_take(arena, n_slots, sizeof *sweep->hidden);
    sweep->steps = pbi_arena_take(arena, 3 * widest, sizeof *sweep->steps);
}

/* Sets each order to its degree l = m. */
PBI_INLINE void pbi_sweep_start(pbi_sweep *sweep, const double *xyz, bool gradients)
{
    const pb_group *group = sweep->basis->group;
    const pbi_recurrence recurrence = *sweep->basis->recurrence;
    const int n_vectors = pbi_tile_vectors(gradients);
    for (int v = 0; v < n_vectors; v++) {
        pbi_find_directions(group, pbi_load_points(group, xyz, sweep->points[v]), gradients,
                            &sweep->directions[v]);
    }
    pbi_powers powers[PBI_COLUMNS] = {pbi_first_powers(), pbi_first_powers(), pbi_first_powers()};
    pbi_slot *slots = sweep->slots;
    pbi_hidden *hidden = sweep->hidden;
    int first_hidden = 0;
    for (int m = 0; m <= recurrence.last_order; m++) {
        const pbi_order order = recurrence.orders[m];
        const bool hides = powers[0].hides | powers[1].hides | powers[2].hides;
        first_hidden += !hides;
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            const int at = order.slot * n_vectors + v;
            if (order.slot >= 0) {
                pbi_start_slot(&slots[at], &hidden[at], &order, &powers[v], hides);
            }
            pbi_next_powers(&powers[v], &sweep->directions[v]);
        }
    }
    sweep->first_hidden = first_hidden;
}

/* Call before the families of each degree. */
PBI_INLINE void pbi_sweep_rescale(pbi_sweep *sweep, int degree, bool gradients)
{
    if (degree % PBI_RESCALE_EVERY != 0) {
        return;
    }
    const pbi_recurrence *recurrence = sweep->basis->recurrence;
    const int n_vectors = pbi_tile_vectors(gradients);
    for (int m = sweep->first_hidden; m <= degree && m <= recurrence->last_order; m++) {
        const int slot = recurrence->orders[m].slot;
        bool hides = false;
        for (int v = 0; v < n_vectors && slot >= 0; v++) {
            hides |= pbi_rescale(&sweep->slots[slot * n_vectors + v],
                                 &sweep->hidden[slot * n_vectors + v]);
        }
        sweep->first_hidden += m == sweep->first_hidden && !hides;
    }
}

PBI_INLINE void pbi_advance_orders(const pbi_sweep *sweep, int degree, int family, bool gradients,
                                   bool yields)
{
    const pb_basis *basis = sweep->basis;
    const int n_vectors = pbi_tile_vectors(gradients);
    const int count = basis->degrees[degree].n_orders[family];
    const double *steps = pbi_steps(basis, degree, family, sweep->steps);
    const double *sine_sign = basis->families[family].sine_sign;
    const ptrdiff_t stride = pbi_steps_stride(count);
    pbi_columns pull;
    pbi_columns factor;
    PBI_UNROLL
    for (int v = 0; v < n_vectors; v++) {
        pull[v] = sweep->directions[v].versine * pbi_pull_of(degree);
        factor[v] = pbi_degree_factor(&sweep->directions[v], degree);
    }
    const pbi_vec scale = factor[0] * sweep->directions[0].inverse_sine;
    const pbi_vec degree_versine = (double)degree * sweep->directions[0].versine;

    pbi_slot *slot = sweep->slots + basis->families[family].first_slot * n_vectors;
    pbi_columns *pair = sweep->harmonics;
    for (ptrdiff_t k = 0; k < count; k++, pair += 2) {
        const double carry = steps[k];
        const pbi_vec gain = pbi_splat(steps[stride + k]);
        const pbi_vec ratio = pbi_splat(steps[2 * stride + k]);
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++, slot++) {
            pbi_slot now = gradients ? pbi_keep_slot(slot) : *slot;
            pbi_take_step(&now, pull[v], pbi_splat(carry), gain, ratio);
            slot->legendre = now.legendre;
            slot->difference = now.difference;
            if (yields) {
                pair[PBI_COS][v] = now.legendre * factor[v] * now.trig[PBI_COS];
                pair[PBI_SIN][v] = now.legendre * factor[v] * now.trig[PBI_SIN];
            }
            if (yields && gradients) {
                const pbi_vec above = pbi_splat(carry) + 1;
                const pbi_vec m = (double)degree - above;
                pbi_yield_derivatives(&now, m, m * sine_sign[k], above, scale, degree_versine,
                                      pair);
            }
        }
    }
}

/* Takes a family to the next degree. It yields harmonics if the basis has functions there. */
PBI_INLINE void pbi_sweep_advance(const pbi_sweep *sweep, int degree, int family, bool gradients)
{
    if (sweep->basis->degrees[degree].size > 0) {
        pbi_advance_orders(sweep, degree, family, gradients, true);
    } else {
        pbi_advance_orders(sweep, degree, family, gradients, false);
    }
}

#endif
