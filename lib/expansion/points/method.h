/* The choice between the two methods for sums at points. */
#ifndef PBI_POINTS_METHOD_H
#define PBI_POINTS_METHOD_H

#include "expansion/alm.h"

/* The rule that picks the doubled sphere over the direct sum. */
bool pbi_has_many_points(const pbi_alm *alm, size_t n_sets, size_t n_points);

#endif
