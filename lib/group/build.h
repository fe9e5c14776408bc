/* Making a group from its family and the order of its main axis. */
#ifndef PBI_GROUP_BUILD_H
#define PBI_GROUP_BUILD_H

#include "group/group.h"

/* In the standard frame. `n` counts only for Cn and Dn. */
pb_status pbi_group_new(pbi_family family, int n, pb_group **group);

#endif
