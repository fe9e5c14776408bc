/*
 * The discrete Fourier transform X(k) = Σ_j x(j) e^(2πijk/n), of any length, with an independent
 * transform in each lane of a vector. The other sign is X(n - k).
 *
 * It is Cooley and Tukey's, in place, with decimation in time. So the input goes in digit-reversed
 * order, which costs nothing to callers that gather it anyway. A length with a large prime factor
 * becomes a convolution of smooth length, after Bluestein.
 */
#ifndef PBI_FFT_H
#define PBI_FFT_H

#include "base/isa.h"
#include "base/memory.h"

#include <stdint.h>

enum {
    PBI_LARGEST_RADIX = 127, /* above it, Bluestein's two transforms cost less */
    PBI_MOST_PASSES = 20
};

typedef struct pbi_fft {
    size_t length;
    size_t padded; /* the length that the passes transform: greater only for Bluestein's method */
    int n_passes;
    int radices[PBI_MOST_PASSES];
    uint8_t (*cycles)[PBI_LARGEST_RADIX]; /* [pass]: g^a mod an odd radix, for a primitive root g */
    uint32_t *places;                     /* [padded]: where x(j) goes */
    double (*roots)[2];                   /* [padded]: e^(2πik/padded) */
    double (*chirp)[2];                   /* [length]: e^(πij²/length) */
    double (*response)[4]; /* [padded]: the transform of its conjugate, as (re, 0, im, 0) */
} pbi_fft;

/* The least number from `least` on whose prime factors are 2, 5, 7, and at most two slow 3s. */
size_t pbi_smooth_length(size_t least);

/* cos and sin of 2πk/n, exact at whole quarters of the circle. */
void pbi_root_of_unity(size_t k, size_t n, double root[2]);

void pbi_fft_reserve(pbi_fft *fft, pbi_arena *arena, size_t length);
void pbi_fft_prepare(const pbi_fft *fft);

/* The complex vectors that a transform works in. */
static inline size_t pbi_fft_room(const pbi_fft *fft)
{
    return fft->padded > fft->length ? 2 * fft->padded : fft->length;
}

/* Their bytes, with any instruction set. */
static inline size_t pbi_fft_bytes(const pbi_fft *fft)
{
    return pbi_fft_room(fft) * 2 * PBI_CACHE_LINE;
}

/* `data` is aligned vectors [room][re, im]. It has x(j) at places[j], and gets X(k) at k. */
typedef void pbi_fft_fn(const pbi_fft *fft, void *data);
PBI_DECLARE_KERNELS(pbi_fft_fn, pbi_fft_run);

#endif
