/*
 * The pivot rule. Where the mathematics leaves a choice open, such as which harmonic to project
 * next, this rule makes it, so that the basis is the same on every machine.
 */
#ifndef PBI_PIVOT_H
#define PBI_PIVOT_H

#include <stddef.h>

/*
 * The index of the first weight that is at least π/4 of the largest. The largest itself would not
 * do, since rounding would decide between equal weights. The ratios of the weights are algebraic
 * numbers and π/4 is not, so none lies on the threshold. If `margin` is not NULL, it is lowered to
 * the least distance between the threshold and a weight that was examined.
 */
size_t pbi_pivot(const double *weights, size_t count, double *margin);

#endif
