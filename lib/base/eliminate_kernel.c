/* Forward substitution, on a strip of columns at a time, whose sums stay in registers. */
#include "base/eliminate.h"
#include "base/simd.h"

/* Products of smaller entries could be subnormal, which is slow. */
#define NEGLIGIBLE 0x1p-300

enum {
    LINE = 8 / PBI_LANES,     /* vectors */
    ROWS = PBI_REGISTERS / 8, /* rows that are done together, and share each load */
    NARROW = 4,               /* the vectors of their strip */
    WIDE = 8                  /* the vectors of a lone row's strip */
};

/*
 * The leading weights that are 0 in all these rows, and can be skipped. In O's T1 and T2 that is
 * all of them, since the projector that project/factor.c factors is then the identity.
 */
PBI_INLINE int count_zero_weights(int n_rows, const double *const weights[ROWS], int first)
{
    for (int k = 0; k < first; k++) {
        PBI_UNROLL
        for (int r = 0; r < n_rows; r++) {
            if (weights[r][k] != 0) {
                return k;
            }
        }
    }
    return first;
}

PBI_INLINE void add_row(int first_sum, int n_rows, int n_vectors, const double *const weights[ROWS],
                        int k, const pbi_vec *row, pbi_vec sums[ROWS][WIDE])
{
    PBI_UNROLL
    for (int r = first_sum; r < n_rows; r++) {
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            sums[r][v] = pbi_fma(pbi_splat(weights[r][k]), row[v], sums[r][v]);
        }
    }
}

/* Each sum runs over k upwards, so the bits do not depend on how rows are grouped. */
PBI_INLINE void eliminate_rows(int n_rows, int n_vectors, const pbi_elimination *system, int first,
                               double *strip)
{
    const size_t stride = system->stride;
    const double *weights[ROWS];
    pbi_vec sums[ROWS][WIDE];
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        weights[r] = system->weights + pbi_weights_start(first + r);
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            sums[r][v] = pbi_splat(0);
        }
    }
    for (int k = count_zero_weights(n_rows, weights, first); k < first; k++) {
        add_row(0, n_rows, n_vectors, weights, k, (const pbi_vec *)(strip + k * stride), sums);
    }
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        pbi_vec *target = (pbi_vec *)(strip + (first + r) * stride);
        const double scale = system->scales[first + r];
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            const pbi_vec entry = (target[v] - sums[r][v]) * scale;
            target[v] = pbi_zero_where(pbi_less(pbi_abs(entry), NEGLIGIBLE), entry);
        }
        add_row(r + 1, n_rows, n_vectors, weights, first + r, target, sums);
    }
}

/* Takes strips of `n_vectors` from the column `at` on, and returns the first column left. */
PBI_INLINE size_t eliminate_strips(int n_rows, int n_vectors, const pbi_elimination *system,
                                   int first, int end, size_t at)
{
    for (; at + n_vectors * PBI_LANES <= system->width; at += n_vectors * PBI_LANES) {
        for (int n = first; n < end; n += n_rows) {
            eliminate_rows(n_rows, n_vectors, system, n, system->rows + at);
        }
    }
    return at;
}

void PBI_KERNEL(pbi_eliminate)(const pbi_elimination *system, int first, int end)
{
    const int alone = end - (end - first) % ROWS;
    if (first < alone) {
        const size_t at = eliminate_strips(ROWS, NARROW, system, first, alone, 0);
        eliminate_strips(ROWS, LINE, system, first, alone, at);
    }
    size_t at = eliminate_strips(1, WIDE, system, alone, end, 0);
    at = eliminate_strips(1, NARROW, system, alone, end, at);
    eliminate_strips(1, LINE, system, alone, end, at);
}
