/*
 * The form of a change: how its few maps u give the maps w that the state z multiplies (model.h).
 *
 *     w_k = Σ_u Σ_g mix[u][g][k]·(g·u)
 *
 * Here g·u is the map u rotated by the element g. The maps w come in blocks, each of which
 * transforms as the rows of one irrep. For Gaussian modes, a block is a mode. For sites, the blocks
 * are the irreps into which the group's permutation of the sites decomposes, and an orthogonal
 * matrix takes z to the amount of the change at each site.
 */
#ifndef PBI_CHANGE_H
#define PBI_CHANGE_H

#include "image/fit/setting.h"
#include "image/fit/sites.h"

typedef struct pbi_state_block {
    int irrep;
    size_t first; /* the index in z of its first row */
    size_t set;   /* the map u that holds it */
    size_t row;   /* for a mode: the row of the irrep on which that map has it */
} pbi_state_block;

typedef struct pbi_change {
    pbi_owners owners;
    pbi_bag bag;
    uint64_t fingerprint;
    pb_group *group; /* whose irreps the blocks are; it contains the setting's group */
    int *elements;   /* the number in that group of each element of the setting's */
    double *turns;   /* that group's matrices, [order][3][3] */
    pbi_map_space space;
    float *support;
    double filled; /* the support's sum of squares, over the ball's */

    size_t n_states;
    size_t n_sets;
    size_t n_blocks;
    pbi_state_block *blocks; /* by irrep */
    double *mix;             /* [set][element][state]: w = Σ mix·(g·u) */

    bool has_sites;
    pb_prior prior;
    pbi_sites sites;
    size_t n_values;
    size_t stride;     /* between the rows of an image's small matrices (dense.h) */
    double *to_sites;  /* [site][state], orthogonal: the amounts from z */
    double *to_states; /* its transpose */
} pbi_change;

/* The most guards (prepared.c). They join the corrections in an image's small matrices. */
enum {
    PBI_MOST_GUARDS = 10
};

static inline size_t pbi_dense_stride(size_t n_states)
{
    return pbi_round_up(PB_CORRECTION_COUNT + PBI_MOST_GUARDS + n_states + 1, PBI_LINE_DOUBLES);
}

pb_status pbi_change_of_modes(const pbi_setting *setting, const pb_group *group, const int *counts,
                              const float *support, const pb_options *options, pbi_change **change);

pb_status pbi_change_at_sites(const pbi_setting *setting, int prior, size_t n_elements,
                              const int *elements, const float *support, const pb_options *options,
                              pbi_change **change);

void pbi_change_free(pbi_change *change);

/* The number of consecutive blocks, from this one on, that have its irrep. */
size_t pbi_blocks_alike(const pbi_change *change, size_t block);

/* Averages a set of coefficients over the subgroup that a change at sites keeps. */
void pbi_keep_subgroup(const pbi_change *change, double *coeffs);

#endif
