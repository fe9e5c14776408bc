/*
 * Central slices of the grid, by the projection-slice theorem, and their adjoint. A sample is one
 * frequency k of one image, whose pose takes the point p to Pp + t:
 *
 *     image(k) = filter(k) e^(-2πik·t) V(Pᵀk)
 */
#ifndef PBI_SAMPLES_H
#define PBI_SAMPLES_H

#include "image/nodes.h"

/* With room for the rounding of a frequency that lies on Nyquist. */
#define PBI_NYQUIST_SQUARED (0.25 + 1e-7)

typedef struct pbi_slices {
    size_t n_images;
    const double *poses;
    size_t n_frequencies;
    const double *frequencies;
    const float *filters; /* NULL for all 1 */
    float *images;        /* [sample][re, im][map] */
} pbi_slices;

/*
 * The images that a grid of floats may sum. A node near k = 0 gets several terms from each, and
 * rounding loses the small ones once the sum is large: about 1e-4 of it at this count, 5e-2 at 3e6.
 */
enum {
    PBI_IMAGES_A_SUM = 1 << 14
};

/* All but the images. Each pose must be a rotation, but for a magnification. */
pb_status pbi_check_slices(const pbi_slices *slices);

/* Writes the images. The adjoint adds them to the grid instead, and cannot be cancelled. */
pb_status pbi_run_slices(const pbi_nodes *nodes, const pbi_slices *slices, bool is_adjoint);

enum {
    PBI_POSITION_BITS = 16 /* after the binary point */
};

/* A stencil's first node and offset, and what multiplies its sum. */
typedef struct pbi_sample {
    int32_t position[3];
    float factor[2];
    float imaginary_sign; /* -1 where V(k) is read as the conjugate of V(-k) */
} pbi_sample;

/* Samples are sorted by cell: a stretch of 2^bits nodes along x. Cells count in memory order. */
typedef struct pbi_cells {
    size_t bits;
    size_t in_row;
    size_t count; /* which is also the cell of all samples past Nyquist */
} pbi_cells;

/* Fills in the samples from `first` up to `end` of one image, and the cells of their stencils. */
typedef void pbi_locate_slice_fn(const pbi_nodes *nodes, pbi_cells cells, const pbi_slices *slices,
                                 size_t image, size_t first, size_t end, pbi_sample *samples,
                                 uint32_t *keys);
PBI_DECLARE_KERNELS(pbi_locate_slice_fn, pbi_locate_slice);

/* Interpolates or spreads the `count` samples that `order` lists. `scratch` holds one node. */
typedef void pbi_slice_stencil_fn(const pbi_nodes *nodes, const pbi_sample *samples,
                                  const uint32_t *order, size_t count, float *images,
                                  void *scratch);
PBI_DECLARE_NARROW_KERNELS(pbi_slice_stencil_fn, pbi_interpolate_slices);
PBI_DECLARE_NARROW_KERNELS(pbi_slice_stencil_fn, pbi_spread_slices);

#endif
