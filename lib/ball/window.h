/* The block of a map's voxels that holds the ball, and the way between it and the caller's map. */
#ifndef PBI_WINDOW_H
#define PBI_WINDOW_H

#include <polybasis.h>

/* All triples are (x, y, z). The window's own voxels are [count[2]][count[1]][count[0]]. */
typedef struct pbi_window {
    size_t box[3];
    size_t first[3];
    size_t count[3];
    double centre[3];
    double radius;
} pbi_window;

/* Checks the box and the centre, which may be NULL. No count is 0. */
pb_status pbi_window_place(size_t nx, size_t ny, size_t nz, const double *centre, double radius,
                           pbi_window *window);

size_t pbi_window_size(const pbi_window *window);
size_t pbi_window_map_size(const pbi_window *window);

/* The coordinate, from the centre, of the window's voxels with this index along an axis. */
static inline double pbi_window_offset(const pbi_window *window, int axis, size_t index)
{
    return (double)(window->first[axis] + index) - window->centre[axis];
}

/* The squared distance of one of the window's voxels from the centre. */
static inline double pbi_window_square(const pbi_window *window, size_t i, size_t j, size_t k)
{
    const double x = pbi_window_offset(window, 0, i);
    const double y = pbi_window_offset(window, 1, j);
    const double z = pbi_window_offset(window, 2, k);
    return x * x + (y * y + z * z);
}

/* The caller's map has an address, and every voxel is finite. */
pb_status pbi_window_check_map(const pbi_window *window, const float *map);

/* The same check, which also gives the size of the largest voxel. */
pb_status pbi_window_measure_map(const pbi_window *window, const float *map, double *largest);

/* A power of 2 that takes the map's largest voxel in the ball to about 1. */
double pbi_window_scale(const pbi_window *window, const float *map);

/* One of the window's planes, with rows `stride` apart: scale·map in the ball, and 0 elsewhere. */
void pbi_window_read_plane(const pbi_window *window, const float *map, size_t plane, double scale,
                           float *out, size_t stride);

/* The whole map: voxels / scale in the ball, and 0 elsewhere. Refuses what no float holds. */
pb_status pbi_window_write(const pbi_window *window, const float *voxels, double scale, float *map);

#endif
