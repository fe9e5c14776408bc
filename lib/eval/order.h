/* The associated Legendre functions of one order, for transforms that go order by order. */
#ifndef PBI_ORDER_H
#define PBI_ORDER_H

#include "project/recurrence.h"

/*
 * Writes out[l - order][n_nodes] = S(l, order) at azimuth 0, for l = order ... the basis' highest
 * degree, and any order up to that. The nodes lie in the northern hemisphere, and are given by
 * sin θ and by 1 - cos θ. Their count is a multiple of 8, and all arrays are aligned to a cache
 * line. It neither allocates nor fails.
 */
typedef void pbi_legendre_order_fn(const pbi_recurrence *recurrence, int order, size_t n_nodes,
                                   const double *sine, const double *versine, double *out);
PBI_DECLARE_KERNELS(pbi_legendre_order_fn, pbi_legendre_order);

#endif
