/* The squares of densities on the shells of an accumulator, averaged over the group's rotations. */
#ifndef PBI_SQUARES_H
#define PBI_SQUARES_H

#include "ball/stats.h"

typedef struct pbi_squares {
    const pb_ball_stats *stats;
    double *origin; /* [the ball's size]; the caller sets it */
    double *sum;    /* the result, laid out as the accumulator's squares */

    /* The same nodes, for each of the accumulator's bases. The caller frees them. */
    pb_grid *densities;
    pb_grid *invariants;

    /* Work space for one batch of shells. */
    double *deviation;
    double *shells;
    double *values;
    double *total;
} pbi_squares;

/* Makes the grids for its accumulator, unless the ball is empty. Adds their size to `bytes`. */
pb_status pbi_squares_plan(pbi_squares *squares, const pbi_job *job, size_t *bytes);

void pbi_squares_reserve(pbi_squares *squares, pbi_arena *arena);

/* Sums (sample - origin)² over at least one sample, as the whole of a job. */
pb_status pbi_squares_run(const pbi_squares *squares, size_t n_samples, const double *samples,
                          pbi_job *job);

#endif
