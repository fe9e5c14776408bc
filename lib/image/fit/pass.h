/* The accumulator: the sums, and the log-likelihood's gradient in each half's maps. */
#ifndef PBI_PASS_H
#define PBI_PASS_H

#include "image/fit/prepared.h"
#include "image/fit/sums.h"

struct pb_pass {
    pbi_bag bag;
    pb_model *model;
    pb_options options;
    pbi_prepared prepared[2];
    pbi_sums sums;
    double *nodes[2]; /* the gradient on the wedge, of the images that were added or merged */
    double *imported; /* [half][1 + sets][voxel]: that of imported ones, as maps; or NULL */
};

/* The gradient in one half's mean, for map 0, or in its map u of the set `map` - 1. */
pb_status pbi_pass_gradient(const pb_pass *pass, int half, size_t map, float *out,
                            const pb_options *options);

#endif
