/*
 * The harmonics of a batch of points, degree after degree, with a point in each lane. For kernel
 * sources alone.
 */
#ifndef PBI_SWEEP_H
#define PBI_SWEEP_H

#include "base/sizes.h"
#include "eval/legendre.h"

enum {
    PBI_VALUE,
    PBI_ALONG_THETA, /* ∂/∂θ */
    PBI_ALONG_PHI,   /* ∂/∂φ over sin θ */
    PBI_CHANNELS
};

typedef struct pbi_lanes {
    pbi_direction direction;
    pbi_lane_points points;
    int first_hidden; /* no lower order has a hidden lane */
    pbi_slot *slots;
    pbi_hidden *hidden;
    pbi_vec *harmonics[PBI_CHANNELS]; /* of the family last advanced: [order][cos, sin] */
} pbi_lanes;

typedef struct pbi_sweep {
    const pb_basis *basis;
    int n_vectors;
    pbi_lanes *lanes;
    double *steps;
} pbi_sweep;

static inline void pbi_sweep_reserve(pbi_sweep *sweep, pbi_arena *arena, const pb_basis *basis,
                                     int n_vectors, bool gradients)
{
    size_t widest = 0;
    for (int f = 0; f < basis->n_families; f++) {
        widest = pbi_max(widest, (size_t)pbi_steps_stride(basis->families[f].count));
    }
    *sweep = (pbi_sweep){.basis = basis, .n_vectors = n_vectors};
    sweep->lanes = pbi_arena_take(arena, (size_t)n_vectors, sizeof *sweep->lanes);
    for (int v = 0; v < n_vectors; v++) {
        pbi_lanes lanes = {.slots =
                               pbi_arena_take(arena, (size_t)basis->n_slots, sizeof(pbi_slot))};
        for (int channel = 0; channel < (gradients ? PBI_CHANNELS : 1); channel++) {
            lanes.harmonics[channel] = pbi_arena_take(arena, 2 * widest, sizeof(pbi_vec));
        }
        lanes.hidden = pbi_arena_take(arena, (size_t)basis->n_slots, sizeof(pbi_hidden));
        if (arena->base != NULL) {
            sweep->lanes[v] = lanes;
        }
    }
    sweep->steps = pbi_arena_take(arena, 3 * widest, sizeof *sweep->steps);
}

/* Sets each order of one vector to its degree l = m. */
static inline void pbi_sweep_start(const pb_basis *basis, pbi_lanes *lanes, const double *xyz,
                                   pbi_lane_points points, bool gradients)
{
    const pbi_recurrence *recurrence = basis->recurrence;
    lanes->points = points;
    pbi_find_directions(basis->group, pbi_load_points(basis->group, xyz, points), gradients,
                        &lanes->direction);
    pbi_powers powers = pbi_first_powers();
    int first_hidden = 0;
    for (int m = 0; m <= recurrence->last_order; m++) {
        const pbi_order *order = &recurrence->orders[m];
        first_hidden += !powers.hides;
        if (order->slot >= 0) {
            pbi_slot *slot = &lanes->slots[order->slot];
            slot->legendre = powers.mantissa * order->sectoral;
            slot->difference = pbi_splat(0);
            slot->trig[PBI_COS] = powers.trig[PBI_COS];
            slot->trig[PBI_SIN] = powers.trig[PBI_SIN] * order->sine_sign;
            if (powers.hides) {
                lanes->hidden[order->slot] =
                    (pbi_hidden){powers.depth, {slot->trig[0], slot->trig[1]}};
                pbi_show_unscaled(slot, &lanes->hidden[order->slot]);
            }
        }
        pbi_next_powers(&powers, &lanes->direction);
    }
    lanes->first_hidden = first_hidden;
}

/* Call before the families of each degree. */
PBI_INLINE void pbi_sweep_rescale(const pbi_sweep *sweep, int degree)
{
    const pbi_recurrence *recurrence = sweep->basis->recurrence;
    for (int v = 0; v < sweep->n_vectors && degree % PBI_RESCALE_EVERY == 0; v++) {
        pbi_lanes *lanes = &sweep->lanes[v];
        for (int m = lanes->first_hidden; m <= degree && m <= recurrence->last_order; m++) {
            const int slot = recurrence->orders[m].slot;
            const bool hides = slot >= 0 && pbi_rescale(&lanes->slots[slot], &lanes->hidden[slot]);
            lanes->first_hidden += m == lanes->first_hidden && !hides;
        }
    }
}

/* What an advance writes to `harmonics`. */
typedef enum pbi_yield {
    PBI_YIELD_NOTHING,
    PBI_YIELD_VALUES,
    PBI_YIELD_GRADIENTS
} pbi_yield;

PBI_INLINE void pbi_advance_lanes(const pbi_lanes *lanes, const pbi_order_family *family,
                                  int degree, int count, const double *steps, pbi_yield yield)
{
    const int stride = pbi_steps_stride(count);
    const pbi_vec versine = lanes->direction.versine;
    const pbi_vec pull = pbi_pull(versine, degree);
    const pbi_vec factor = pbi_degree_factor(&lanes->direction, degree);
    pbi_slot *slot = lanes->slots + family->first_slot;
    pbi_vec *values = lanes->harmonics[PBI_VALUE];
    pbi_vec *along_theta = lanes->harmonics[PBI_ALONG_THETA];
    pbi_vec *along_phi = lanes->harmonics[PBI_ALONG_PHI];
    const double *sine_sign = family->sine_sign;
    for (ptrdiff_t k = 0; k < count; k++, slot++) {
        pbi_take_step(slot, pull, pbi_splat(steps[k]), pbi_splat(steps[stride + k]),
                      pbi_splat(steps[2 * stride + k]));
        const pbi_slot now = *slot;
        if (yield != PBI_YIELD_NOTHING) {
            const pbi_vec legendre = now.legendre * factor;
            values[2 * k] = legendre * now.trig[PBI_COS];
            values[2 * k + 1] = legendre * now.trig[PBI_SIN];
        }
        if (yield == PBI_YIELD_GRADIENTS) {
            /* sin θ ∂P/∂θ = (m - l·u) P + (l - m) E */
            const double above = steps[k] + 1;
            const double m = degree - above;
            const pbi_vec scale = factor * lanes->direction.inverse_sine;
            const pbi_vec slope =
                scale * pbi_fma(m - (double)degree * versine, now.legendre, above * now.difference);
            const pbi_vec swing = scale * now.legendre * (m * sine_sign[k]);
            along_theta[2 * k] = slope * now.trig[PBI_COS];
            along_theta[2 * k + 1] = slope * now.trig[PBI_SIN];
            along_phi[2 * k] = -swing * now.trig[PBI_SIN];
            along_phi[2 * k + 1] = swing * now.trig[PBI_COS];
        }
    }
}

/* Takes a family to the next degree. It yields harmonics if the basis has functions there. */
PBI_INLINE void pbi_sweep_advance(const pbi_sweep *sweep, int degree, int family, bool gradients)
{
    const pb_basis *basis = sweep->basis;
    const double *steps = pbi_steps(basis, degree, family, sweep->steps);
    const int count = basis->degrees[degree].n_orders[family];
    for (int v = 0; v < sweep->n_vectors; v++) {
        if (basis->degrees[degree].size == 0) {
            pbi_advance_lanes(&sweep->lanes[v], &basis->families[family], degree, count, steps,
                              PBI_YIELD_NOTHING);
        } else {
            pbi_advance_lanes(&sweep->lanes[v], &basis->families[family], degree, count, steps,
                              gradients ? PBI_YIELD_GRADIENTS : PBI_YIELD_VALUES);
        }
    }
}

/* A Cartesian component of a gradient. */
PBI_INLINE pbi_vec pbi_gradient_component(const pbi_direction *direction, int axis,
                                          pbi_vec along_theta, pbi_vec along_phi)
{
    return pbi_fma(direction->tangents[0][axis], along_theta,
                   direction->tangents[1][axis] * along_phi);
}

#endif
