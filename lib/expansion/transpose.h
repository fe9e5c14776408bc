/* The transposed copy of a matrix. */
#ifndef PBI_TRANSPOSE_H
#define PBI_TRANSPOSE_H

#include "base/isa.h"

typedef void pbi_transpose_fn(size_t rows, size_t columns, const double *from, size_t from_stride,
                              double *to, size_t to_stride);
PBI_DECLARE_KERNELS(pbi_transpose_fn, pbi_transpose_copy);

/* to[j][i] = from[i][j], for from[rows][columns]. Neither needs any alignment. */
static inline void pbi_transpose_copy(pbi_isa isa, size_t rows, size_t columns, const double *from,
                                      size_t from_stride, double *to, size_t to_stride)
{
    pbi_transpose_fn *const kernel = PBI_PICK_KERNEL(pbi_transpose_copy, isa);
    kernel(rows, columns, from, from_stride, to, to_stride);
}

#endif
