/* A larger group around one that is already placed: the placement to start its refinement from. */
#ifndef PBI_EXTEND_H
#define PBI_EXTEND_H

#include "symmetry/search.h"

enum {
    PBI_MAX_PLACEMENTS = 3
};

/*
 * The placement of a group that has its axis `shared`, of order n, along the main axis of `axis`,
 * at the angle about it where most power is invariant.
 */
pbi_placement pbi_best_spin(pbi_search *search, const pbi_placement *axis, pbi_placement type,
                            const double shared[3], int n);

/*
 * The placements of a group with mirrors whose proper elements are `rotations`. Returns their
 * number.
 */
int pbi_place_mirrors(pbi_search *search, const pbi_placement *rotations, pbi_type type,
                      pbi_placement placements[PBI_MAX_PLACEMENTS]);

#endif
