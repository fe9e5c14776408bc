/* Entries of rotations and irreps, rid of their rounding where the exact value is plain. */
#ifndef PBI_GROUP_EXACT_H
#define PBI_GROUP_EXACT_H

#include <math.h>

/* Makes an entry that is a multiple of ½ but for rounding exactly that. */
static inline double pbi_snapped(double entry)
{
    const double nearest = rint(2 * entry) / 2;
    return fabs(entry - nearest) < 1e-14 ? nearest + 0.0 : entry;
}

#endif
