/*
 * The accumulator of a pass: the sums of sums.h, and the log-likelihood's gradient in each half's
 * maps.
 */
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
    /* The gradient on the asymmetric unit, from the images that were added or merged. */
    double *nodes[2];
    double *imported; /* [half][1 + sets][voxel]: that of imported ones, as maps; or NULL */
};

/*
 * One half's gradient as a map: in its mean if `map` is 0, and else in its map u number `map` - 1.
 */
pb_status pbi_pass_gradient(const pb_pass *pass, int half, size_t map, float *out,
                            const pb_options *options);

#endif
