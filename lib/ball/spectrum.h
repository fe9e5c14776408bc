/*
 * The separable Hartley transform of a crop, T(k) = Σ ρ(x) cas(k₁x₁) cas(k₂x₂) cas(k₃x₃), where
 * cas = cos + sin. It is held on an oversampled grid, deconvolved so that a Kaiser-Bessel stencil
 * reads it at any k up to the ball's band limit: a non-uniform FFT in real, single precision.
 */
#ifndef PBI_SPECTRUM_H
#define PBI_SPECTRUM_H

#include "ball/ball.h"
#include "ball/crop.h"
#include "fourier/fft.h"

enum {
    PBI_TAPS = 8,       /* of the stencil, along each axis */
    PBI_TAP_STEPS = 512 /* offsets from a node at which their weights are tabulated */
};

typedef struct pbi_spectrum {
    const pbi_crop *crop;
    pbi_isa isa;
    size_t half; /* node j of an axis lies at k = (j - half)·spacing */
    size_t side;
    double spacing; /* times the ball's radius, like the zeros */

    /* [z][x][y], which saves a transposition. Between passes, a plane is one of the crop's. */
    float *nodes;
    size_t n_planes;
    size_t plane_stride;
    size_t row_stride;

    float (*taps)[PBI_TAPS]; /* [PBI_TAP_STEPS + 1] */
    pbi_fft fft;
    double *gains[3];       /* of the crop's voxels along each axis */
    double (*phases[3])[2]; /* [half + 1]: e^(ikx) at its first voxel */
} pbi_spectrum;

/* The caller then sets `nodes`, to pbi_spectrum_size() floats. */
void pbi_spectrum_reserve(pbi_spectrum *spectrum, pbi_arena *arena, const pb_ball *ball,
                          const pbi_crop *crop);

static inline size_t pbi_spectrum_size(const pbi_spectrum *spectrum)
{
    return pbi_mul(spectrum->n_planes, spectrum->plane_stride);
}

/* The scratch space that the two transforms take besides. */
size_t pbi_spectrum_scratch(const pbi_spectrum *spectrum, const pbi_job *job);

void pbi_spectrum_prepare(const pbi_spectrum *spectrum);

/* Of the map's voxels in the ball, times the scale. */
pb_status pbi_spectrum_from_map(const pbi_spectrum *spectrum, const float *map, double scale,
                                pbi_job *job, double share);

pb_status pbi_spectrum_clear(const pbi_spectrum *spectrum, pbi_job *job, double share);

/* The adjoint, to the whole crop. It spoils the nodes. */
pb_status pbi_spectrum_to_voxels(const pbi_spectrum *spectrum, float *voxels, pbi_job *job,
                                 double share);

/* Lines of floats side by side, which run along one axis. */
typedef struct pbi_lines {
    int axis;
    size_t width;
    float *voxels; /* [the crop's count][width]; may be `nodes` */
    size_t voxel_stride;
    float *nodes; /* [side][width] */
    size_t node_stride;
} pbi_lines;

/* From their voxels to their nodes, or back. `scratch` has the FFT's bytes. */
typedef void pbi_lines_fn(const pbi_spectrum *spectrum, pbi_lines lines, bool is_adjoint,
                          void *scratch);
PBI_DECLARE_KERNELS(pbi_lines_fn, pbi_hartley_lines);

#endif
