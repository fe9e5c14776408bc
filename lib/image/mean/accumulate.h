/*
 * The map x that fits images best solves Σ PᵀP x = Σ Pᵀ image, with P the projection of one image.
 * Over all samples, each at the frequency k of the map, these normal equations are
 *
 *     Σ_r' T(r - r') x(r') = B(r),   B(r) = Re Σ filter·image·e^(2πik·r),
 *                                    T(r) = Σ filter² cos 2πk·r
 *
 * once the images are centred. So the operator is a convolution (the Toeplitz form of Wajer and
 * Pruessmann), and solving needs no image again.
 *
 * Both sums are spread on Fourier grids. That of B has the period 1.5·side. T is needed out to |r|
 * = side, and has the period 2·side. So T is not oversampled, and is aliased, at the largest
 * distances r - r'. That does little harm, since few pairs of voxels in a ball lie so far apart:
 * under a fiftieth are over 0.875 of its diameter.
 */
#ifndef PBI_ACCUMULATE_H
#define PBI_ACCUMULATE_H

#include "base/options.h"
#include "image/mean/packed.h"
#include "image/samples.h"

enum {
    PBI_IMAGES_GRID,
    PBI_WEIGHTS_GRID
};

struct pb_reconstruction {
    size_t side;
    pbi_isa isa;
    int threads;
    size_t memory_left; /* under the cap */
    size_t n_images;
    size_t n_recent;     /* the images whose sums are in `grids`, not in `earlier` */
    pbi_packed grids[2]; /* B and T. Their values are one array, at the start of the allocation */
    float *earlier;      /* the sums of the other images, laid out alike; or NULL */
    pbi_taps taps;
};

/* Adds `earlier` to the grids, and frees it. */
void pbi_reconstruction_settle(pb_reconstruction *sums);

/*
 * Writes the terms of the samples from `first` up to `end` of one image, and returns their number.
 * Samples past Nyquist, or with a filter of 0, have none.
 */
typedef size_t pbi_image_terms_fn(const pbi_slices *slices, size_t image, size_t first, size_t end,
                                  pbi_term *terms);
PBI_DECLARE_KERNELS(pbi_image_terms_fn, pbi_image_terms);

#endif
