/*
 * The Fourier transforms of maps that span a representation Γ of the group, on one asymmetric unit.
 * With W the vector of those transforms, W(±R_g k) is Γ(g) W(k) or its conjugate. So the grid has
 * 1/(2·order) of the sphere, and stays in the cache.
 *
 * The unit is the Dirichlet domain of a fixed point. A stencil of 3³ nodes reads it. The maps are
 * deconvolved by a Gaussian, which commutes with the group as no other separable window does, and
 * the stencil's weights are those that fit it best: Fessler and Sutton's min-max interpolator.
 */
#ifndef PBI_ASU_H
#define PBI_ASU_H

#include "ball/job.h"
#include "base/bag.h"

#include <stdint.h>

enum {
    PBI_ASU_TAPS = 3,
    PBI_ASU_TERMS = 6 /* of the polynomial that gives a weight */
};

typedef struct pbi_asu_span {
    int32_t first; /* the least x of a row of nodes */
    int32_t count;
} pbi_asu_span;

typedef struct pbi_asu {
    size_t side;        /* of the maps */
    double length;      /* the nodes in one cycle a voxel */
    double radius;      /* out to which samples are used, in nodes */
    int32_t reach;      /* the largest |y| or |z| of a node */
    size_t rows_across; /* 2·reach + 1 */
    size_t n_nodes;
    pbi_asu_span *spans; /* [z][y] */
    int32_t *origins;    /* [z][y]: the number that the row's node at x = 0 has, or would have */

    size_t order;
    double (*rotations)[9];
    double (*centres)[3];                    /* of the domain's copies */
    float taps[PBI_ASU_TAPS][PBI_ASU_TERMS]; /* in powers of the offset from the middle node */
} pbi_asu;

pb_status pbi_asu_plan(pbi_asu *asu, const pb_group *group, size_t side, pbi_bag *bag);

/* Maps as sums of turned copies of one map u: map a is Σ_t mix[t][a]·(turn t of u). */
typedef struct pbi_copies {
    size_t n_turns;
    const double *turns; /* [n_turns][3][3], proper or not */
    size_t first;        /* the lane of map 0 */
    size_t count;
    const double *mix;
} pbi_copies;

/* Adds the transforms of such maps to `nodes`, [n_nodes][lanes][re, im]. It overwrites u. */
pb_status pbi_asu_add_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                          float *nodes, const pb_options *options);

/* The adjoint, which writes u. */
pb_status pbi_asu_to_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                         const double *nodes, const pb_options *options);

#endif
