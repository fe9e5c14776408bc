/*
 * The accumulator of a mean map and a variance map. The mean is a density in the ball. The sum of
 * squared deviations has twice its degree and frequency, and is kept on evenly spaced shells, as
 * expansions in the invariant functions: averaging over the rotated copies leaves nothing else.
 */
#ifndef PBI_BALL_ACCUMULATOR_H
#define PBI_BALL_ACCUMULATOR_H

#include "ball/stencil.h"
#include "base/sizes.h"

/* Past this, a sum of squares might overflow. */
#define PBI_MAX_BALL_COEFF 1e100

struct pb_ball_stats {
    pb_ball *ball;
    /* Coefficients are the same in every frame, so both are in the standard one, the cheapest. */
    pb_basis *densities; /* the ball's trimmed basis */
    pb_basis *invariants;
    size_t count;

    /* The radius falls into cells. Cell c's stencil is the shells from c on, half on each side. */
    size_t n_cells;
    size_t n_shells;
    double *radial;  /* for each degree, from n_shells·first_zero on: h_lq, [n_shells][n_radial] */
    double *mean;    /* [the ball's size] */
    double *squares; /* [n_shells][size of the invariants] */
    void *storage;
};

/* The first shells have negative radii, and the last lie beyond the ball. */
static inline double pbi_shell_radius(const pb_ball_stats *stats, size_t shell)
{
    return ((double)shell + 1 - PBI_STENCIL / 2.0) * stats->ball->radius / (double)stats->n_cells;
}

static inline size_t pbi_squares_size(const pb_ball_stats *stats)
{
    return stats->n_shells * stats->invariants->size;
}

#endif
