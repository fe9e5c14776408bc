/* Where in space a density differs from its average over a group. */
#ifndef PBI_RESIDUAL_H
#define PBI_RESIDUAL_H

#include "symmetry/excess.h"
#include "symmetry/search.h"

typedef struct pbi_locality {
    double even_share;  /* the most of the power that noise of one strength all over could be */
    double noise_share; /* the most that noise could be, by its strength within the particle */
    double peak[3];     /* the point of the map where it is strongest */
    bool is_local;      /* that peak is higher than even noise within a mask would make it */
} pbi_locality;

/*
 * Looks at a residual, in the pose's standard frame, in the shells where its level is above
 * `white`. It spoils `residual`.
 */
pb_status pbi_inspect_residual(pbi_search *search, const pbi_pose *pose, const pbi_noise *level,
                               const pbi_noise *white, double *residual, pbi_locality *locality);

#endif
