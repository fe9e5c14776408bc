/*
 * Between a regular grid in two dimensions and scattered points: the last step of a non-uniform
 * FFT, and its adjoint. A point interpolates from, or spreads to, a stencil of 16 by 16 nodes with
 * Kaiser-Bessel weights. On a deconvolved grid that is twice as fine as needed, the error is that
 * of rounding.
 *
 * Points come in rounds. Each block of a round is sorted into stripes of 16 rows, and then each
 * stripe into tiles, whose nodes stay in the first-level cache.
 */
#ifndef PBI_SCATTERED_H
#define PBI_SCATTERED_H

#include "base/isa.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "fourier/kaiser.h"

#include <stdint.h>

enum {
    PBI_STENCIL_WIDTH = 16,
    PBI_OVERSAMPLING = 2,
    PBI_WEIGHT_COEFFS = 7,   /* of the even part of a weight's polynomial, and of the odd */
    PBI_BLOCK_POINTS = 2048, /* are located together */
    PBI_SORTED_POINTS = 8192 /* are sorted into tiles together */
};

/* Where the points of a block lie. The stencil of point p starts at [rows[p]][columns[p]]. */
typedef struct pbi_locations {
    int32_t rows[PBI_BLOCK_POINTS]; /* -1 leaves a point out */
    int32_t columns[PBI_BLOCK_POINTS];
    double offsets[2][PBI_BLOCK_POINTS]; /* from the stencil's middle, down and across; up to ±½ */
} pbi_locations;

typedef struct pbi_site {
    double offsets[2];
    uint32_t point; /* within its round */
    uint16_t row;
    uint16_t column;
} pbi_site;

/* The caller's side of the work. Threads call these for different points. */
typedef struct pbi_point_source {
    size_t n_points;
    size_t n_sets;
    void *context;
    void (*locate)(const void *context, size_t first, size_t count, pbi_locations *out);
    /* values[i] is that of one set at the point first + points[i]. */
    void (*exchange)(const void *context, size_t set, size_t first, size_t count,
                     const uint32_t *points, double *values);
} pbi_point_source;

typedef struct pbi_scattered {
    pbi_isa isa;
    /* Stencils start within these, and reach PBI_STENCIL_WIDTH - 1 nodes further. */
    size_t n_rows;
    size_t n_columns; /* a multiple of 16 */
    size_t row_stride;
    size_t set_stride;
    double *nodes; /* [set][row][column] */

    pbi_kaiser window;
    /* The weight of node k at the offset x is even(x²) + x·odd(x²); node 15 - k has that at -x. */
    double polynomials[PBI_STENCIL_WIDTH / 2][2][PBI_WEIGHT_COEFFS];

    size_t round_points;
    size_t n_stripes;
    pbi_site *sites;         /* [block][PBI_BLOCK_POINTS] */
    uint16_t *stripe_starts; /* [block][n_stripes + 2] */
} pbi_scattered;

/* The doubles in the grid of one set. */
size_t pbi_scattered_set_size(size_t n_rows, size_t n_columns);

void pbi_scattered_reserve(pbi_scattered *grid, pbi_arena *arena, pbi_isa isa, size_t n_rows,
                           size_t n_columns, size_t n_sets, size_t n_points);
void pbi_scattered_prepare(pbi_scattered *grid);

/* What the team's threads need. */
size_t pbi_scattered_scratch(const pbi_scattered *grid);

/* `exchange` is given the values. */
pb_status pbi_interpolate(const pbi_scattered *grid, pbi_team *team,
                          const pbi_point_source *points);

/* `exchange` is asked for the values. It sets all nodes, by sums in an order that is fixed. */
pb_status pbi_spread(const pbi_scattered *grid, pbi_team *team, const pbi_point_source *points);

/* Points in the order of their tiles, padded to whole vectors. */
typedef struct pbi_sorted_points {
    double offsets[2][PBI_SORTED_POINTS + PBI_LINE_DOUBLES];
    double values[PBI_SORTED_POINTS + PBI_LINE_DOUBLES];
    uint32_t corners[PBI_SORTED_POINTS + PBI_LINE_DOUBLES]; /* the stencil's first node */
    uint32_t points[PBI_SORTED_POINTS + PBI_LINE_DOUBLES];
    size_t count;
} pbi_sorted_points;

typedef void pbi_stencil_fn(const pbi_scattered *grid, double *nodes, pbi_sorted_points *sorted);
PBI_DECLARE_KERNELS(pbi_stencil_fn, pbi_interpolate_sorted);
PBI_DECLARE_KERNELS(pbi_stencil_fn, pbi_spread_sorted);

#endif
