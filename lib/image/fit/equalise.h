/*
 * Uneven views see some directions of Fourier space more than others. A map's transform is scaled
 * by a power of that anisotropy, so that all directions converge alike, and cost alike in a
 * penalty.
 */
#ifndef PBI_EQUALISE_H
#define PBI_EQUALISE_H

#include "image/fit/map_space.h"

/*
 * The weight of each frequency in the images over that of its shell, from the coefficients of the
 * backprojection of the filters' squares.
 */
pb_status pbi_anisotropy(const pbi_map_space *invariants, const double *coverage, float *anisotropy,
                         const pb_options *options);

/* Its floats. */
size_t pbi_anisotropy_size(size_t side);

typedef enum pbi_equalisation {
    PBI_BY_ROOT,     /* divides by its root: from a change's coefficients to its map */
    PBI_UNDO_ROOT,   /* multiplies by that */
    PBI_BY_CURVATURE /* divides by it: from a gradient to Newton's step */
} pbi_equalisation;

/* In place. It is its own adjoint. A NULL anisotropy does nothing. */
pb_status pbi_equalise(size_t side, const float *anisotropy, pbi_equalisation how, float *map,
                       const pb_options *options);

#endif
