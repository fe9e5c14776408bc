#include "blobs.h"

#include <math.h>
#include <stdlib.h>

blob_map new_blob_map(size_t side, double sigma, const double offset[3])
{
    const double middle = floor((double)side / 2);
    return (blob_map){side,
                      sigma,
                      {middle + offset[0], middle + offset[1], middle + offset[2]},
                      (float *)new_doubles(side * side * side / 2 + 1)};
}

void add_blob(const blob_map *map, const double site[3], double weight)
{
    const size_t side = map->side;
    double *profiles = new_doubles(3 * side);
    for (size_t i = 0; i < 3 * side; i++) {
        const double distance = (double)(i % side) - map->centre[i / side] - site[i / side];
        profiles[i] = exp(-pow(distance / map->sigma, 2) / 2);
    }
    for (size_t row = 0; row < side * side; row++) {
        const double height =
            weight * profiles[side + row % side] * profiles[2 * side + row / side];
        for (size_t i = 0; i < side && height > 1e-12; i++) {
            map->voxels[row * side + i] += (float)(height * profiles[i]);
        }
    }
    free(profiles);
}

static void rotate(const double matrix[9], const double from[3], double to[3])
{
    for (int i = 0; i < 3; i++) {
        to[i] = matrix[3 * i] * from[0] + matrix[3 * i + 1] * from[1] + matrix[3 * i + 2] * from[2];
    }
}

void add_orbit(const blob_map *map, const pb_group *group, const double site[3], double weight)
{
    const size_t order = (size_t)pb_group_order(group);
    double *rotations = new_doubles(9 * order);
    double frame[9];
    double first[3];
    assert_ok(pb_group_rotations(group, rotations, 9 * order));
    assert_ok(pb_group_frame(group, frame, 9));
    rotate(frame, site, first);
    for (size_t element = 0; element < order; element++) {
        double copy[3];
        rotate(rotations + 9 * element, first, copy);
        add_blob(map, copy, weight);
    }
    free(rotations);
}

void add_noise(const blob_map *map, double strength, uint64_t *state)
{
    const size_t count = map->side * map->side * map->side;
    double mean = 0;
    double mean_square = 0;
    for (size_t i = 0; i < count; i++) {
        mean += map->voxels[i] / (double)count;
        mean_square += map->voxels[i] * map->voxels[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        map->voxels[i] +=
            (float)(strength * sqrt(mean_square - mean * mean) * random_normal(state));
    }
}
