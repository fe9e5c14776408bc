/* Vectors of doubles, for kernel sources alone. Each instruction set gives its own width. */
#ifndef PBI_SIMD_H
#define PBI_SIMD_H

#include "base/isa.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(PBI_ISA_AVX512)
#define PBI_LANES 8
#define PBI_REGISTERS PBI_REGISTERS_OF(PBI_AVX512)
#elif defined(PBI_ISA_AVX2)
#define PBI_LANES 4
#define PBI_REGISTERS PBI_REGISTERS_OF(PBI_AVX2)
#else
#define PBI_LANES 2
#define PBI_REGISTERS PBI_REGISTERS_OF(PBI_PORTABLE)
#endif

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#else
#include <math.h>
#endif

/*
 * PBI_UNROLL marks a loop whose count is a constant once inlined, over values that must stay in
 * registers. PBI_COMPACT_KERNELS gives slow code that is quick to compile, even instrumented.
 */
#ifdef PBI_COMPACT_KERNELS
#define PBI_INLINE static inline
#define PBI_UNROLL
#else
#define PBI_INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define PBI_UNROLL _Pragma("clang loop unroll(full)")
#else
#define PBI_UNROLL _Pragma("GCC unroll 16")
#endif
#endif

/* Hides how a pointer got its value, or compilers would work that out anew after a short loop. */
#define PBI_OPAQUE(pointer) __asm__("" : "+r"(pointer))

/* A pointer to one must be aligned to its size; pbi_load() and pbi_store() take any address. */
typedef double pbi_vec __attribute__((vector_size(8 * PBI_LANES), may_alias));
typedef double pbi_loose_vec __attribute__((vector_size(8 * PBI_LANES), may_alias, aligned(1)));
typedef int64_t pbi_mask __attribute__((vector_size(8 * PBI_LANES)));
typedef float pbi_floats __attribute__((vector_size(4 * PBI_LANES)));

PBI_INLINE pbi_vec pbi_splat(double value)
{
    return value - (pbi_vec){0};
}

PBI_INLINE pbi_vec pbi_load(const double *from)
{
    return *(const pbi_loose_vec *)from;
}

PBI_INLINE void pbi_store(void *to, pbi_vec vector)
{
    *(pbi_loose_vec *)to = vector;
}

/* The same vector, held in a register. Compilers would load it again for each use. */
PBI_INLINE pbi_vec pbi_keep(pbi_vec vector)
{
#ifdef __x86_64__
    __asm__("" : "+v"(vector));
#endif
    return vector;
}

/* a·b + c, fused where the instruction set can. */
PBI_INLINE pbi_vec pbi_fma(pbi_vec a, pbi_vec b, pbi_vec c)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_fmadd_pd(a, b, c);
#elif defined(PBI_ISA_AVX2)
    return _mm256_fmadd_pd(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f64(c, a, b);
#else
    return a * b + c;
#endif
}

/* Adds a·b to a sum, or starts the sum with it. */
PBI_INLINE void pbi_add_product(bool is_first, pbi_vec a, pbi_vec b, pbi_vec *sum)
{
    if (is_first) {
        *sum = a * b;
    } else {
        *sum = pbi_fma(a, b, *sum);
    }
}

PBI_INLINE pbi_vec pbi_sqrt(pbi_vec a)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_sqrt_pd(a);
#elif defined(PBI_ISA_AVX2)
    return _mm256_sqrt_pd(a);
#elif defined(__x86_64__)
    return _mm_sqrt_pd(a);
#elif defined(__aarch64__)
    return vsqrtq_f64(a);
#else
    return (pbi_vec){sqrt(a[0]), sqrt(a[1])};
#endif
}

#define pbi_less(a, b) ((pbi_mask)((a) < (b)))

PBI_INLINE bool pbi_any(pbi_mask mask)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_movepi64_mask((__m512i)mask) != 0;
#elif defined(PBI_ISA_AVX2)
    return _mm256_movemask_pd((__m256d)mask) != 0;
#elif defined(__x86_64__)
    return _mm_movemask_pd((__m128d)mask) != 0;
#else
    return (mask[0] | mask[1]) != 0;
#endif
}

PBI_INLINE pbi_vec pbi_select(pbi_mask mask, pbi_vec if_set, pbi_vec if_clear)
{
    return (pbi_vec)((mask & (pbi_mask)if_set) | (~mask & (pbi_mask)if_clear));
}

/* The vector where the mask is clear, and 0 where it is set. */
PBI_INLINE pbi_vec pbi_zero_where(pbi_mask mask, pbi_vec a)
{
    return (pbi_vec)(~mask & (pbi_mask)a);
}

PBI_INLINE pbi_vec pbi_abs(pbi_vec a)
{
    return (pbi_vec)((pbi_mask)a & INT64_MAX);
}

/* Of numbers that are not NaN. */
PBI_INLINE pbi_vec pbi_larger(pbi_vec a, pbi_vec b)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_max_pd(a, b);
#elif defined(PBI_ISA_AVX2)
    return _mm256_max_pd(a, b);
#else
    return pbi_select(pbi_less(a, b), b, a);
#endif
}

PBI_INLINE pbi_vec pbi_smaller(pbi_vec a, pbi_vec b)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_min_pd(a, b);
#elif defined(PBI_ISA_AVX2)
    return _mm256_min_pd(a, b);
#else
    return pbi_select(pbi_less(a, b), a, b);
#endif
}

/* Of numbers that an int holds. */
PBI_INLINE pbi_vec pbi_floor(pbi_vec a)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_floor_pd(a);
#elif defined(PBI_ISA_AVX2)
    return _mm256_floor_pd(a);
#else
    const pbi_vec whole = {(int)a[0], (int)a[1]};
    return whole - pbi_zero_where(~pbi_less(a, whole), pbi_splat(1));
#endif
}

/* Each lane without its fraction, to any address of such numbers. */
PBI_INLINE void pbi_store_ints(int32_t *to, pbi_vec a)
{
    typedef int32_t ints __attribute__((vector_size(4 * PBI_LANES), aligned(4), may_alias));
    *(ints *)to = __builtin_convertvector(a, ints);
}

PBI_INLINE double pbi_least_lane(pbi_vec a)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_reduce_min_pd(a);
#else
    double least = a[0];
    for (int lane = 1; lane < PBI_LANES; lane++) {
        least = a[lane] < least ? a[lane] : least;
    }
    return least;
#endif
}

PBI_INLINE double pbi_sum_lanes(pbi_vec a)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_reduce_add_pd(a);
#elif defined(PBI_ISA_AVX2)
    return (a[0] + a[2]) + (a[1] + a[3]);
#else
    return a[0] + a[1];
#endif
}

/* out[i][lane] = from[3·lane + i] */
PBI_INLINE void pbi_load_triples(const double *from, pbi_vec out[3])
{
    PBI_UNROLL
    for (int i = 0; i < 3; i++) {
#if defined(PBI_ISA_AVX512)
        /* An index past the first two vectors picks from the third. */
        const __m512i index = (__m512i)((pbi_mask){0, 3, 6, 9, 12, 15, 18, 21} + i);
        const __m512d early = _mm512_permutex2var_pd(pbi_load(from), index, pbi_load(from + 8));
        out[i] =
            _mm512_mask_permutexvar_pd(early, i == 0 ? 0xc0 : 0xe0, index, pbi_load(from + 16));
#elif defined(PBI_ISA_AVX2)
        /* Each half of these has two of the six numbers of two points. */
        const __m256d early = _mm256_loadu2_m128d(from + 6 + i / 2 * 2, from + i / 2 * 2);
        const __m256d late = _mm256_loadu2_m128d(from + (i == 0 ? 8 : 10), from + (i == 0 ? 2 : 4));
        out[i] = i == 1 ? _mm256_shuffle_pd(early, late, 5) : _mm256_blend_pd(early, late, 10);
#else
        out[i] = (pbi_vec){from[i], from[3 + i]};
#endif
    }
}

/* to[3·lane + i] = in[i][lane] */
PBI_INLINE void pbi_store_triples(double *to, const pbi_vec in[3])
{
#if defined(PBI_ISA_AVX512)
    /* An index from 8 on picks from the second vector, and the mask marks those of the third. */
    static const pbi_mask lanes[3] = {
        {0, 8, 0, 1, 9, 1, 2, 10}, {2, 3, 11, 3, 4, 12, 4, 5}, {13, 5, 6, 14, 6, 7, 15, 7}};
    static const __mmask8 of_third[3] = {0x24, 0x49, 0x92};
    PBI_UNROLL
    for (int i = 0; i < 3; i++) {
        const __m512d early = _mm512_permutex2var_pd(in[0], (__m512i)lanes[i], in[1]);
        pbi_store(to + 8 * i,
                  _mm512_mask_permutexvar_pd(early, of_third[i], (__m512i)lanes[i], in[2]));
    }
#elif defined(PBI_ISA_AVX2)
    _mm256_storeu2_m128d(to + 6, to, _mm256_unpacklo_pd(in[0], in[1]));
    _mm256_storeu2_m128d(to + 8, to + 2, _mm256_blend_pd(in[2], in[0], 10));
    _mm256_storeu2_m128d(to + 10, to + 4, _mm256_unpackhi_pd(in[1], in[2]));
#else
    for (int i = 0; i < 3 * PBI_LANES; i++) {
        to[i] = in[i % 3][i / 3];
    }
#endif
}

/* Copies the first bytes of a cache line's worth of vectors, a multiple of 4, to any address. */
PBI_INLINE void pbi_store_start(void *to, const pbi_vec *line, size_t bytes)
{
#if defined(PBI_ISA_AVX512)
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << bytes / 4) - 1), (__m512)*line);
#else
    memcpy(to, line, bytes);
#endif
}

enum {
    PBI_TO_SECOND_LEVEL = 2,
    PBI_TO_FIRST_LEVEL = 3
};

/* The address is a number, since it may lie past the end of an array. */
#define PBI_PREFETCH(address, level)                                                               \
    __builtin_prefetch((const void *)(address), 0, level) /* NOLINT(performance-no-int-to-ptr) */

/* out[i][j] = in[j][i], for PBI_LANES vectors that lie `spacing` apart in memory. */
PBI_INLINE void pbi_transpose_lanes(const pbi_vec *in, int spacing, pbi_vec *out)
{
#if defined(PBI_ISA_AVX512)
    /* Loads of halves do the first of three rounds, off the one port that shuffles. */
    const __m256d *half = (const __m256d *)in;
    PBI_UNROLL
    for (int side = 0; side < 2; side++) {
        __m512d joined[4];
        PBI_UNROLL
        for (int i = 0; i < 4; i++) {
            const __m256d *row = half + 2 * (i + (i & 2)) * spacing + side;
            joined[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(*row), row[4 * spacing], 1);
        }
        const __m512d low01 = _mm512_unpacklo_pd(joined[0], joined[1]);
        const __m512d high01 = _mm512_unpackhi_pd(joined[0], joined[1]);
        const __m512d low23 = _mm512_unpacklo_pd(joined[2], joined[3]);
        const __m512d high23 = _mm512_unpackhi_pd(joined[2], joined[3]);
        out[4 * side] = _mm512_shuffle_f64x2(low01, low23, 0x88);
        out[4 * side + 1] = _mm512_shuffle_f64x2(high01, high23, 0x88);
        out[4 * side + 2] = _mm512_shuffle_f64x2(low01, low23, 0xdd);
        out[4 * side + 3] = _mm512_shuffle_f64x2(high01, high23, 0xdd);
    }
#elif defined(PBI_ISA_AVX2)
    const __m128d *half = (const __m128d *)in;
    PBI_UNROLL
    for (int side = 0; side < 2; side++) {
        const __m256d even = _mm256_set_m128d(half[4 * spacing + side], half[side]);
        const __m256d odd = _mm256_set_m128d(half[6 * spacing + side], half[2 * spacing + side]);
        out[2 * side] = _mm256_unpacklo_pd(even, odd);
        out[2 * side + 1] = _mm256_unpackhi_pd(even, odd);
    }
#else
    out[0] = (pbi_vec){in[0][0], in[spacing][0]};
    out[1] = (pbi_vec){in[0][1], in[spacing][1]};
#endif
}

PBI_INLINE pbi_vec pbi_load_floats(const float *from)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif defined(PBI_ISA_AVX2)
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    return (pbi_vec){from[0], from[1]};
#endif
}

/* Both vectors rounded to floats, end to end, as the bits of one vector. */
PBI_INLINE pbi_vec pbi_pack_floats(pbi_vec first, pbi_vec second)
{
#if defined(PBI_ISA_AVX512)
    return (pbi_vec)_mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(first)),
                                       _mm512_cvtpd_ps(second), 1);
#elif defined(PBI_ISA_AVX2)
    return (pbi_vec)_mm256_set_m128(_mm256_cvtpd_ps(second), _mm256_cvtpd_ps(first));
#else
    const pbi_floats halves[2] = {__builtin_convertvector(first, pbi_floats),
                                  __builtin_convertvector(second, pbi_floats)};
    pbi_vec packed;
    memcpy(&packed, halves, sizeof packed);
    return packed;
#endif
}

#endif
