/* Transposes a matrix in squares as wide as a vector. */
#include "expansion/transpose.h"

#include "base/simd.h"
#include "base/sizes.h"

PBI_INLINE void copy_square(const double *from, size_t from_stride, double *to, size_t to_stride)
{
    pbi_vec in[PBI_LANES];
    pbi_vec out[PBI_LANES];
    PBI_UNROLL
    for (size_t i = 0; i < PBI_LANES; i++) {
        in[i] = pbi_load(from + i * from_stride);
    }
    pbi_transpose_lanes(in, 1, out);
    PBI_UNROLL
    for (size_t j = 0; j < PBI_LANES; j++) {
        pbi_store(to + j * to_stride, out[j]);
    }
}

void PBI_KERNEL(pbi_transpose_copy)(size_t rows, size_t columns, const double *from,
                                    size_t from_stride, double *to, size_t to_stride)
{
    if ((rows == 1 && to_stride == 1) || (columns == 1 && from_stride == 1)) {
        memcpy(to, from, rows * columns * sizeof *to);
        return;
    }
    if (rows < PBI_LANES || columns < PBI_LANES) {
        for (size_t i = 0; i < rows; i++) {
            for (size_t j = 0; j < columns; j++) {
                to[j * to_stride + i] = from[i * from_stride + j];
            }
        }
        return;
    }
    /* The last square of each side overlaps the one before. */
    for (size_t row = 0; row < rows; row += PBI_LANES) {
        const size_t i = pbi_min(row, rows - PBI_LANES);
        for (size_t column = 0; column < columns; column += PBI_LANES) {
            const size_t j = pbi_min(column, columns - PBI_LANES);
            copy_square(from + i * from_stride + j, from_stride, to + j * to_stride + i, to_stride);
        }
    }
}
