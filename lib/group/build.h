/* Making a group from its type. */
#ifndef PBI_GROUP_BUILD_H
#define PBI_GROUP_BUILD_H

#include "group/group.h"

/* In the standard frame. */
pb_status pbi_group_new(pbi_type type, pb_group **group);

#endif
