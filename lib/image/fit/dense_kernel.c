/* The sweep operator and the product of small matrices, with vectors along the rows. */
#include "base/simd.h"
#include "image/fit/dense.h"

#include <math.h>

enum {
    ROWS = 4 /* of a product that are summed at once */
};

double PBI_KERNEL(pbi_sweep)(pbi_dense matrix, size_t count, bool is_whole)
{
    double log_determinant = 0;
    double product = 1;
    for (size_t k = 0; k < count; k++) {
        double *pivots = matrix.at + k * matrix.stride;
        const double pivot = pivots[k];
        if (!(pivot > 0)) {
            return NAN;
        }
        product *= pivot;
        if (k % 4 == 3 || k + 1 == count) {
            log_determinant += log(product);
            product = 1;
        }
        const double inverse = 1 / pivot;
        const size_t start = is_whole ? 0 : k / PBI_LANES * PBI_LANES;
        /* With pivot - 1 here, the update of a row below also divides its entry k by the pivot. */
        pivots[k] = pivot - 1;
        for (size_t i = is_whole ? 0 : k + 1; i < matrix.side; i++) {
            double *row = matrix.at + i * matrix.stride;
            const pbi_vec factor = pbi_splat(i == k ? 0 : -pivots[i] * inverse);
            for (size_t j = start; j < matrix.side; j += PBI_LANES) {
                pbi_store(row + j, pbi_fma(factor, pbi_load(pivots + j), pbi_load(row + j)));
            }
        }
        for (size_t j = start; j < matrix.side; j += PBI_LANES) {
            pbi_store(pivots + j, pbi_load(pivots + j) * inverse);
        }
        pivots[k] = -inverse;
    }
    return log_determinant;
}

void PBI_KERNEL(pbi_multiply)(size_t rows, size_t columns, size_t inner, const double *a,
                              const double *b, double *c, size_t stride)
{
    for (size_t first = 0; first < rows; first += ROWS) {
        size_t starts[ROWS];
        PBI_UNROLL
        for (size_t i = 0; i < ROWS; i++) {
            starts[i] = (first + i < rows ? first + i : rows - 1) * stride;
        }
        for (size_t j = 0; j < columns; j += PBI_LANES) {
            pbi_vec sums[ROWS] = {{0}};
            for (size_t k = 0; k < inner; k++) {
                const pbi_vec right = pbi_load(b + k * stride + j);
                PBI_UNROLL
                for (size_t i = 0; i < ROWS; i++) {
                    sums[i] = pbi_fma(pbi_splat(a[starts[i] + k]), right, sums[i]);
                }
            }
            PBI_UNROLL
            for (size_t i = 0; i < ROWS; i++) {
                pbi_store(c + starts[i] + j, sums[i]);
            }
        }
    }
}
