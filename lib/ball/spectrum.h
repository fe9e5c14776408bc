/*
 * The Hartley transform H(k) = Σ ρ(x) cas(k·x) of a window, where cas = cos + sin, held on a cubic
 * grid from which a Kaiser-Bessel stencil reads it at any k up to the ball's band limit. This is
 * the gridding method of non-uniform FFTs, with matrix products in place of the FFT, so that any
 * box and centre will do.
 */
#ifndef PBI_SPECTRUM_H
#define PBI_SPECTRUM_H

#include "ball/ball.h"
#include "ball/window.h"

enum {
    PBI_TAPS = 8,       /* of the stencil, along each axis */
    PBI_TAP_STEPS = 512 /* offsets from a node at which their weights are tabulated */
};

typedef struct pbi_spectrum {
    const pbi_window *window;
    size_t side;             /* even; node j of an axis lies at k = (j - (side - 1)/2)·spacing */
    double spacing;          /* times the ball's radius, like the zeros */
    float *nodes;            /* [side][side][side] */
    float (*taps)[PBI_TAPS]; /* [PBI_TAP_STEPS + 1] */
    double *matrices[3];     /* [side][the window's count] for each axis */
    float *halfway;          /* the planes, transformed along x and y alone */
} pbi_spectrum;

void pbi_spectrum_reserve(pbi_spectrum *spectrum, pbi_arena *arena, const pb_ball *ball,
                          const pbi_window *window);

/* The scratch space that the two transforms take besides. */
size_t pbi_spectrum_scratch(const pbi_spectrum *spectrum, const pbi_job *job);

/* Fills the taps and the matrices. */
void pbi_spectrum_prepare(const pbi_spectrum *spectrum);

pb_status pbi_spectrum_from_voxels(const pbi_spectrum *spectrum, const float *voxels, pbi_job *job,
                                   double share);

/* The adjoint. It spoils the nodes. */
pb_status pbi_spectrum_to_voxels(const pbi_spectrum *spectrum, float *voxels, pbi_job *job,
                                 double share);

#endif
