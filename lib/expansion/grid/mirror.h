/* Between two rings that mirror each other and their parts of each symmetry. */
#ifndef PBI_MIRROR_H
#define PBI_MIRROR_H

#include "base/isa.h"

/*
 * Part number 4·(m odd) + 2·(sines) + (l - m odd) starts at parts + number·part_stride. With an
 * even n_phi there are eight parts, on the azimuths 0 to n_phi/4. With an odd one there are four,
 * which hold the odd orders too, on the azimuths 0 to n_phi/2. At the equator, north is south.
 */
typedef void pbi_unfold_rings_fn(size_t n_phi, const double *parts, size_t part_stride,
                                 double *north, double *south);
PBI_DECLARE_KERNELS(pbi_unfold_rings_fn, pbi_unfold_rings);

/* The transpose, times the weight of a node. */
typedef void pbi_fold_rings_fn(size_t n_phi, const double *north, const double *south,
                               double weight, double *parts, size_t part_stride);
PBI_DECLARE_KERNELS(pbi_fold_rings_fn, pbi_fold_rings);

#endif
