/*
 * The microscope's part of an asymmetry. Uneven views and a missing wedge multiply a density's
 * transform by a smooth, even weight W(k). That leaves a residual which is the invariant part times
 * another such weight. A change of the particle alters phases too, and no smooth weight fits it.
 */
#ifndef PBI_ANISOTROPY_H
#define PBI_ANISOTROPY_H

#include "symmetry/search.h"

/*
 * Shares of the directions that seem empty. A wedge of a third shows as about 0.2, three quarters
 * as 0.5, and a blur or a long particle as under 0.1.
 */
#define PBI_WEDGE 0.12
#define PBI_MOSTLY_EMPTY 0.33

/* C1, C2 and D2: the groups that a blur or a wedge can have by itself. */
static inline bool pbi_has_half_turns_alone(const pbi_placement *placement)
{
    return !pbi_is_polyhedral(placement->family) && placement->n <= 2;
}

typedef struct pbi_blur {
    double power;   /* of the residual that the weight explains */
    double chance;  /* the part of that which the weight's freedoms would absorb of any residual */
    double misfit;  /* what the weight may have left unexplained */
    bool is_blamed; /* it explains too much for a change of the particle to have mimicked it */
} pbi_blur;

/*
 * Takes that part out of a residual that has this `excess` over its noise. Both densities are in
 * the placement's standard frame. It uses the search's work sets from 4 on.
 */
pb_status pbi_remove_blur(pbi_search *search, const pbi_placement *placement,
                          const double *invariant, double excess, double *residual, pbi_blur *blur);

/* Sets the search's `empty`. */
pb_status pbi_find_empty_directions(pbi_search *search);

#endif
