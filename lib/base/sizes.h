/* Size arithmetic that saturates at SIZE_MAX, which every check and allocation then refuses. */
#ifndef PBI_SIZES_H
#define PBI_SIZES_H

#include <stddef.h>
#include <stdint.h>

static inline size_t pbi_mul(size_t a, size_t b)
{
    size_t product;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

static inline size_t pbi_mul3(size_t a, size_t b, size_t c)
{
    return pbi_mul(pbi_mul(a, b), c);
}

static inline size_t pbi_add(size_t a, size_t b)
{
    return a > SIZE_MAX - b ? SIZE_MAX : a + b;
}

static inline size_t pbi_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t pbi_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t pbi_ceil_div(size_t a, size_t b)
{
    return a / b + (a % b != 0);
}

static inline size_t pbi_round_up(size_t a, size_t multiple)
{
    return pbi_mul(pbi_ceil_div(a, multiple), multiple);
}

#endif
