/* The operations of image/fit/matrix.h. */
#include "image/fit/matrix.h"

#include "base/linalg.h"

#include <math.h>
#include <string.h>

pbi_matrix pbi_zeros(pbi_algebra *work, size_t rows, size_t columns)
{
    double *at =
        work->status == PB_OK ? pbi_bag_take(&work->bag, pbi_mul(rows, columns), sizeof *at) : NULL;
    if (at == NULL) {
        work->status = work->status == PB_OK ? PB_ERROR_NO_MEMORY : work->status;
        return (pbi_matrix){0};
    }
    return (pbi_matrix){rows, columns, at};
}

pbi_matrix pbi_identity(pbi_algebra *work, size_t side)
{
    const pbi_matrix made = pbi_zeros(work, side, side);
    for (size_t i = 0; i < made.rows; i++) {
        made.at[i * (side + 1)] = 1;
    }
    return made;
}

pbi_matrix pbi_transposed(pbi_algebra *work, pbi_matrix a)
{
    const pbi_matrix made = pbi_zeros(work, a.columns, a.rows);
    for (size_t i = 0; i < made.rows; i++) {
        for (size_t j = 0; j < made.columns; j++) {
            made.at[i * made.columns + j] = a.at[j * a.columns + i];
        }
    }
    return made;
}

pbi_matrix pbi_product(pbi_algebra *work, pbi_matrix a, pbi_matrix b)
{
    const pbi_matrix made = pbi_zeros(work, a.rows, b.columns);
    pbi_gemm(PBI_AS_IS, PBI_AS_IS, made.rows, made.columns, a.columns, 1, a.at, a.columns, b.at,
             b.columns, 0, made.at, made.columns);
    return made;
}

pbi_matrix pbi_row_products(pbi_algebra *work, pbi_matrix a, pbi_matrix b)
{
    const pbi_matrix made = pbi_zeros(work, a.rows, b.rows);
    pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, made.rows, made.columns, a.columns, 1, a.at, a.columns,
             b.at, b.columns, 0, made.at, made.columns);
    return made;
}

pbi_matrix pbi_combined(pbi_algebra *work, double x, pbi_matrix a, double y, pbi_matrix b)
{
    const pbi_matrix made = pbi_zeros(work, a.rows, a.columns);
    for (size_t i = 0; i < made.rows * made.columns; i++) {
        made.at[i] = x * a.at[i] + y * b.at[i];
    }
    return made;
}

pbi_matrix pbi_scaled_columns(pbi_algebra *work, pbi_matrix a, pbi_matrix row, double power)
{
    const pbi_matrix made = pbi_zeros(work, a.rows, a.columns);
    for (size_t j = 0; row.at != NULL && j < made.columns; j++) {
        const double base = fabs(power) < 1 ? sqrt(row.at[j]) : row.at[j];
        const double factor = power < 0 ? 1 / base : base;
        for (size_t i = 0; i < made.rows; i++) {
            made.at[i * a.columns + j] = factor * a.at[i * a.columns + j];
        }
    }
    return made;
}

pbi_matrix pbi_stacked(pbi_algebra *work, pbi_matrix a, pbi_matrix b)
{
    const pbi_matrix made = pbi_zeros(work, a.rows + b.rows, a.columns);
    if (made.at != NULL) {
        memcpy(made.at, a.at, a.rows * a.columns * sizeof *a.at);
        memcpy(made.at + a.rows * a.columns, b.at, b.rows * b.columns * sizeof *b.at);
    }
    return made;
}

pbi_matrix pbi_eigenvectors(pbi_algebra *work, pbi_matrix a, pbi_matrix *values)
{
    const pbi_matrix vectors = pbi_combined(work, 0.5, a, 0.5, pbi_transposed(work, a));
    *values = pbi_zeros(work, 1, a.rows);
    if (work->status == PB_OK) {
        work->status = pbi_symmetric_eigen((int)a.rows, vectors.at, values->at);
    }
    if (work->status != PB_OK) {
        return *values = (pbi_matrix){0};
    }
    return vectors;
}

pbi_matrix pbi_matrix_power(pbi_algebra *work, pbi_matrix a, double power)
{
    pbi_matrix values;
    const pbi_matrix columns = pbi_transposed(work, pbi_eigenvectors(work, a, &values));
    double largest = 0;
    for (size_t i = 0; i < values.columns; i++) {
        largest = fmax(largest, fabs(values.at[i]));
    }
    for (size_t i = 0; i < values.columns; i++) {
        const double size = fabs(values.at[i]);
        values.at[i] = size > 1e-12 * largest ? pow(size, power) : 0;
    }
    return pbi_row_products(work, pbi_scaled_columns(work, columns, values, 1), columns);
}
