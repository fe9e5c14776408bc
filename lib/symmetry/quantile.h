/* Medians and other quantiles of voxels. */
#ifndef PBI_QUANTILE_H
#define PBI_QUANTILE_H

#include <stddef.h>

/* The value that a share of the values lie below, or 0 if there are none. It reorders them. */
float pbi_quantile(size_t count, float *values, double share);

#endif
