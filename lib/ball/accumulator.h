/*
 * The accumulator of a mean map and a variance map, over densities and their copies under the
 * group. The mean is an expansion in the ball. The sum of squared deviations, Σ (ρ - mean)², has
 * twice the degree and twice the frequency, so the ball's functions cannot hold it. It is kept on
 * evenly spaced shells instead. The average over the copies is invariant, so each shell needs only
 * the invariant functions.
 */
#ifndef PBI_BALL_ACCUMULATOR_H
#define PBI_BALL_ACCUMULATOR_H

#include "ball/stencil.h"
#include "base/sizes.h"

/* Past this, a sum of squares might overflow. */
#define PBI_MAX_BALL_COEFF 1e100

struct pb_ball_stats {
    pb_ball *ball;
    /*
     * Both bases are in the standard frame, which is the fastest. Coefficients do not depend on it.
     */
    pb_basis *densities; /* the ball's trimmed basis */
    pb_basis *invariants;
    size_t count;

    /*
     * The radius is cut into equal cells. A point in cell c is interpolated from the PBI_STENCIL
     * shells that start at shell c, of which half lie on each side of it.
     */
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
