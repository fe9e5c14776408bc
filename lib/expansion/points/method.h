/* The choice between the two methods for sums at points. */
#ifndef PBI_POINTS_METHOD_H
#define PBI_POINTS_METHOD_H

#include "expansion/points/points.h"

/* The rule that picks the doubled sphere over the direct sum. */
bool pbi_has_many_points(const pbi_point_sum *sum, size_t n_sets);

#endif
