/* The ball as it is stored. The coefficients of a degree are a block [n_angular][n_radial]. */
#ifndef PBI_BALL_H
#define PBI_BALL_H

#include "ball/job.h"
#include "project/basis.h"

typedef struct pbi_ball_degree {
    size_t start;         /* the index of its first function in the ball */
    size_t angular_start; /* the same in the basis */
    size_t n_angular;
    size_t n_radial;
    size_t first_zero;
} pbi_ball_degree;

struct pb_ball {
    pbi_owners owners;
    pb_basis *basis;
    /* The basis without the degrees at its end that have no function in the ball. */
    pb_basis *trimmed;
    double radius;
    double band_limit;
    int threads;
    size_t size;

    pbi_ball_degree *degrees; /* from degree 0 to the basis' highest */
    size_t max_radial;        /* over all degrees */
    size_t n_zeros;
    double *zeros; /* z_lq */
    double *norms; /* √(2/R³) / |j_(l+1)(z_lq)|; in one allocation with the zeros */
};

/* The bound on the zeros z_lq: π·band_limit·R, the highest wavenumber times the radius. */
double pbi_ball_zero_limit(const pb_ball *ball);

/* The degrees from 0 that hold all the ball's functions. */
static inline size_t pbi_ball_degree_count(const pb_ball *ball)
{
    return (size_t)ball->trimmed->max_degree + 1;
}

/* Shares a ball; pb_ball_free() gives it back. */
pb_ball *pbi_ball_retain(const pb_ball *ball);

pb_status pbi_check_ball_extent(double radius, double band_limit);

/* Fails unless the argument `coeffs`, [n_sets][size], is not NULL and is finite. */
pb_status pbi_check_ball_coeffs(const pb_ball *ball, size_t n_sets, const double *coeffs);

#endif
