/*
 * Matrix algebra in which each operation returns a new matrix, so that the steps of modes.c read
 * like their formulas. All results are freed together, with the bag. After a failure every later
 * result is empty and the status is kept, so a caller checks once, before it reads any entries.
 */
#ifndef PBI_MATRIX_H
#define PBI_MATRIX_H

#include "base/bag.h"

typedef struct pbi_algebra {
    pbi_bag bag;
    pb_status status;
} pbi_algebra;

typedef struct pbi_matrix {
    size_t rows;
    size_t columns;
    double *at;
} pbi_matrix;

pbi_matrix pbi_zeros(pbi_algebra *work, size_t rows, size_t columns);
pbi_matrix pbi_identity(pbi_algebra *work, size_t side);
pbi_matrix pbi_transposed(pbi_algebra *work, pbi_matrix a);

/* ab */
pbi_matrix pbi_product(pbi_algebra *work, pbi_matrix a, pbi_matrix b);

/* abᵀ: the products of their rows. */
pbi_matrix pbi_row_products(pbi_algebra *work, pbi_matrix a, pbi_matrix b);

/* x·a + y·b */
pbi_matrix pbi_combined(pbi_algebra *work, double x, pbi_matrix a, double y, pbi_matrix b);

/* a·diag(row)^power, for a power of 1, -1, 1/2 or -1/2. */
pbi_matrix pbi_scaled_columns(pbi_algebra *work, pbi_matrix a, pbi_matrix row, double power);

/* The rows of b under those of a. */
pbi_matrix pbi_stacked(pbi_algebra *work, pbi_matrix a, pbi_matrix b);

/* The eigenvectors of (a + aᵀ)/2, as rows. `values` gets the eigenvalues as one row, ascending. */
pbi_matrix pbi_eigenvectors(pbi_algebra *work, pbi_matrix a, pbi_matrix *values);

/*
 * A symmetric matrix with each eigenvalue λ replaced by |λ|^power. Those below 1e-12 of the largest
 * become 0, so the power -1 gives the pseudo-inverse.
 */
pbi_matrix pbi_matrix_power(pbi_algebra *work, pbi_matrix a, double power);

#endif
