/*
 * The Fourier transforms of several maps on one asymmetric unit (ASU) of Fourier space. The maps
 * transform among themselves by a representation Γ of the group. With W the vector of their
 * transforms,
 *
 *     W(R_g k) = Γ(g)·W(k)        W(-k) = conj W(k)
 *
 * So a grid over 1/(2·order) of the ball of frequencies gives them everywhere, and stays in the
 * cache.
 *
 * The unit is the Dirichlet domain of a fixed direction, its centre: the k that are nearer to it
 * than to any of its copies ±R_g·centre. The grid is oversampled, and is interpolated with a
 * stencil of 3³ nodes. The maps are deconvolved by a Gaussian, the only separable window that
 * rotations leave unchanged. The stencil's weights are fitted to that window by least squares, as
 * in Fessler and Sutton's min-max interpolator.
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
    double length;      /* the frequency k, in cycles a voxel, lies length·k nodes from 0 */
    double radius;      /* out to which samples are used, in nodes */
    int32_t reach;      /* the largest |y| or |z| of a node */
    size_t rows_across; /* 2·reach + 1 */
    size_t n_nodes;
    pbi_asu_span *spans; /* [z][y] */
    int32_t *origins;    /* [z][y]: the number that the row's node at x = 0 has, or would have */

    size_t order;
    double (*rotations)[9];
    double (*centres)[3];                    /* [order]: R_g times the unit's centre */
    float taps[PBI_ASU_TAPS][PBI_ASU_TERMS]; /* in powers of the offset from the middle node */
} pbi_asu;

pb_status pbi_asu_plan(pbi_asu *asu, const pb_group *group, size_t side, pbi_bag *bag);

/*
 * Maps that are sums of rotated copies of one map u: map a is Σ_t mix[t][a]·(u rotated by
 * turns[t]).
 */
typedef struct pbi_copies {
    size_t n_turns;
    const double *turns; /* [n_turns][3][3], proper or not */
    size_t first;        /* the channel of map 0 */
    size_t count;
    const double *mix;
} pbi_copies;

/*
 * Adds the transforms of such maps to `nodes`, [n_nodes][n_channels][re, im]. It overwrites u,
 * `map`.
 */
pb_status pbi_asu_add_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                          float *nodes, const pb_options *options);

/* The adjoint of pbi_asu_add_map(), which writes `map`. */
pb_status pbi_asu_to_map(const pbi_asu *asu, pbi_copies copies, float *map, size_t n_channels,
                         const double *nodes, const pb_options *options);

#endif
