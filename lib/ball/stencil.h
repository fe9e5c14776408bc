/*
 * Interpolating from a spectrum to rings and spreading back, and the stencil of a variance map. No
 * variant fuses operations, so all give the same bits.
 */
#ifndef PBI_STENCIL_H
#define PBI_STENCIL_H

#include "ball/spectrum.h"

enum {
    PBI_ARC_POINTS = 16, /* of one ring after another, so that neighbours share cached nodes */
    PBI_STENCIL = 16     /* the nodes along each axis from which a variance is interpolated */
};

/* Points on a circle about the axis z of a spectrum. Lengths count the spacings of its nodes. */
typedef struct pbi_ring {
    double height;
    double radius;
    double weight; /* of each point, when it is spread */
    double *values;
} pbi_ring;

typedef struct pbi_ring_list {
    const pbi_ring *rings;
    size_t count;
    size_t n_points;
    const double *directions[2]; /* cos φ and sin φ, padded to a whole arc */
} pbi_ring_list;

/* The distance of a coordinate from the node that puts its stencil's first tap on node 0. */
static inline double pbi_stencil_position(const pbi_spectrum *spectrum, double coordinate)
{
    return coordinate + (double)spectrum->half + (1 - PBI_TAPS / 2.0);
}

typedef void pbi_ring_fn(const pbi_spectrum *spectrum, const pbi_ring_list *list);

/* Reads the spectrum into the rings' values. */
PBI_DECLARE_KERNELS(pbi_ring_fn, pbi_ring_gather);

/* The adjoint: adds the weighted values to the nodes. */
PBI_DECLARE_KERNELS(pbi_ring_fn, pbi_ring_spread);

/* Σ weights[0][a]·weights[1][b]·weights[2][c]·values[a·stride + b][c], over a whole stencil. */
typedef float pbi_stencil_sum_fn(const float (*values)[PBI_STENCIL], size_t stride,
                                 const float (*weights)[PBI_STENCIL]);
PBI_DECLARE_KERNELS(pbi_stencil_sum_fn, pbi_stencil_sum);

#endif
