/* The projection P = (1/|G|) Σ_g D(R_g) on the invariants of a group in its standard frame. */
#ifndef PBI_INVARIANTS_H
#define PBI_INVARIANTS_H

#include "symmetry/placement.h"
#include "symmetry/space.h"

/* The n for which Cn and Dn keep only what is the same at every angle about z. */
static inline int pbi_infinite_order(const pbi_space *space)
{
    return space->max_degree + 1;
}

/*
 * The power of P f at the degrees up to max_degree, for the type of group that the placement has.
 * Unless `out` is NULL it gets P f at those degrees.
 */
pbi_shells pbi_invariant_power(const pbi_space *space, const pbi_placement *type, int max_degree,
                               const double *coeffs, double *out);

/*
 * The power that says nothing for the group, since all of its kind keep it: the order m = 0 for Cn,
 * that at even degrees for Dn, and the degree 0 for T, O and I.
 */
pbi_shells pbi_trivial_power(const pbi_space *space, pbi_family family, const double *coeffs);

/*
 * Wiener's filter on P f, in place, for noise of these levels by shell. Its weights follow the
 * frequency, the degree and the order, since a particle fills only some of each.
 */
void pbi_denoise_invariants(const pbi_space *space, const pbi_placement *type,
                            const double level[PBI_MAX_SHELLS], double *invariant);

#endif
