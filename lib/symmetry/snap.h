/* Most maps were made in a named frame, about a whole or half voxel. */
#ifndef PBI_SNAP_H
#define PBI_SNAP_H

#include "symmetry/refine.h"

/*
 * Moves a refined placement to the nearest such frame, and then to such a centre, where the density
 * agrees within its uncertainty. The centre of Cn goes to the point of its axis that is nearest to
 * the box's middle, if that is near the particle's.
 */
pb_status pbi_snap(pbi_search *search, const pbi_fit *fit, pbi_placement *placement);

/*
 * The named frame of a type whose elements are nearest to the placement's, and the angle between
 * them. The placement has that type, set upright.
 */
pb_status pbi_nearest_named_frame(pbi_type type, const pbi_placement *placement,
                                  pbi_quaternion *nearest, double *angle);

#endif
