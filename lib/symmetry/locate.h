/*
 * Where the particle lies in a map. Any function of a symmetric density, blurred alike in all
 * directions, is symmetric too. So the centroid of its square, where that stands out of the noise,
 * lies on all the axes.
 */
#ifndef PBI_LOCATE_H
#define PBI_LOCATE_H

#include "symmetry/cube.h"

/* A ball, in the map's voxels. */
typedef struct pbi_region {
    double centre[3];
    double radius;
} pbi_region;

/* Sets the background to the median of the box's faces. */
pb_status pbi_map_level(pbi_map *map);

/* Voxel ⌊N/2⌋ along each axis. */
void pbi_map_middle(const pbi_map *map, double middle[3]);

/*
 * The ball that holds the particle, about `centre`, or about its centroid for NULL. If nothing
 * stands out, or the box cuts the particle, the ball is the largest in the box.
 */
pb_status pbi_locate(const pbi_map *map, const double *centre, pbi_job *job, pbi_region *region);

#endif
