/*
 * A faster form of a few expansions of low degree, after Ishioka (2018): one step of the recurrence
 * covers two degrees. With w = sin²θ and ζ = x + iy on the unit sphere,
 *
 *     f = Re Σ_m ζ^m Σ_k (even[m,k] + z·odd[m,k]) p_k(w)
 *     p_(k+1) = (slope·w + offset) p_k - p_(k-1),     p_0 = 1
 *
 * Near the poles and the equator its error grows as l², so it stops at a degree where that is
 * small.
 */
#ifndef PBI_SERIES_H
#define PBI_SERIES_H

#include "expansion/points/terms.h"

enum {
    PBI_SERIES_MAX_DEGREE = 64,
    PBI_SERIES_MAX_SETS = 6 /* with more, sharing the harmonics is faster */
};

/*
 * Values of `used`. In a symmetric function, an order's cosines take one parity of degrees and its
 * sines the other.
 */
enum {
    PBI_EVEN_COSINES = 0x9,
    PBI_EVEN_SINES = 0x6,
    PBI_ALL_WEIGHTS = 0xf
};

typedef struct pbi_series_step {
    double slope;
    double offset;
    double weights[2][2]; /* [even, odd][cos, sin] */
} pbi_series_step;

typedef struct pbi_series {
    int order_step; /* the orders are its multiples */
    int n_orders;
    int starts[PBI_SERIES_MAX_DEGREE + 2]; /* of each order's steps; the last is their count */
    /* For each set and order, bit 2·part + trig tells whether any of those weights is not 0. */
    unsigned char used[PBI_SERIES_MAX_SETS][PBI_SERIES_MAX_DEGREE + 1];
    bool is_symmetric[PBI_SERIES_MAX_SETS];
    double means[PBI_SERIES_MAX_SETS];
    pbi_series_step *steps; /* [n_sets][count] */
} pbi_series;

/* Release `steps` with pbi_free(). */
pb_status pbi_series_new(const pbi_terms *terms, pbi_series *series);

#endif
