/* The symmetry axes of a new group that has its elements. */
#ifndef PBI_GROUP_AXES_H
#define PBI_GROUP_AXES_H

#include "group/group.h"

void pbi_fill_axes(pb_group *group);

#endif
