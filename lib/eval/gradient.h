/* From the recurrence to derivatives, and from those to gradients. For kernel sources alone. */
#ifndef PBI_GRADIENT_H
#define PBI_GRADIENT_H

#include "eval/legendre.h"

enum {
    PBI_VALUE,
    PBI_ALONG_THETA, /* ∂/∂θ */
    PBI_ALONG_PHI,   /* ∂/∂φ over sin θ */
    PBI_COLUMNS,
    PBI_GRADIENT_COLUMNS = 4 /* x, y and z, and then the value */
};

/* A value with its two derivatives, or else the values at three vectors of points. */
typedef pbi_vec pbi_triple[PBI_COLUMNS];

PBI_INLINE void pbi_scale_triple(double factor, pbi_triple columns)
{
    PBI_UNROLL
    for (int c = 0; c < PBI_COLUMNS; c++) {
        columns[c] *= factor;
    }
}

/* sin θ ∂P/∂θ = (m - l·u) P + weight·E, where the weight is l - m unless E is scaled. */
PBI_INLINE pbi_vec pbi_slope(const pbi_legendre_state *state, pbi_vec m, pbi_vec weight,
                             pbi_vec degree_versine)
{
    return pbi_fma(m - degree_versine, state->legendre, weight * state->difference);
}

/* `signed_m` is m times the order's sine_sign. */
PBI_INLINE void pbi_yield_derivatives(const pbi_legendre_state *state, pbi_vec m, pbi_vec signed_m,
                                      pbi_vec weight, pbi_vec scale, pbi_vec degree_versine,
                                      pbi_triple pair[2])
{
    const pbi_vec slope = scale * pbi_slope(state, m, weight, degree_versine);
    const pbi_vec swing = scale * state->legendre * signed_m;
    pair[PBI_COS][PBI_ALONG_THETA] = slope * state->trig[PBI_COS];
    pair[PBI_SIN][PBI_ALONG_THETA] = slope * state->trig[PBI_SIN];
    pair[PBI_COS][PBI_ALONG_PHI] = -swing * state->trig[PBI_SIN];
    pair[PBI_SIN][PBI_ALONG_PHI] = swing * state->trig[PBI_COS];
}

/* A Cartesian component of a gradient. */
PBI_INLINE pbi_vec pbi_gradient_component(const pbi_direction *direction, int axis,
                                          pbi_vec along_theta, pbi_vec along_phi)
{
    return pbi_fma(direction->tangents[0][axis], along_theta,
                   direction->tangents[1][axis] * along_phi);
}

PBI_INLINE void pbi_stage_gradient(const pbi_direction *direction, const pbi_triple function,
                                   pbi_vec to[PBI_GRADIENT_COLUMNS])
{
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        to[axis] = pbi_gradient_component(direction, axis, function[PBI_ALONG_THETA],
                                          function[PBI_ALONG_PHI]);
    }
    to[3] = function[PBI_VALUE];
}

#endif
