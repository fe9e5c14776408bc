/* Exact scaling, which keeps numbers of any size within the range of a float or of a square. */
#ifndef PBI_SCALE_H
#define PBI_SCALE_H

#include <math.h>
#include <stddef.h>

/* A power of 2 that takes `largest` to about 1. Its inverse is finite too. */
static inline double pbi_scale_for(double largest)
{
    int exponent = 0;
    frexp(largest, &exponent);
    return ldexp(1, exponent > 1000 ? -1000 : exponent < -1000 ? 1000 : -exponent);
}

static inline double pbi_largest_size(size_t count, const double *values)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    }
    return largest;
}

static inline double pbi_unit_scale(size_t count, const double *values)
{
    return pbi_scale_for(pbi_largest_size(count, values));
}

#endif
