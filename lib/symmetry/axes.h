/*
 * The directions that look most like symmetry axes. An n-fold axis leaves power only in the orders
 * m ≡ 0 (mod n) about it, so this takes the power in each order about every direction of a grid.
 */
#ifndef PBI_AXES_H
#define PBI_AXES_H

#include "symmetry/search.h"

enum {
    PBI_SCAN_DEGREE = 32,
    PBI_MAX_AXES = 16
};

typedef struct pbi_axes {
    double roundest[3];               /* the direction with the most power in m = 0 */
    double normals[PBI_N_NORMALS][3]; /* of the likeliest mirrors: the most power in even l + m */
    int count;
    pbi_axis found[PBI_MAX_AXES];
} pbi_axes;

/* The best few two-fold axes, three-fold axes and axes of a higher or the given order. */
pb_status pbi_scan_axes(pbi_search *search, pbi_axes *axes);

#endif
