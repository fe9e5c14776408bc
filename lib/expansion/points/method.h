/* The choice among the ways to sum at points. It depends on the basis and the counts alone. */
#ifndef PBI_METHOD_H
#define PBI_METHOD_H

#include "expansion/points/kernels.h"

typedef enum pbi_method {
    PBI_DIRECT, /* the recurrence at each point */
    PBI_SERIES,
    PBI_NARROW_BELTS, /* of one block of nodes */
    PBI_WIDE_BELTS    /* of two */
} pbi_method;

/* The fastest of those that can do the job. */
pbi_method pbi_choose_method(const pb_basis *basis, size_t n_sets, size_t n_points,
                             pbi_result result);

#endif
