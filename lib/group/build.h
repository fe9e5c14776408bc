/* The steps that fill a new group, in the order that they run. */
#ifndef PBI_GROUP_BUILD_H
#define PBI_GROUP_BUILD_H

#include "group/group.h"

#include <math.h>

/* T, O and I: element k > 0 is element parent[k] times generator last[k]. */
typedef struct pbi_words {
    int parent[PBI_MAX_POLYHEDRAL_ORDER];
    int last[PBI_MAX_POLYHEDRAL_ORDER];
} pbi_words;

void pbi_fill_elements(pb_group *group, pbi_words *words);
void pbi_fill_axes(pb_group *group);
pb_status pbi_fill_irreps(pb_group *group, const pbi_words *words);

/* Makes an entry that is a multiple of ½ but for rounding exactly that. */
static inline double pbi_snapped(double entry)
{
    const double nearest = rint(2 * entry) / 2;
    return fabs(entry - nearest) < 1e-14 ? nearest + 0.0 : entry;
}

#endif
