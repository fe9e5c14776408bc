/* Moves a placement to where the least power lies outside the invariants, by Gauss-Newton. */
#ifndef PBI_REFINE_H
#define PBI_REFINE_H

#include "symmetry/search.h"

/* What may move. Whatever the caller has fixed stays too. */
enum {
    PBI_ROTATE = 1,
    PBI_SHIFT = 2
};

typedef struct pbi_fit {
    double kept;        /* the invariant power, without its noise */
    double chi_square;  /* of the last step, if the residual is noise */
    double angle_error; /* standard errors, in radians and in the map's voxels */
    double centre_error;
} pbi_fit;

/*
 * It stops at a step that changes the phase of no wave by more than `tolerance` radians, or that is
 * well within the standard errors. With no steps, it only measures the one that it would take.
 */
pbi_fit pbi_refine(pbi_search *search, int freedom, double tolerance, int max_steps,
                   pbi_placement *placement);

#endif
