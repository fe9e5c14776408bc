/*
 * The Fourier transforms of several cubic maps, V(k) = Σ ρ(x) e^(-2πik·x), on an oversampled grid.
 * They are deconvolved, so that a Kaiser-Bessel stencil reads them at any k up to Nyquist: a
 * non-uniform FFT in single precision.
 *
 * The maps are real, so only kx ≥ 0 is kept. The grid has a margin, so that no stencil wraps.
 */
#ifndef PBI_NODES_H
#define PBI_NODES_H

#include "ball/job.h"
#include "fourier/fft.h"

enum {
    PBI_SLICE_TAPS = 4,   /* of the stencil, along each axis */
    PBI_SLICE_STEPS = 64, /* between two nodes, over each of which a weight is linear */
    PBI_NODE_FLOATS = 8   /* a node of several maps is whole vectors of this many */
};

typedef struct pbi_nodes {
    size_t side;
    size_t n_maps;
    pbi_isa isa;
    int threads;

    /* Node j of an axis lies at k = (j - zero)/fft.length. Both are (x, y, z). */
    size_t count[3];
    size_t zero[3];
    size_t stride[3]; /* in floats */
    float *values;    /* [z][y][x][re, im][map], which starts the allocation */

    pbi_fft fft;
    double *gains;                 /* [side]: the deconvolution along any axis */
    float (*taps)[PBI_SLICE_TAPS]; /* [PBI_SLICE_STEPS + 1] */
} pbi_nodes;

pb_status pbi_check_side(size_t side);

/* Checks the sizes. */
pb_status pbi_nodes_plan(size_t side, size_t n_maps, int threads, pbi_nodes *nodes);

/* All values start as 0. On success, free `values`. */
pb_status pbi_nodes_allocate(pbi_nodes *nodes, const pbi_job *job);

pb_status pbi_nodes_from_maps(const pbi_nodes *nodes, const float *maps, pbi_job *job);

/* The adjoint, which also finishes the job. */
pb_status pbi_nodes_to_maps(const pbi_nodes *nodes, float *maps, pbi_job *job);

/* Lines side by side, one for each map. The steps are in floats. */
typedef struct pbi_line_view {
    float *start;
    size_t along;
    size_t across;
    size_t map;
    size_t imaginary; /* 0 if the lines are real */
} pbi_line_view;

typedef struct pbi_axis_pass {
    int axis;
    size_t width;         /* the lines of each map */
    pbi_line_view voxels; /* may be `frequencies` */
    pbi_line_view frequencies;
} pbi_axis_pass;

/* From the voxels to the frequencies, or back. `scratch` has the FFT's bytes. */
typedef void pbi_axis_fn(const pbi_nodes *nodes, pbi_axis_pass pass, bool is_adjoint,
                         void *scratch);
PBI_DECLARE_KERNELS(pbi_axis_fn, pbi_fourier_lines);

#endif
