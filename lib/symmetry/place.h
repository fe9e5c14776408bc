/* A larger group around one that is already placed: the pose to start its refinement from. */
#ifndef PBI_PLACE_H
#define PBI_PLACE_H

#include "symmetry/search.h"

enum {
    PBI_MAX_PLACEMENTS = 3
};

/*
 * The pose of a group that has its axis `shared`, of order n, along the main axis of `axis`, at the
 * angle about it where most power is invariant.
 */
pbi_pose pbi_best_spin(pbi_search *search, const pbi_pose *axis, pbi_pose type,
                       const double shared[3], int n);

/* The poses of a group with mirrors whose proper elements are `rotations`. Returns their number. */
int pbi_place_mirrors(pbi_search *search, const pbi_pose *rotations, pbi_type type,
                      pbi_pose poses[PBI_MAX_PLACEMENTS]);

#endif
