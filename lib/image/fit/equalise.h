/*
 * Equalises a map for an uneven spread of views. The images then cover some directions of Fourier
 * space better than others. The anisotropy a(k) is their weight at k, over the mean weight in the
 * shell of k. Multiplying a map's transform by a power of a(k) is a preconditioner: all directions
 * converge at the same rate, and a penalty on the coefficients shrinks them alike.
 */
#ifndef PBI_EQUALISE_H
#define PBI_EQUALISE_H

#include "image/fit/map_space.h"

/* Computes a(k) from `coverage`, the coefficients of the backprojection of the squared filters. */
pb_status pbi_anisotropy(const pbi_map_space *invariants, const double *coverage, float *anisotropy,
                         const pb_options *options);

/* The number of floats in an anisotropy. */
size_t pbi_anisotropy_size(size_t side);

typedef enum pbi_equalisation {
    PBI_BY_ROOT,     /* divides by √a: from a change's coefficients to its map */
    PBI_UNDO_ROOT,   /* multiplies by √a */
    PBI_BY_CURVATURE /* divides by a: from a gradient to Newton's step */
} pbi_equalisation;

/* Filters the map in place. The filter is its own adjoint. A NULL anisotropy does nothing. */
pb_status pbi_equalise(size_t side, const float *anisotropy, pbi_equalisation how, float *map,
                       const pb_options *options);

#endif
