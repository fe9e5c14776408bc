/* The real and complex irreps of a new group that has its elements. */
#ifndef PBI_GROUP_FILL_IRREPS_H
#define PBI_GROUP_FILL_IRREPS_H

#include "group/elements.h"

pb_status pbi_fill_irreps(pb_group *group, const pbi_words *words);

#endif
