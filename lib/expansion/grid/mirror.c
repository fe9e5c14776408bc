#include "expansion/grid/mirror.h"

#include <string.h>

/*
 * The eight images of a node and the eight parts are a Hadamard transform apart. Image number
 * 4·(half a turn on) + 2·(φ → -φ) + (south) has the sign -1 in a part for each bit they share.
 */

#if defined(PBI_ISA_AVX512)
#define LANES 8
#define BACKWARDS 7, 6, 5, 4, 3, 2, 1, 0
#elif defined(PBI_ISA_AVX2)
#define LANES 4
#define BACKWARDS 3, 2, 1, 0
#else
#define LANES 2
#define BACKWARDS 1, 0
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

typedef double vector __attribute__((vector_size(LANES * sizeof(double))));

/* `width` is LANES, or 1 for a single azimuth, which then fills all lanes. */
INLINE vector load(const double *from, size_t width)
{
    vector v = {0};
    if (width == 1) {
        return v + *from;
    }
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(double *to, vector v, size_t width)
{
    memcpy(to, &v, width * sizeof *to);
}

INLINE void hadamard(size_t count, vector *v)
{
    UNROLLED
    for (size_t bit = 0; bit < 3; bit++) {
        UNROLLED
        for (size_t i = 0; i < count; i++) {
            const size_t j = i | (size_t)1 << bit;
            if (j != i && j < count) {
                const vector sum = v[i] + v[j];
                v[j] = v[i] - v[j];
                v[i] = sum;
            }
        }
    }
}

/* The lowest place on its ring of an image of the azimuths from k on. */
INLINE size_t place(size_t image, size_t n_phi, size_t k, size_t width)
{
    if (image & 2) {
        const size_t origin = image & 4 ? n_phi / 2 : k == 0 ? 0 : n_phi;
        return origin - k - (width - 1);
    }
    return image & 4 ? n_phi / 2 + k : k;
}

INLINE vector oriented(size_t image, vector v)
{
    return image & 2 ? __builtin_shufflevector(v, v, BACKWARDS) : v;
}

INLINE void unfold_at(size_t count, size_t n_phi, size_t k, size_t width, const double *parts,
                      size_t part_stride, double *const rings[2])
{
    vector v[8];
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        v[i] = load(parts + i * part_stride + k, width);
    }
    hadamard(count, v);
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        store(rings[i & 1] + place(i, n_phi, k, width), oriented(i, v[i]), width);
    }
}

INLINE void fold_at(size_t count, size_t n_phi, size_t k, size_t width,
                    const double *const rings[2], double weight, double *parts, size_t part_stride)
{
    vector v[8];
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        v[i] = weight * oriented(i, load(rings[i & 1] + place(i, n_phi, k, width), width));
    }
    hadamard(count, v);
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        store(parts + i * part_stride + k, v[i], width);
    }
}

/* Azimuth 0 goes alone, since its image wraps round. The last vector overlaps the one before. */
INLINE void unfold(size_t count, size_t n_phi, const double *parts, size_t part_stride,
                   double *const rings[2])
{
    const size_t last = n_phi / (count / 2);
    for (size_t k = 0; k <= (last < LANES ? last : 0); k++) {
        unfold_at(count, n_phi, k, 1, parts, part_stride, rings);
    }
    for (size_t k = 1; last >= LANES && k <= last; k += LANES) {
        const size_t from = k + LANES - 1 <= last ? k : last + 1 - LANES;
        unfold_at(count, n_phi, from, LANES, parts, part_stride, rings);
    }
}

INLINE void fold(size_t count, size_t n_phi, const double *const rings[2], double weight,
                 double *parts, size_t part_stride)
{
    const size_t last = n_phi / (count / 2);
    for (size_t k = 1; last < LANES && k <= last; k++) {
        fold_at(count, n_phi, k, 1, rings, weight, parts, part_stride);
    }
    for (size_t k = 1; last >= LANES && k <= last; k += LANES) {
        const size_t from = k + LANES - 1 <= last ? k : last + 1 - LANES;
        fold_at(count, n_phi, from, LANES, rings, weight, parts, part_stride);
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
