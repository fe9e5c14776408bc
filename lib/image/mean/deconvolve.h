/*
 * Prepares a grid of spread sums, B or T of image/mean/accumulate.h, to be interpolated at rotated
 * points. The grid is transformed to real space, and deconvolved twice: for the stencil that spread
 * it, and for the one that will read it. There it is also faded to 0 at the edge of a ball, since a
 * rotation would take the corners out of the period. Then it is transformed back.
 */
#ifndef PBI_DECONVOLVE_H
#define PBI_DECONVOLVE_H

#include "image/mean/packed.h"

typedef struct pbi_deconvolution {
    const pbi_packed *sums;
    double fade[2]; /* the radii where it starts and ends, within half the period */
    double scale;   /* of the result */
    pbi_fft fft;
    pbi_planes space;  /* the caller allocates its values */
    pbi_packed result; /* whose values start the arena */
    float *gains;      /* by distance along an axis */
    float *fades;      /* by squared radius */
    size_t n_fades;
} pbi_deconvolution;

void pbi_deconvolution_plan(pbi_deconvolution *work, pbi_isa isa, const pbi_packed *sums,
                            const double fade[2], double scale);
void pbi_deconvolution_reserve(pbi_deconvolution *work, pbi_arena *arena);

/* The FFT is the caller's to reserve and prepare. */
pb_status pbi_deconvolve(pbi_deconvolution *work, pbi_team *team);

#endif
