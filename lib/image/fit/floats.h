/*
 * Vectors of floats, with twice the lanes of base/simd.h's vectors of doubles. For kernel sources
 * alone.
 */
#ifndef PBI_FLOATS_H
#define PBI_FLOATS_H

#include "base/simd.h"

#include <math.h>

enum {
    PBI_FLOAT_LANES = 2 * PBI_LANES
};

/* These need no more alignment than a float, so they can be loaded from any array. */
typedef float pbi_fvec __attribute__((vector_size(4 * PBI_FLOAT_LANES), may_alias, aligned(4)));
typedef int32_t pbi_ivec __attribute__((vector_size(4 * PBI_FLOAT_LANES), may_alias, aligned(4)));

#define PBI_FVEC(address) (*(pbi_fvec *)(address))
#define PBI_IVEC(address) (*(pbi_ivec *)(address))

PBI_INLINE pbi_fvec pbi_fsplat(float value)
{
    return value - (pbi_fvec){0};
}

/* Repeats two floats, such as (re, im), across the vector. */
PBI_INLINE pbi_fvec pbi_fsplat_pair(const float *pair)
{
    int64_t bits;
    memcpy(&bits, pair, sizeof bits);
    return (pbi_fvec)(bits + (pbi_mask){0});
}

PBI_INLINE pbi_fvec pbi_ffma(pbi_fvec a, pbi_fvec b, pbi_fvec c)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_fmadd_ps(a, b, c);
#elif defined(PBI_ISA_AVX2)
    return _mm256_fmadd_ps(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

PBI_INLINE pbi_fvec pbi_fsqrt(pbi_fvec a)
{
#if defined(PBI_ISA_AVX512)
    return _mm512_sqrt_ps(a);
#elif defined(PBI_ISA_AVX2)
    return _mm256_sqrt_ps(a);
#elif defined(__x86_64__)
    return _mm_sqrt_ps(a);
#elif defined(__aarch64__)
    return vsqrtq_f32(a);
#else
    return (pbi_fvec){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
#endif
}

PBI_INLINE pbi_fvec pbi_fselect(pbi_ivec mask, pbi_fvec if_set, pbi_fvec if_clear)
{
    return (pbi_fvec)((mask & (pbi_ivec)if_set) | (~mask & (pbi_ivec)if_clear));
}

/* The vector where the mask is set, and 0 elsewhere. */
PBI_INLINE pbi_fvec pbi_fwhere(pbi_ivec mask, pbi_fvec a)
{
    return (pbi_fvec)(mask & (pbi_ivec)a);
}

PBI_INLINE pbi_fvec pbi_fabs(pbi_fvec a)
{
    return (pbi_fvec)((pbi_ivec)a & INT32_MAX);
}

/* max(a, bound), where a NaN gives the bound. */
PBI_INLINE pbi_fvec pbi_fat_least(pbi_fvec a, float bound)
{
    return pbi_fselect(a > bound, a, pbi_fsplat(bound));
}

/* Rounds to the nearest whole number, for |a| < 2²². */
PBI_INLINE pbi_fvec pbi_fround(pbi_fvec a)
{
    return (a + 0x1.8p23F) - 0x1.8p23F;
}

typedef float pbi_quad __attribute__((vector_size(16), may_alias, aligned(4)));

/* Sums the vector as complex numbers, and returns (re, im, re, im). */
PBI_INLINE pbi_quad pbi_fsum_pairs(pbi_fvec a)
{
#if defined(PBI_ISA_AVX512)
    const __m256 half = _mm512_castps512_ps256(a) + _mm512_extractf32x8_ps(a, 1);
    const pbi_quad quad = _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
#elif defined(PBI_ISA_AVX2)
    const pbi_quad quad = _mm256_castps256_ps128(a) + _mm256_extractf128_ps(a, 1);
#else
    const pbi_quad quad = a;
#endif
    return quad + (pbi_quad){quad[2], quad[3], quad[0], quad[1]};
}

PBI_INLINE float pbi_fsum(pbi_fvec a)
{
    const pbi_quad pair = pbi_fsum_pairs(a);
    return pair[0] + pair[1];
}

/* e^a to 3e-7, for a within ±80, to which it is clipped. */
PBI_INLINE pbi_fvec pbi_fexp(pbi_fvec a)
{
    a = -pbi_fat_least(-pbi_fat_least(a, -80), -80);
    const pbi_fvec octaves = pbi_fround(a * (float)M_LOG2E);
    const pbi_fvec rest = pbi_ffma(octaves, pbi_fsplat(-(float)M_LN2), a);
    pbi_fvec series = pbi_fsplat(1);
    PBI_UNROLL
    for (int n = 6; n > 0; n--) {
        series = pbi_ffma(series, rest * (1.0F / (float)n), pbi_fsplat(1));
    }
    return series * (pbi_fvec)((__builtin_convertvector(octaves, pbi_ivec) + 127) << 23);
}

/* log a, for a > 0, as log(2ⁿm) = n·log 2 + 2·atanh((m - 1)/(m + 1)) with m from 1 to 2. */
PBI_INLINE pbi_fvec pbi_flog(pbi_fvec a)
{
    const pbi_ivec bits = (pbi_ivec)a;
    const pbi_fvec mantissa = (pbi_fvec)((bits & 0x7fffff) | 0x3f800000);
    const pbi_fvec ratio = (mantissa - 1) / (mantissa + 1);
    pbi_fvec series = {0};
    PBI_UNROLL
    for (int n = 13; n > 0; n -= 2) {
        series = pbi_ffma(series, ratio * ratio, pbi_fsplat(2.0F / (float)n));
    }
    const pbi_fvec octaves = __builtin_convertvector((bits >> 23) - 127, pbi_fvec);
    return pbi_ffma(octaves, pbi_fsplat((float)M_LN2), series * ratio);
}

/* e^(2πi·cycles), by Taylor's series of half the angle. */
PBI_INLINE void pbi_fphase(pbi_fvec cycles, pbi_fvec *re, pbi_fvec *im)
{
    const pbi_fvec half = (cycles - pbi_fround(cycles)) * (float)M_PI;
    const pbi_fvec square = half * half;
    pbi_fvec cosine = pbi_fsplat(1);
    pbi_fvec sine = pbi_fsplat(1);
    PBI_UNROLL
    for (int n = 10; n > 0; n -= 2) {
        cosine = pbi_ffma(cosine, square * (-1.0F / (float)(n * (n - 1))), pbi_fsplat(1));
        sine = pbi_ffma(sine, square * (-1.0F / (float)(n * (n + 1))), pbi_fsplat(1));
    }
    sine *= half;
    *re = cosine * cosine - sine * sine;
    *im = 2 * sine * cosine;
}

#endif
