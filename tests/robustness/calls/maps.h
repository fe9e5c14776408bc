/* The arguments that give a map. */
#ifndef TESTS_MAPS_H
#define TESTS_MAPS_H

#include "arguments.h"

#define N_VOXELS (t->box[0] * t->box[1] * t->box[2])
#define BOX                                                                                        \
    count_in(t, t->box[0], 1), count_in(t, t->box[1], 1), count_in(t, t->box[2], 1), centre_in(t)

const double *centre_in(trial *t);

typedef double shape_fn(const size_t box[3], size_t voxel);

/* Noise on top of a shape, or on nothing for NULL. */
const float *lend_floats(trial *t, size_t count, shape_fn *shape);
const float *map_in(trial *t, shape_fn *shape);

#endif
