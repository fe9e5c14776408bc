#include "base/simd.h"
#include "project/eliminate.h"

/* Products of smaller entries could be subnormal, which is slow. */
#define NEGLIGIBLE 0x1p-300

PBI_INLINE void eliminate_strip(int n_vectors, int first, int n, const double *weights,
                                double scale, double *rows, size_t stride)
{
    pbi_vec *target = (pbi_vec *)(rows + n * stride);
    pbi_vec sums[8];
    PBI_UNROLL
    for (int v = 0; v < n_vectors; v++) {
        sums[v] = pbi_splat(0);
    }
    for (int k = first; k < n; k++) {
        const pbi_vec *row = (const pbi_vec *)(rows + k * stride);
        PBI_UNROLL
        for (int v = 0; v < n_vectors; v++) {
            sums[v] = pbi_fma(pbi_splat(weights[k]), row[v], sums[v]);
        }
    }
    PBI_UNROLL
    for (int v = 0; v < n_vectors; v++) {
        const pbi_vec entry = (target[v] - sums[v]) * scale;
        target[v] = pbi_zero_where(pbi_less(pbi_abs(entry), NEGLIGIBLE), entry);
    }
}

void PBI_KERNEL(pbi_eliminate)(int n, const double *weights, double scale, double *rows,
                               size_t stride, size_t width)
{
    /* In O's T1 and T2 the seed's projector is the identity, and all weights are 0. */
    int first = 0;
    while (first < n && weights[first] == 0) {
        first++;
    }
    size_t at = 0;
    for (; at + 8 * PBI_LANES <= width; at += 8 * PBI_LANES) {
        eliminate_strip(8, first, n, weights, scale, rows + at, stride);
    }
    if (at + 4 * PBI_LANES <= width) {
        eliminate_strip(4, first, n, weights, scale, rows + at, stride);
        at += 4 * PBI_LANES;
    }
    for (; at < width; at += 8) {
        eliminate_strip(8 / PBI_LANES, first, n, weights, scale, rows + at, stride);
    }
}
