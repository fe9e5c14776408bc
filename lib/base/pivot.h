/* The rule that fixes every choice the mathematics leaves open. */
#ifndef PBI_PIVOT_H
#define PBI_PIVOT_H

#include <stddef.h>

/*
 * The first entry that is at least π/4 of the largest. The ratios that occur are algebraic and π/4
 * is not, so no tie is left for rounding to decide. If `margin` is not NULL, it is lowered to the
 * least distance between the threshold and an entry that was examined.
 */
size_t pbi_pivot(const double *weights, size_t count, double *margin);

#endif
