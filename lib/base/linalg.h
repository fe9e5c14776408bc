/*
 * The library's only calls of LAPACK and CBLAS. Matrices are row-major, and empty ones are fine.
 * Callers keep every size and stride within INT_MAX.
 */
#ifndef PBI_LINALG_H
#define PBI_LINALG_H

#include <polybasis.h>

typedef enum pbi_transpose {
    PBI_AS_IS,
    PBI_TRANSPOSED
} pbi_transpose;

/* c[rows][columns] = alpha op(a)[rows][inner] op(b)[inner][columns] + beta c */
void pbi_gemm(pbi_transpose transpose_a, pbi_transpose transpose_b, size_t rows, size_t columns,
              size_t inner, double alpha, const double *a, size_t a_stride, const double *b,
              size_t b_stride, double beta, double *c, size_t c_stride);

/* c[side][columns] = a b, for a symmetric a[side][side] given by its lower triangle. */
void pbi_symm(size_t side, size_t columns, const double *a, size_t a_stride, const double *b,
              size_t b_stride, double *c, size_t c_stride);

/* Adds alpha aᵀa, for a[inner][side], to the lower triangle of c[side][side]. */
void pbi_syrk(size_t side, size_t inner, double alpha, const double *a, size_t a_stride, double *c,
              size_t c_stride);

/* Replaces a symmetric matrix by its eigenvectors, one a row, with the eigenvalues ascending. */
pb_status pbi_symmetric_eigen(int side, double *matrix, double *eigenvalues);

/* These two are plain loops, which round alike with any BLAS. */
static inline double pbi_inner(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static inline void pbi_add_scaled(double *restrict sums, double factor,
                                  const double *restrict terms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += factor * terms[i];
    }
}

#endif
