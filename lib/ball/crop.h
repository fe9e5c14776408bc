/*
 * The crop: the part of a map's box that bounds the ball. Also the copies between it and the map.
 */
#ifndef PBI_CROP_H
#define PBI_CROP_H

#include <polybasis.h>

/* All triples are (x, y, z). The crop's own voxels are [count[2]][count[1]][count[0]]. */
typedef struct pbi_crop {
    size_t box[3];
    size_t first[3];
    size_t count[3];
    double centre[3];
    double radius;
} pbi_crop;

/* Checks the box and the centre, which may be NULL. No count is 0. */
pb_status pbi_crop_place(size_t nx, size_t ny, size_t nz, const double *centre, double radius,
                         pbi_crop *crop);

size_t pbi_crop_size(const pbi_crop *crop);
size_t pbi_crop_map_size(const pbi_crop *crop);

/* The coordinate, from the centre, of the crop's voxels with this index along an axis. */
static inline double pbi_crop_offset(const pbi_crop *crop, int axis, size_t index)
{
    return (double)(crop->first[axis] + index) - crop->centre[axis];
}

/* The squared distance of one of the crop's voxels from the centre. */
static inline double pbi_crop_square(const pbi_crop *crop, size_t i, size_t j, size_t k)
{
    const double x = pbi_crop_offset(crop, 0, i);
    const double y = pbi_crop_offset(crop, 1, j);
    const double z = pbi_crop_offset(crop, 2, k);
    return x * x + (y * y + z * z);
}

/* Fails unless the caller's map is not NULL and every voxel is finite. */
pb_status pbi_crop_check_map(const pbi_crop *crop, const float *map);

/* The same check, which also gives the largest absolute value in the map. */
pb_status pbi_crop_measure_map(const pbi_crop *crop, const float *map, double *largest);

/* A power of 2 that takes the map's largest voxel in the ball to about 1. */
double pbi_crop_scale(const pbi_crop *crop, const float *map);

/* One of the crop's planes, with rows `stride` apart: scale·map in the ball, and 0 elsewhere. */
void pbi_crop_read_plane(const pbi_crop *crop, const float *map, size_t plane, double scale,
                         float *out, size_t stride);

/* The whole map: voxels / scale in the ball, and 0 elsewhere. Refuses what no float holds. */
pb_status pbi_crop_write(const pbi_crop *crop, const float *voxels, double scale, float *map);

#endif
