/* A cube of a map, low-pass filtered and sampled more coarsely. */
#ifndef PBI_CUBE_H
#define PBI_CUBE_H

#include "ball/job.h"

/* A caller's map. The density is (voxel - background)·gain, and 0 outside the box. */
typedef struct pbi_map {
    size_t box[3]; /* (nx, ny, nz) */
    const float *voxels;
    double background;
    double gain;
    float ceiling; /* to which the density is clipped, if it is above 0 */
} pbi_map;

/* With a step above 1, the sharp filter is flat up to this fraction of the cube's Nyquist. */
#define PBI_CUBE_BAND_LIMIT 0.6

typedef struct pbi_cube {
    size_t side;
    double step;      /* in the map's voxels; at least 1 */
    double origin[3]; /* where the cube's first voxel lies in the map */
    double blur;      /* σ of a Gaussian filter in the cube's voxels, or 0 for the sharp filter */
    float *voxels;    /* [side][side][side] */
} pbi_cube;

/* Lays out a cube that holds a ball. The origin is a whole voxel, so a step of 1 only copies. */
pbi_cube pbi_cube_around(const double centre[3], double radius, double step, double blur);

static inline size_t pbi_cube_size(const pbi_cube *cube)
{
    return cube->side * cube->side * cube->side;
}

/* A point of the map in the cube's voxels. */
void pbi_cube_point(const pbi_cube *cube, const double in_map[3], double in_cube[3]);

/* Where the voxel with this index lies in the map. */
static inline void pbi_cube_position(const pbi_cube *cube, size_t index, double in_map[3])
{
    for (int axis = 0; axis < 3; axis++, index /= cube->side) {
        in_map[axis] = cube->origin[axis] + cube->step * (double)(index % cube->side);
    }
}

/* Fills the cube's voxels, reading the map once. */
pb_status pbi_cube_fill(const pbi_cube *cube, const pbi_map *map, pbi_job *job, double share);

#endif
