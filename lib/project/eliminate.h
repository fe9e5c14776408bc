/* The inner loop of the Cholesky factorisation. */
#ifndef PBI_ELIMINATE_H
#define PBI_ELIMINATE_H

#include "base/isa.h"

/*
 * rows[n] = scale·(rows[n] - Σ weights[k]·rows[k]), over k < n and the first `width` columns.
 * Width and stride are multiples of 8, and the rows are aligned to a cache line.
 */
typedef void pbi_eliminate_fn(int n, const double *weights, double scale, double *rows,
                              size_t stride, size_t width);
PBI_DECLARE_KERNELS(pbi_eliminate_fn, pbi_eliminate);

#endif
