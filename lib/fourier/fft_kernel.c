/* The butterflies of the FFT, and Bluestein's convolution. */
#include "fourier/complex_vec.h"

enum {
    CACHED_LENGTH = (16 << 10) / sizeof(pbi_complex_vec), /* stays in the first-level cache */
    OUTPUTS_AT_ONCE = 3 /* pairs of them, for a large radix: enough sums to hide their latency */
};

/* One pass joins `radix` transforms of the length `span` into one. */
typedef struct pass {
    const double (*roots)[2];
    size_t span;
    size_t twiddle_step; /* in roots, for e^(2πi/(radix·span)) */
    const uint8_t *cycle;
    double cycle_roots[PBI_LARGEST_RADIX][2]; /* e^(2πi g^a/radix) */
} pass;

PBI_INLINE pbi_complex_vec plus(pbi_complex_vec a, pbi_complex_vec b)
{
    return (pbi_complex_vec){a.re + b.re, a.im + b.im};
}

PBI_INLINE pbi_complex_vec minus(pbi_complex_vec a, pbi_complex_vec b)
{
    return (pbi_complex_vec){a.re - b.re, a.im - b.im};
}

PBI_INLINE pbi_complex_vec times_i(pbi_complex_vec z)
{
    return (pbi_complex_vec){-z.im, z.re};
}

PBI_INLINE pbi_complex_vec add_multiple(pbi_complex_vec sum, double factor, pbi_complex_vec z)
{
    return (pbi_complex_vec){pbi_fma(pbi_splat(factor), z.re, sum.re),
                             pbi_fma(pbi_splat(factor), z.im, sum.im)};
}

/* Input q of a butterfly, times its twiddle factor. A `twiddle` of 0 stands for 1. */
PBI_INLINE pbi_complex_vec input(const pass *now, const pbi_complex_vec *x, size_t q,
                                 size_t twiddle)
{
    const double *root = now->roots[q * twiddle];
    return twiddle == 0 ? x[q * now->span] : pbi_complex_times(x[q * now->span], root[0], root[1]);
}

PBI_INLINE void even_butterfly(size_t radix, const pass *now, pbi_complex_vec *x, size_t twiddle)
{
    const size_t span = now->span;
    const pbi_complex_vec middle = input(now, x, radix / 2, twiddle);
    const pbi_complex_vec even[2] = {plus(x[0], middle), minus(x[0], middle)};
    if (radix == 2) {
        x[0] = even[0];
        x[span] = even[1];
        return;
    }
    const pbi_complex_vec first = input(now, x, 1, twiddle);
    const pbi_complex_vec third = input(now, x, 3, twiddle);
    const pbi_complex_vec odd[2] = {plus(first, third), times_i(minus(first, third))};
    x[0] = plus(even[0], odd[0]);
    x[span] = plus(even[1], odd[1]);
    x[2 * span] = minus(even[0], odd[0]);
    x[3 * span] = minus(even[1], odd[1]);
}

/*
 * A prime radix takes its inputs and outputs in Rader's order, g^a and g^b, so that their root is
 * number a + b of one list. The inputs ±g^a have the same cosines and opposite sines, so they go in
 * as a pair, and the outputs ±g^b come out as one.
 */
typedef struct input_pair {
    pbi_complex_vec sum;
    pbi_complex_vec difference;
} input_pair;

/* g^a. For the small radices, whose loops are unrolled, it is a constant. */
PBI_INLINE size_t in_cycle(size_t radix, const pass *now, size_t a)
{
    static const size_t small[3][3] = {{1}, {1, 2}, {1, 3, 2}}; /* of 3, 5 and 7 */
    return radix > 7 ? now->cycle[a] : small[radix / 2 - 1][a];
}

/* `count` pairs of outputs, from b = `first` on. */
PBI_INLINE void form_outputs(size_t radix, size_t count, size_t first, const pass *now,
                             pbi_complex_vec start, const input_pair *pairs, pbi_complex_vec *x)
{
    pbi_complex_vec cosines[OUTPUTS_AT_ONCE];
    pbi_complex_vec sines[OUTPUTS_AT_ONCE];
    PBI_UNROLL
    for (size_t b = 0; b < count; b++) {
        cosines[b] = start;
        sines[b] = (pbi_complex_vec){{0}, {0}};
    }
    for (size_t a = 0; a < radix / 2; a++) {
        const double(*roots)[2] = now->cycle_roots + first + a;
        if (count > 1) {
            PBI_OPAQUE(roots); /* or the compiler keeps them for the next step, and spills sums */
        }
        PBI_UNROLL
        for (size_t b = 0; b < count; b++) {
            cosines[b] = add_multiple(cosines[b], roots[b][0], pairs[a].sum);
        }
        PBI_UNROLL
        for (size_t b = 0; b < count; b++) {
            sines[b] = add_multiple(sines[b], roots[b][1], pairs[a].difference);
        }
    }
    PBI_UNROLL
    for (size_t b = 0; b < count; b++) {
        const size_t k = in_cycle(radix, now, first + b);
        x[k * now->span] = plus(cosines[b], times_i(sines[b]));
        x[(radix - k) * now->span] = minus(cosines[b], times_i(sines[b]));
    }
}

PBI_INLINE void odd_butterfly(size_t radix, const pass *now, pbi_complex_vec *x, size_t twiddle)
{
    input_pair pairs[PBI_LARGEST_RADIX / 2];
    const pbi_complex_vec start = x[0];
    pbi_complex_vec total = start;
    for (size_t a = 0; a < radix / 2; a++) {
        const size_t q = in_cycle(radix, now, a);
        const pbi_complex_vec low = input(now, x, q, twiddle);
        const pbi_complex_vec high = input(now, x, radix - q, twiddle);
        pairs[a] = (input_pair){plus(low, high), minus(low, high)};
        total = plus(total, pairs[a].sum);
    }
    x[0] = total;
    size_t b = 0;
    for (; radix > 7 && b + OUTPUTS_AT_ONCE <= radix / 2; b += OUTPUTS_AT_ONCE) {
        form_outputs(radix, OUTPUTS_AT_ONCE, b, now, start, pairs, x);
    }
    if (radix > 7 && b + 2 == radix / 2) {
        form_outputs(radix, 2, b, now, start, pairs, x);
        return;
    }
    for (; b < radix / 2; b++) {
        form_outputs(radix, 1, b, now, start, pairs, x);
    }
}

PBI_INLINE void butterflies(size_t radix, const pass *now, pbi_complex_vec *data, size_t count)
{
    for (pbi_complex_vec *x = data; x < data + count; x += radix * now->span) {
        for (size_t j = 0; j < now->span; j++) {
            if (radix % 2 == 0) {
                even_butterfly(radix, now, x + j, j * now->twiddle_step);
            } else {
                odd_butterfly(radix, now, x + j, j * now->twiddle_step);
            }
        }
    }
}

/* Runs the passes from `first` up to `end` on `count` elements. */
static void run_passes(const pbi_fft *fft, int first, int end, size_t span, pbi_complex_vec *data,
                       size_t count)
{
    pass now;
    now.roots = (const double(*)[2])fft->roots;
    for (int p = first; p < end; p++) {
        const size_t radix = (size_t)fft->radices[p];
        now.span = span;
        now.twiddle_step = (unsigned)fft->padded / (unsigned)(radix * span);
        now.cycle = fft->cycles[p];
        for (size_t a = 0; a < radix - 1 && radix % 2 == 1; a++) {
            memcpy(now.cycle_roots[a], now.roots[now.cycle[a] * span * now.twiddle_step],
                   sizeof *now.roots);
        }
        /* The usual radices get code of their own, which keeps a butterfly in registers. */
        if (radix == 4) {
            butterflies(4, &now, data, count);
        } else if (radix == 2) {
            butterflies(2, &now, data, count);
        } else if (radix == 3) {
            butterflies(3, &now, data, count);
        } else if (radix == 5) {
            butterflies(5, &now, data, count);
        } else if (radix == 7) {
            butterflies(7, &now, data, count);
        } else if (radix == 11) {
            butterflies(11, &now, data, count);
        } else if (radix == 13) {
            butterflies(13, &now, data, count);
        } else if (radix > 13) {
            butterflies(radix | 1, &now, data, count);
        }
        span *= radix;
    }
}

static void transform(const pbi_fft *fft, pbi_complex_vec *data)
{
    int n_early = 0;
    size_t block = 1;
    while (n_early < fft->n_passes && block * (size_t)fft->radices[n_early] <= CACHED_LENGTH) {
        block *= (size_t)fft->radices[n_early++];
    }
    for (size_t at = 0; at < fft->padded; at += block) {
        run_passes(fft, 0, n_early, 1, data + at, block);
    }
    run_passes(fft, n_early, fft->n_passes, block, data, fft->padded);
}

/* With c(j) = e^(πij²/n), X(k) = c(k) Σ_j x(j) c(j) conj c(k - j). */
static void convolve(const pbi_fft *fft, pbi_complex_vec *data)
{
    pbi_complex_vec *product = data + fft->padded;
    for (size_t j = 0; j < fft->padded; j++) {
        pbi_complex_vec *x = data + fft->places[j];
        *x = j < fft->length ? pbi_complex_times(*x, fft->chirp[j][0], fft->chirp[j][1])
                             : (pbi_complex_vec){{0}, {0}};
    }
    transform(fft, data);
    for (size_t k = 0; k < fft->padded; k++) {
        product[fft->places[pbi_negative_frequency(k, fft->padded)]] =
            pbi_complex_times(data[k], fft->response[k][0], fft->response[k][2]);
    }
    transform(fft, product);
    for (size_t k = 0; k < fft->length; k++) {
        data[k] = pbi_complex_times(product[k], fft->chirp[k][0], fft->chirp[k][1]);
    }
}

void PBI_KERNEL(pbi_fft_run)(const pbi_fft *fft, void *data)
{
    if (fft->padded > fft->length) {
        convolve(fft, data);
    } else {
        transform(fft, data);
    }
}
