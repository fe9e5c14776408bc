#ifndef PBI_TRANSPOSE_H
#define PBI_TRANSPOSE_H

#include <stddef.h>

/* to[j][i] = from[i][j], for from[rows][columns]. */
void pbi_transpose_copy(size_t rows, size_t columns, const double *from, size_t from_stride,
                        double *to, size_t to_stride);

#endif
