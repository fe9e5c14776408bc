#include "expansion/grid/mirror.h"

#include "base/simd.h"

/*
 * The eight images of a node and the eight parts are a Hadamard transform apart. Image number
 * 4·(half a turn on) + 2·(φ → -φ) + (south) has the sign -1 in a part for each bit they share.
 */

/* `width` is PBI_LANES, or 1 for a single azimuth, which then fills all lanes. */
PBI_INLINE pbi_vec load(const double *from, size_t width)
{
    return width == 1 ? pbi_splat(*from) : pbi_load(from);
}

PBI_INLINE void store(double *to, pbi_vec v, size_t width)
{
    memcpy(to, &v, width * sizeof *to);
}

PBI_INLINE void hadamard(size_t count, pbi_vec *v)
{
    PBI_UNROLL
    for (size_t bit = 0; bit < 3; bit++) {
        PBI_UNROLL
        for (size_t i = 0; i < count; i++) {
            const size_t j = i | (size_t)1 << bit;
            if (j != i && j < count) {
                const pbi_vec sum = v[i] + v[j];
                v[j] = v[i] - v[j];
                v[i] = sum;
            }
        }
    }
}

/* The lowest place on its ring of an image of the azimuths from k on. */
PBI_INLINE size_t place(size_t image, size_t n_phi, size_t k, size_t width)
{
    if (image & 2) {
        const size_t origin = image & 4 ? n_phi / 2 : k == 0 ? 0 : n_phi;
        return origin - k - (width - 1);
    }
    return image & 4 ? n_phi / 2 + k : k;
}

PBI_INLINE pbi_vec oriented(size_t image, pbi_vec v)
{
    pbi_vec backwards = v;
    PBI_UNROLL
    for (int i = 0; i < PBI_LANES; i++) {
        backwards[i] = v[PBI_LANES - 1 - i];
    }
    return image & 2 ? backwards : v;
}

PBI_INLINE void unfold_at(size_t count, size_t n_phi, size_t k, size_t width, const double *parts,
                          size_t part_stride, double *const rings[2])
{
    pbi_vec v[8];
    PBI_UNROLL
    for (size_t i = 0; i < count; i++) {
        v[i] = load(parts + i * part_stride + k, width);
    }
    hadamard(count, v);
    PBI_UNROLL
    for (size_t i = 0; i < count; i++) {
        store(rings[i & 1] + place(i, n_phi, k, width), oriented(i, v[i]), width);
    }
}

PBI_INLINE void fold_at(size_t count, size_t n_phi, size_t k, size_t width,
                        const double *const rings[2], double weight, double *parts,
                        size_t part_stride)
{
    pbi_vec v[8];
    PBI_UNROLL
    for (size_t i = 0; i < count; i++) {
        v[i] = weight * oriented(i, load(rings[i & 1] + place(i, n_phi, k, width), width));
    }
    hadamard(count, v);
    PBI_UNROLL
    for (size_t i = 0; i < count; i++) {
        store(parts + i * part_stride + k, v[i], width);
    }
}

/* Azimuth 0 goes alone, since its image wraps round. The last vector overlaps the one before. */
PBI_INLINE void unfold(size_t count, size_t n_phi, const double *parts, size_t part_stride,
                       double *const rings[2])
{
    const size_t last = n_phi / (count / 2);
    for (size_t k = 0; k <= (last < PBI_LANES ? last : 0); k++) {
        unfold_at(count, n_phi, k, 1, parts, part_stride, rings);
    }
    for (size_t k = 1; last >= PBI_LANES && k <= last; k += PBI_LANES) {
        const size_t from = k + PBI_LANES - 1 <= last ? k : last + 1 - PBI_LANES;
        unfold_at(count, n_phi, from, PBI_LANES, parts, part_stride, rings);
    }
}

PBI_INLINE void fold(size_t count, size_t n_phi, const double *const rings[2], double weight,
                     double *parts, size_t part_stride)
{
    const size_t last = n_phi / (count / 2);
    for (size_t k = 1; last < PBI_LANES && k <= last; k++) {
        fold_at(count, n_phi, k, 1, rings, weight, parts, part_stride);
    }
    for (size_t k = 1; last >= PBI_LANES && k <= last; k += PBI_LANES) {
        const size_t from = k + PBI_LANES - 1 <= last ? k : last + 1 - PBI_LANES;
        fold_at(count, n_phi, from, PBI_LANES, rings, weight, parts, part_stride);
    }
    /* A node on a mirror is two of its own images. */
    fold_at(count, n_phi, 0, 1, rings, weight / 2, parts, part_stride);
    if (n_phi % 4 == 0) {
        fold_at(count, n_phi, last, 1, rings, weight / 2, parts, part_stride);
    }
}

void PBI_KERNEL(pbi_unfold_rings)(size_t n_phi, const double *parts, size_t part_stride,
                                  double *north, double *south)
{
    double *const rings[2] = {north, south};
    if (n_phi % 2 == 0) {
        unfold(8, n_phi, parts, part_stride, rings);
    } else {
        unfold(4, n_phi, parts, part_stride, rings);
    }
}

void PBI_KERNEL(pbi_fold_rings)(size_t n_phi, const double *north, const double *south,
                                double weight, double *parts, size_t part_stride)
{
    const double *const rings[2] = {north, south};
    const double share = north == south ? weight / 2 : weight;
    if (n_phi % 2 == 0) {
        fold(8, n_phi, rings, share, parts, part_stride);
    } else {
        fold(4, n_phi, rings, share, parts, part_stride);
    }
}
