/* Seeded random numbers: Steele, Lea and Flood's SplitMix64, whose state may be any number. */
#ifndef PBI_RANDOM_H
#define PBI_RANDOM_H

#include <math.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t pbi_random_next(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* Above 0 and below 1. */
static inline double pbi_random_uniform(uint64_t *state)
{
    return ((double)(pbi_random_next(state) >> 12) + 0.5) * 0x1p-52;
}

/* By the method of Box and Muller. */
static inline double pbi_random_normal(uint64_t *state)
{
    const double radius = sqrt(-2 * log(pbi_random_uniform(state)));
    return radius * cos(2 * M_PI * pbi_random_uniform(state));
}

/* A seed that depends on an earlier one and on every bit of these numbers. */
static inline uint64_t pbi_hash(uint64_t seed, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        seed ^= bits;
        seed = pbi_random_next(&seed);
    }
    return seed;
}

/*
 * The same for numbers that are first rounded to 1e-5, since their last bits may differ between
 * machines. The offset 0.37 keeps short decimals away from the points where the rounding jumps.
 */
static inline uint64_t pbi_hash_roughly(uint64_t seed, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double rounded = floor(values[i] * 1e5 + 0.37);
        seed = pbi_hash(seed, &rounded, 1);
    }
    return seed;
}

#endif
