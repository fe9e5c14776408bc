/* The sum of a spectrum over a group, S(j) = Σ_g V(g·j), by interpolation on a packed grid. */
#ifndef PBI_ORBITS_H
#define PBI_ORBITS_H

#include "image/mean/packed.h"

typedef struct pbi_orbit_sums {
    pbi_isa isa;
    const pbi_taps *taps;
    const pbi_packed *grid; /* V, deconvolved */
    int order;
    const double *rotations;
    const size_t *middles; /* of pbi_lay_out_kept_rows() */
    float *values;         /* S on those rows, with the grid's parts; it starts as zeros */
} pbi_orbit_sums;

pb_status pbi_sum_orbits(const pbi_orbit_sums *sums, pbi_team *team);

/* Copies a plane of a complex S. The context is a pbi_orbit_sums. */
pbi_plane_fn pbi_orbit_sums_to_plane;

#endif
