/* Plans a transform: its radices, the order of its input, and its constants. */
#include "fourier/fft.h"

#include <math.h>
#include <string.h>

size_t pbi_smooth_length(size_t least)
{
    for (size_t length = pbi_max(least, 1);; length++) {
        size_t rest = length;
        for (size_t factor = 2; factor <= 7; factor++) {
            while (rest % factor == 0) {
                rest /= factor;
            }
        }
        if (rest == 1 && length % 27 != 0) {
            return length;
        }
    }
}

void pbi_root_of_unity(size_t k, size_t n, double root[2])
{
    const size_t quarters = (4 * k + n / 2) / n;
    const double rest = M_PI_2 * ((double)(4 * k) - (double)(quarters * n)) / (double)n;
    const double cycle[4] = {cos(rest), -sin(rest), -cos(rest), sin(rest)};
    root[0] = cycle[quarters % 4];
    root[1] = cycle[(quarters + 3) % 4];
}

/* The first pass has no twiddle factors, so the largest prime takes it. False if too large. */
static bool choose_radices(pbi_fft *fft)
{
    int primes[PBI_MOST_PASSES];
    int n_primes = 0;
    size_t rest = fft->padded;
    size_t n_twos = 0;
    for (; rest % 2 == 0; rest /= 2) {
        n_twos++;
    }
    for (int factor = 3; factor <= PBI_LARGEST_RADIX && rest > 1; factor += 2) {
        for (; rest % (size_t)factor == 0; rest /= (size_t)factor) {
            primes[n_primes++] = factor;
        }
    }
    for (fft->n_passes = 0; n_primes > 0;) {
        fft->radices[fft->n_passes++] = primes[--n_primes];
    }
    for (; n_twos > 0; n_twos -= 2 - n_twos % 2) {
        fft->radices[fft->n_passes++] = n_twos % 2 == 1 ? 2 : 4;
    }
    return rest == 1;
}

void pbi_fft_reserve(pbi_fft *fft, pbi_arena *arena, size_t length)
{
    *fft = (pbi_fft){.length = length, .padded = length};
    if (!choose_radices(fft)) {
        fft->padded = pbi_smooth_length(2 * length - 1);
        choose_radices(fft);
        fft->chirp = pbi_arena_take(arena, length, sizeof *fft->chirp);
        fft->response = pbi_arena_take(arena, fft->padded, sizeof *fft->response);
    }
    fft->cycles = pbi_arena_take(arena, (size_t)fft->n_passes, sizeof *fft->cycles);
    fft->places = pbi_arena_take(arena, fft->padded, sizeof *fft->places);
    fft->roots = pbi_arena_take(arena, fft->padded, sizeof *fft->roots);
}

static void reverse_digits(const pbi_fft *fft)
{
    size_t size = 1;
    fft->places[0] = 0;
    for (int pass = 0; pass < fft->n_passes; pass++) {
        const size_t radix = (size_t)fft->radices[pass];
        for (size_t j = size; j-- > 0;) {
            const size_t place = fft->places[j];
            for (size_t digit = 0; digit < radix; digit++) {
                fft->places[j * radix + digit] = (uint32_t)(digit * size + place);
            }
        }
        size *= radix;
    }
}

/* The powers of the least number that runs through all nonzero residues of a prime. */
static void fill_cycle(int prime, uint8_t *cycle)
{
    cycle[0] = 1;
    for (int root = 2, length = 1; length < prime - 1; root++) {
        for (length = 1; cycle[length - 1] * root % prime != 1; length++) {
            cycle[length] = (uint8_t)(cycle[length - 1] * root % prime);
        }
    }
}

/* The response has the layout of the portable kernel's vectors, which transforms it. */
static void prepare_convolution(const pbi_fft *fft)
{
    const size_t padded = fft->padded;
    memset(fft->response, 0, padded * sizeof *fft->response);
    for (size_t j = 0; j < fft->length; j++) {
        pbi_root_of_unity((size_t)((uint64_t)j * j % (2 * fft->length)), 2 * fft->length,
                          fft->chirp[j]);
        const double entry[4] = {fft->chirp[j][0] / (double)padded, 0,
                                 -fft->chirp[j][1] / (double)padded, 0};
        memcpy(fft->response[fft->places[j]], entry, sizeof entry);
        memcpy(fft->response[fft->places[(padded - j) % padded]], entry, sizeof entry);
    }
    pbi_fft smooth = *fft;
    smooth.length = padded;
    pbi_fft_run_portable(&smooth, fft->response);
}

void pbi_fft_prepare(const pbi_fft *fft)
{
    reverse_digits(fft);
    for (int pass = 0; pass < fft->n_passes && fft->radices[pass] % 2 == 1; pass++) {
        fill_cycle(fft->radices[pass], fft->cycles[pass]);
    }
    for (size_t k = 0; 2 * k <= fft->padded; k++) {
        pbi_root_of_unity(k, fft->padded, fft->roots[k]);
        if (k > 0 && 2 * k < fft->padded) {
            fft->roots[fft->padded - k][0] = fft->roots[k][0];
            fft->roots[fft->padded - k][1] = -fft->roots[k][1];
        }
    }
    if (fft->padded > fft->length) {
        prepare_convolution(fft);
    }
}
