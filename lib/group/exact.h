/* Removes the rounding error from entries of rotations and irreps that should be 0, ±½ or ±1. */
#ifndef PBI_GROUP_EXACT_H
#define PBI_GROUP_EXACT_H

#include <math.h>

/* Rounds an entry to a multiple of ½ if it is within 1e-14 of one. */
static inline double pbi_snapped(double entry)
{
    const double nearest = rint(2 * entry) / 2;
    return fabs(entry - nearest) < 1e-14 ? nearest + 0.0 : entry;
}

#endif
