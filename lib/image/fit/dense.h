/*
 * Small matrices of doubles, one or more for each image, for which a call of BLAS would cost more
 * than the work. Rows are `stride` apart, a multiple of 8, and their spare entries are 0 or finite.
 */
#ifndef PBI_DENSE_H
#define PBI_DENSE_H

#include "base/isa.h"
#include "base/linalg.h"

typedef struct pbi_dense {
    double *at;
    size_t side;
    size_t stride;
} pbi_dense;

/*
 * The sweep operator (Goodnight, 1979), in place. Sweeping the first `count` pivots of a symmetric
 * matrix (A B; Bᵀ C) leaves (-A⁻¹ A⁻¹B; BᵀA⁻¹ C - BᵀA⁻¹B), which solves a least-squares problem and
 * gives its covariance and its residual at once. Without `is_whole`, only the last block, the Schur
 * complement, is made. Returns log det A, or NaN unless A is positive definite.
 */
typedef double pbi_sweep_fn(pbi_dense matrix, size_t count, bool is_whole);
PBI_DECLARE_KERNELS(pbi_sweep_fn, pbi_sweep);

/* c[rows][columns] = a[rows][inner]·b[inner][columns]. It writes the spare entries of c too. */
typedef void pbi_multiply_fn(size_t rows, size_t columns, size_t inner, const double *a,
                             const double *b, double *c, size_t stride);
PBI_DECLARE_KERNELS(pbi_multiply_fn, pbi_multiply);

static inline double pbi_clip(double value, double low, double high)
{
    return value > high ? high : value > low ? value : low;
}

#endif
