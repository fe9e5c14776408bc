/* Forward substitution on long rows: the inner loops of a Cholesky factorisation. */
#ifndef PBI_ELIMINATE_H
#define PBI_ELIMINATE_H

#include "base/isa.h"

#include <stddef.h>

/* Width and stride are multiples of 8, and the rows are aligned to a cache line. */
typedef struct pbi_elimination {
    double *rows;
    size_t stride;
    size_t width;
    const double *weights; /* a packed lower triangle, without its diagonal */
    const double *scales;
} pbi_elimination;

static inline size_t pbi_weights_start(int row)
{
    return (size_t)(row * (row - 1) / 2);
}

/*
 * rows[n] = scales[n]·(rows[n] - Σ weights[n][k]·rows[k]) over k < n, for each n from `first` up to
 * `end` in turn.
 */
typedef void pbi_eliminate_fn(const pbi_elimination *system, int first, int end);
PBI_DECLARE_KERNELS(pbi_eliminate_fn, pbi_eliminate);

#endif
