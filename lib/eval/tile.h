/*
 * The harmonics of a tile of points, degree after degree, with a point in each lane. For kernel
 * sources alone.
 *
 * Each harmonic comes as three columns, so that one product serves both kinds of work. For values
 * they are three vectors of points. For gradients they are a value and its two derivatives.
 */
#ifndef PBI_TILE_H
#define PBI_TILE_H

#include "base/sizes.h"
#include "eval/gradient.h"

typedef struct pbi_tile {
    pbi_direction directions[PBI_COLUMNS];
    pbi_lane_points points[PBI_COLUMNS]; /* the caller sets them */
    const pb_basis *basis;
    int first_extended;         /* no lower order has an extended exponent */
    pbi_legendre_state *states; /* [order][vector] */
    pbi_extended *extended;     /* [order][vector] */
    pbi_triple *harmonics;      /* of the residue class last advanced: [order][cos, sin] */
    double *steps;
} pbi_tile;

PBI_INLINE int pbi_tile_vectors(bool gradients)
{
    return gradients ? 1 : PBI_COLUMNS;
}

static inline void pbi_tile_reserve(pbi_tile *tile, pbi_arena *arena, const pb_basis *basis)
{
    size_t widest = 0;
    for (int c = 0; c < basis->n_residue_classes; c++) {
        widest = pbi_max(widest, (size_t)pbi_steps_stride(basis->residue_classes[c].count));
    }
    const size_t n_states = (size_t)pbi_recurrence_of(basis)->n_states * PBI_COLUMNS;
    tile->basis = basis;
    tile->harmonics = pbi_arena_take(arena, 2 * widest, sizeof *tile->harmonics);
    tile->states = pbi_arena_take(arena, n_states, sizeof *tile->states);
    tile->extended = pbi_arena_take(arena, n_states, sizeof *tile->extended);
    tile->steps = pbi_arena_take(arena, 3 * widest, sizeof *tile->steps);
}

/* Sets each order to its degree l = m. */
PBI_INLINE void pbi_tile_start(pbi_tile *tile, const double *xyz, bool gradients)
{
    const pb_group *group = tile->basis->group;
    const pbi_recurrence recurrence = *pbi_recurrence_of(tile->basis);
    const int n_vectors = pbi_tile_vectors(gradients);
    for (int v = 0; v < n_vectors; v++) {
        pbi_find_directions(group, pbi_load_points(group, xyz, tile->points[v]), gradients,
                            &tile->directions[v]);
    }
    pbi_powers powers[PBI_COLUMNS] = {pbi_first_powers(), pbi_first_powers(), pbi_first_powers()};
    pbi_legendre_state *states = tile->states;
    pbi_extended *extended = tile->extended;
    int first_extended = 0;
    for (int m = 0; m <= recurrence.last_order; m++) {
        const pbi_order order = recurrence.orders[m];
        const bool is_extended =
            powers[0].is_extended | powers[1].is_extended | powers[2].is_extended;
        first_extended += !is_extended;
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            const int at = order.state * n_vectors + v;
            if (order.state >= 0) {
                pbi_start_state(&states[at], &extended[at], &order, &powers[v], is_extended);
            }
            pbi_next_powers(&powers[v], &tile->directions[v]);
        }
    }
    tile->first_extended = first_extended;
}

/* Call before the residue classes of each degree. */
PBI_INLINE void pbi_tile_rescale(pbi_tile *tile, int degree, bool gradients)
{
    if (degree % PBI_RESCALE_EVERY != 0) {
        return;
    }
    const pbi_recurrence *recurrence = pbi_recurrence_of(tile->basis);
    const int n_vectors = pbi_tile_vectors(gradients);
    for (int m = tile->first_extended; m <= degree && m <= recurrence->last_order; m++) {
        const int state = recurrence->orders[m].state;
        bool is_extended = false;
        for (int v = 0; v < n_vectors && state >= 0; v++) {
            is_extended |= pbi_rescale(&tile->states[state * n_vectors + v],
                                       &tile->extended[state * n_vectors + v]);
        }
        tile->first_extended += m == tile->first_extended && !is_extended;
    }
}

PBI_INLINE void pbi_advance_orders(const pbi_tile *tile, int degree, int residue_class,
                                   bool gradients, bool yields)
{
    const pb_basis *basis = tile->basis;
    const int n_vectors = pbi_tile_vectors(gradients);
    const int count = basis->degrees[degree].n_orders[residue_class];
    const double *steps = pbi_steps(basis, degree, residue_class, tile->steps);
    const double *sine_sign = basis->residue_classes[residue_class].sine_sign;
    const ptrdiff_t stride = pbi_steps_stride(count);
    pbi_triple weighted_versine;
    pbi_triple factor;
    PBI_UNROLL
    for (int v = 0; v < n_vectors; v++) {
        weighted_versine[v] = tile->directions[v].versine * pbi_versine_coefficient(degree);
        factor[v] = pbi_degree_factor(&tile->directions[v], degree);
    }
    const pbi_vec scale = factor[0] * tile->directions[0].inverse_sine;
    const pbi_vec degree_versine = (double)degree * tile->directions[0].versine;

    pbi_legendre_state *state =
        tile->states + pbi_recurrence_of(basis)->first_state[residue_class] * n_vectors;
    pbi_triple *pair = tile->harmonics;
    for (ptrdiff_t k = 0; k < count; k++, pair += 2) {
        const double a = steps[k];
        const pbi_vec b = pbi_splat(steps[stride + k]);
        const pbi_vec c = pbi_splat(steps[2 * stride + k]);
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++, state++) {
            pbi_legendre_state now = gradients ? pbi_keep_state(state) : *state;
            pbi_step_by_degree(&now, weighted_versine[v], pbi_splat(a), b, c);
            state->legendre = now.legendre;
            state->difference = now.difference;
            if (yields) {
                pair[PBI_COS][v] = now.legendre * factor[v] * now.trig[PBI_COS];
                pair[PBI_SIN][v] = now.legendre * factor[v] * now.trig[PBI_SIN];
            }
            if (yields && gradients) {
                const pbi_vec above = pbi_splat(a) + 1;
                const pbi_vec m = (double)degree - above;
                pbi_yield_derivatives(&now, m, m * sine_sign[k], above, scale, degree_versine,
                                      pair);
            }
        }
    }
}

/* Takes a residue class to the next degree. It yields harmonics if that has functions. */
PBI_INLINE void pbi_tile_advance(const pbi_tile *tile, int degree, int residue_class,
                                 bool gradients)
{
    if (tile->basis->degrees[degree].size > 0) {
        pbi_advance_orders(tile, degree, residue_class, gradients, true);
    } else {
        pbi_advance_orders(tile, degree, residue_class, gradients, false);
    }
}

#endif
