/* The elements of an FFT: a complex number in each lane. For kernel sources alone. */
#ifndef PBI_COMPLEX_VEC_H
#define PBI_COMPLEX_VEC_H

#include "base/simd.h"
#include "fourier/fft.h"

typedef struct pbi_complex_vec {
    pbi_vec re;
    pbi_vec im;
} pbi_complex_vec;

PBI_INLINE pbi_complex_vec pbi_complex_times(pbi_complex_vec z, double re, double im)
{
    return (pbi_complex_vec){pbi_fma(z.re, pbi_splat(re), -(z.im * im)),
                             pbi_fma(z.im, pbi_splat(re), z.re * im)};
}

PBI_INLINE void pbi_complex_add(pbi_complex_vec *sum, pbi_complex_vec term)
{
    sum->re += term.re;
    sum->im += term.im;
}

/* The index of the frequency -k, for 0 ≤ k < length. */
PBI_INLINE size_t pbi_negative_frequency(size_t k, size_t length)
{
    return k == 0 ? 0 : length - k;
}

#endif
