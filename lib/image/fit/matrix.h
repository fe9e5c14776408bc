/*
 * Matrices as values, so that a step reads as its formulas do. After a failure every result is
 * empty and the status is kept, so a caller checks once, before it reads any entries.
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

/* Each column of a times that entry of a row to a power, which is 1, -1, 1/2 or -1/2. */
pbi_matrix pbi_scaled_columns(pbi_algebra *work, pbi_matrix a, pbi_matrix row, double power);

/* The rows of b under those of a. */
pbi_matrix pbi_stacked(pbi_algebra *work, pbi_matrix a, pbi_matrix b);

/* Of the symmetric part: its eigenvectors as rows, and its ascending eigenvalues as one row. */
pbi_matrix pbi_eigenvectors(pbi_algebra *work, pbi_matrix a, pbi_matrix *values);

/* |a| to a power. Eigenvalues below 1e-12 of the largest count as 0, and stay so. */
pbi_matrix pbi_matrix_power(pbi_algebra *work, pbi_matrix a, double power);

#endif
