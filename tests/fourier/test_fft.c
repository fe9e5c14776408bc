/* The FFT against the sum that defines it. */
#include "support/support.h"

#include "base/constants.h"
#include "fourier/fft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The error of X(k) in one lane, for x[j][re, im][lanes]. */
static double error_at(size_t length, size_t lanes, const double *x, const double *found, size_t k,
                       size_t lane)
{
    long double sum[2] = {0, 0};
    for (size_t j = 0; j < length; j++) {
        const double angle = (double)(2 * PBI_PI_LONG * (long double)(j * k % length) / length);
        const double re = x[2 * j * lanes + lane];
        const double im = x[(2 * j + 1) * lanes + lane];
        sum[0] += re * cos(angle) - im * sin(angle);
        sum[1] += re * sin(angle) + im * cos(angle);
    }
    return hypot((double)(found[2 * k * lanes + lane] - sum[0]),
                 (double)(found[(2 * k + 1) * lanes + lane] - sum[1]));
}

static void check_length(size_t length, uint64_t *seed)
{
    pbi_fft fft;
    pbi_arena arena = {0};
    pbi_fft_reserve(&fft, &arena, length);
    assert_ok(pbi_arena_allocate(&arena));
    pbi_fft_reserve(&fft, &arena, length);
    pbi_fft_prepare(&fft);
    pbi_isa best;
    assert_ok(pbi_isa_choose(&best));
    for (pbi_isa isa = PBI_PORTABLE; isa <= best; isa++) {
        const size_t lanes = (size_t)pbi_isa_lanes(isa);
        double *x = new_normals(seed, 2 * length * lanes);
        /* All bits set is a NaN, so whatever is read before it is written shows. */
        double *data = memset(pbi_alloc(pbi_fft_bytes(&fft), 1), 0xff, pbi_fft_bytes(&fft));
        for (size_t j = 0; j < length; j++) {
            memcpy(data + 2 * fft.places[j] * lanes, x + 2 * j * lanes, 2 * lanes * sizeof *x);
        }
        PBI_PICK_KERNEL(pbi_fft_run, isa)(&fft, data);
        for (size_t i = 0; i < pbi_min(length, 24); i++) {
            const size_t k = length <= 24 ? i : random_bits(seed) % length;
            assert_near(error_at(length, lanes, x, data, k, i % lanes), 0,
                        4e-15 * sqrt((double)length));
        }
        pbi_free(data);
        free(x);
    }
    pbi_free(arena.base);
}

static void every_short_length_is_transformed(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t length = 1; length <= 210; length++) {
        check_length(length, &seed);
    }
}

/* Powers, mixed radices, two large radices, and primes up to the longest ring. */
static void long_lengths_are_transformed(void **state)
{
    (void)state;
    static const size_t lengths[] = {2002, 2187, 3599, 4032, 4096, 8194, 15625, 32749, 32768};
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        check_length(lengths[i], &seed);
    }
}

static void smooth_lengths_are_near_and_need_no_convolution(void **state)
{
    (void)state;
    for (size_t least = 1; least < 70000; least += 1 + least / 100) {
        const size_t length = pbi_smooth_length(least);
        assert_in_range(length, least, least + 1 + least / 7);
        pbi_fft fft;
        pbi_fft_reserve(&fft, &(pbi_arena){0}, length);
        assert_int_equal(fft.padded, length);
        assert_true(fft.n_passes == 0 || fft.radices[0] <= 7);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_short_length_is_transformed),
        cmocka_unit_test(long_lengths_are_transformed),
        cmocka_unit_test(smooth_lengths_are_near_and_need_no_convolution),
    };
    return RUN_TESTS(tests);
}
