/* The squares of densities on the shells of an accumulator, averaged over the group's rotations. */
#ifndef PBI_SQUARES_H
#define PBI_SQUARES_H

#include "ball/accumulator.h"

typedef struct pbi_squares {
    const pb_ball_stats *stats;
    double *origin; /* [the ball's size]; the caller sets it */
    double *sum;    /* the result, laid out as the accumulator's squares */

    /* Work space for one batch of shells. */
    double *deviation;
    double *shells;
    double *values;
    double *total;
} pbi_squares;

void pbi_squares_reserve(pbi_squares *squares, pbi_arena *arena);

/* The bytes that its grids take, besides the arena. */
size_t pbi_squares_grid_bytes(const pbi_squares *squares, const pbi_job *job);

/* Sums (sample - origin)² over one or more samples. It reports all of the job's progress. */
pb_status pbi_squares_run(const pbi_squares *squares, size_t n_samples, const double *samples,
                          pbi_job *job);

#endif
