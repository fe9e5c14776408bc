/* Cubic maps of Gaussian blobs. */
#ifndef TESTS_BLOBS_H
#define TESTS_BLOBS_H

#include "support/support.h"

typedef struct blob_map {
    size_t side;
    double sigma;
    double centre[3];
    float *voxels; /* release with free() */
} blob_map;

/* Blank, with its centre this far from the middle voxel. */
blob_map new_blob_map(size_t side, double sigma, const double offset[3]);

/* Adds a blob at a site, from the centre. */
void add_blob(const blob_map *map, const double site[3], double weight);

/* Adds one at each copy of a site that is given in the group's standard frame. */
void add_orbit(const blob_map *map, const pb_group *group, const double site[3], double weight);

/* White noise, in standard deviations of the map. */
void add_noise(const blob_map *map, double strength, uint64_t *state);

#endif
