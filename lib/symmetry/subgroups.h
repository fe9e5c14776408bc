/* The subgroups of a group, other than C1 and itself. */
#ifndef PBI_SUBGROUPS_H
#define PBI_SUBGROUPS_H

#include "symmetry/placement.h"

/* The subgroup's frame is relative to the standard frame of the group. */
typedef void pbi_subgroup_fn(void *context, const pbi_placement *subgroup);

/* Visits each at least once. */
pb_status pbi_visit_subgroups(const pbi_placement *type, pbi_subgroup_fn *visit, void *context);

#endif
