/*
 * The two convolutions of the solver, as spectra to multiply by. The operator is W, the DFT of T
 * (image/mean/accumulate.h), plus ridges: small terms that regularise the least squares. The
 * preconditioner is the inverse of W's local mean, on the box's own frequencies.
 */
#ifndef PBI_WEIGHTS_H
#define PBI_WEIGHTS_H

#include "image/mean/planes.h"

typedef struct pbi_weights {
    int side;
    double radius;       /* to which the images reach, in cycles a box */
    const float *values; /* W, as in image/mean/equations.h */
    size_t *middles;
    float *local; /* [kz][ky][kx] at whole cycles a box, with kz ≥ 0 and the others centred */
    double *plane_sums; /* [kz][sum, count] of the local means in the outer shells */

    /* Set by pbi_weights_prepare(). */
    double outer; /* the mean of W in the outer half of the shells; 0 if there are no images */
    double ridge; /* as a share of that */
} pbi_weights;

/* The share of its local mean that is added to each weight, which shrinks the map by as much. */
#define PBI_LOCAL_RIDGE 0.01

void pbi_weights_reserve(pbi_weights *weights, pbi_arena *arena);

/* `n_images` counts symmetry copies too. */
pb_status pbi_weights_prepare(pbi_weights *weights, double n_images, pbi_team *team);

/* On the period 2·side, multiplies by the ridged W/outer. The context is a pbi_weights. */
pbi_plane_fn pbi_weights_multiply;

/* On the period `side`, divides by about the same. */
pbi_plane_fn pbi_weights_divide;

/* The local means, as sums of filter², in the order of a real FFT along x. */
void pbi_weights_write(const pbi_weights *weights, float *out);

#endif
