#include "expansion/transpose.h"

enum {
    STRIP = 8 /* rows read side by side, so that each write fills a cache line */
};

static inline void copy_strip(size_t rows, size_t columns, const double *restrict from,
                              size_t from_stride, double *restrict to, size_t to_stride)
{
    for (size_t j = 0; j < columns; j++) {
        for (size_t i = 0; i < rows; i++) {
            to[j * to_stride + i] = from[i * from_stride + j];
        }
    }
}

void pbi_transpose_copy(size_t rows, size_t columns, const double *from, size_t from_stride,
                        double *to, size_t to_stride)
{
    size_t i = 0;
    for (; i + STRIP <= rows; i += STRIP) {
        copy_strip(STRIP, columns, from + i * from_stride, from_stride, to + i, to_stride);
    }
    for (; i < rows; i++) {
        copy_strip(1, columns, from + i * from_stride, from_stride, to + i, to_stride);
    }
}
