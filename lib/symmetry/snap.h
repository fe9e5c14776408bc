/* Most maps were made in a named frame, about a whole or half voxel. */
#ifndef PBI_SNAP_H
#define PBI_SNAP_H

#include "symmetry/refine.h"

/*
 * Moves a refined pose to the nearest such frame, and then to such a centre, where the density
 * agrees within its uncertainty. The centre of Cn goes to the point of its axis that is nearest to
 * the box's middle, if that is near the particle's.
 */
pb_status pbi_snap(pbi_search *search, const pbi_fit *fit, pbi_pose *pose);

/*
 * The named frame of a type whose elements are nearest to the pose's, and the angle between them.
 * The pose has that type, set upright.
 */
pb_status pbi_nearest_named_frame(pbi_type type, const pbi_pose *pose, pbi_quaternion *nearest,
                                  double *angle);

#endif
