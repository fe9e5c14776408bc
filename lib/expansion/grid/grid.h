/*
 * The plan of a grid's transforms. Three mirrors cut the matrix products to an eighth of the
 * sphere: θ → π - θ parts the even l - m from the odd, φ → -φ the cosines from the sines, and, if
 * n_phi is even, φ → π - φ the even orders from the odd.
 */
#ifndef PBI_GRID_H
#define PBI_GRID_H

#include "project/basis.h"

struct pb_grid {
    pb_basis *basis;
    int threads;
    size_t n_theta;
    size_t n_phi;

    size_t n_north;      /* the rings down to the equator, which is included */
    size_t north_stride; /* n_north in whole cache lines */
    double *thetas;      /* [n_north] */
    double *weights;     /* [n_north], of one node */
    double *sines;       /* [north_stride] */
    double *versines;    /* [north_stride] */

    /* Each order that the basis has in the caller's coordinates gets a slot. */
    size_t n_slots;
    size_t n_classes;      /* 2 if the odd orders follow the even ones, and otherwise 1 */
    size_t class_start[3]; /* in slots */
    int *orders;           /* [n_slots] */
    size_t *first_line;    /* [n_slots]: where (m, m) lies when each order lists its degrees */
    size_t n_lines;

    size_t n_azimuths;     /* those that the mirrors leave */
    size_t azimuth_stride; /* n_azimuths in whole cache lines */
    double *waves;         /* [cos, sin][n_slots][azimuth_stride], of mφ */

    void *storage; /* behind the arrays above */
};

/* The work space of a transform of up to n_sets ≥ 1 sets. It needs only the plan's sizes. */
size_t pbi_grid_work_bytes(const pb_grid *grid, size_t n_sets);

/* What a grid of valid sizes would take, that work space included. */
size_t pbi_grid_bytes(const pb_basis *basis, size_t n_theta, size_t n_phi, int threads,
                      size_t n_sets);

#endif
