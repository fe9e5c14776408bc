/*
 * The blocks of one degree, applied to sets of coefficients. Each set is a column: `functions` is
 * [the degree's size][stride], and `harmonics` is [2l+1][stride] with m = -l ... l down it, in the
 * standard frame. Columns run in whole vectors, so the stride is a multiple of 8 and all of it is
 * processed; both arrays are aligned to a cache line. Neither call allocates or uses BLAS.
 */
#ifndef PBI_BLOCKS_H
#define PBI_BLOCKS_H

#include "project/basis.h"

typedef void pbi_blocks_fn(const pb_basis *basis, int degree, size_t stride, const double *in,
                           double *out);
PBI_DECLARE_KERNELS(pbi_blocks_fn, pbi_blocks_to_harmonics);
PBI_DECLARE_KERNELS(pbi_blocks_fn, pbi_blocks_from_harmonics);

/* Writes all of `harmonics`, with 0 for the orders that the basis lacks. */
static inline void pbi_blocks_to_harmonics(const pb_basis *basis, int degree, size_t stride,
                                           const double *functions, double *harmonics)
{
    PBI_PICK_KERNEL(pbi_blocks_to_harmonics, basis->isa)
    (basis, degree, stride, functions, harmonics);
}

/* The transpose. Reads only the orders that the basis has. */
static inline void pbi_blocks_from_harmonics(const pb_basis *basis, int degree, size_t stride,
                                             const double *harmonics, double *functions)
{
    PBI_PICK_KERNEL(pbi_blocks_from_harmonics, basis->isa)
    (basis, degree, stride, harmonics, functions);
}

/*
 * Either direction for one set, with a stride of 1. `functions` has a spare entry at its end, and
 * `work` is aligned to a cache line.
 */
typedef void pbi_blocks_single_fn(const pb_basis *basis, int degree, bool to_harmonics,
                                  double *functions, double *harmonics, void *work);
PBI_DECLARE_KERNELS(pbi_blocks_single_fn, pbi_blocks_single);

static inline size_t pbi_blocks_single_bytes(const pb_basis *basis)
{
    return ((size_t)basis->max_degree + 1) * 2 * PBI_CACHE_LINE;
}

#endif
