/*
 * The form of a change: how its few maps u give the maps w of the model. Each w is a sum of the
 * copies g·u, and they come in blocks that transform as the rows of an irrep. For modes, a block is
 * a mode. For sites, the blocks split the permutation representation on the cosets.
 */
#ifndef PBI_CHANGE_H
#define PBI_CHANGE_H

#include "image/fit/setting.h"
#include "image/fit/sites.h"

typedef struct pbi_state_block {
    int irrep;
    size_t first; /* its place in z */
    size_t set;   /* the map u that holds it */
    size_t row;   /* of that map's coefficients, for a mode */
} pbi_state_block;

typedef struct pbi_change {
    pbi_owners owners;
    pbi_bag bag;
    uint64_t fingerprint;
    pb_group *group; /* of the irreps */
    int *elements;   /* in it, of each element of the setting's group */
    double *turns;   /* its matrices */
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
    size_t stride;     /* of an image's small matrices */
    double *to_sites;  /* [site][state], orthogonal: the amounts from z */
    double *to_states; /* its transpose */
} pbi_change;

/* The largest number of guards, which join the corrections in an image's small matrices. */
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

/* The blocks of one irrep that start at this one. */
size_t pbi_blocks_alike(const pbi_change *change, size_t block);

/* Averages a set of coefficients over the subgroup that a change at sites keeps. */
void pbi_keep_subgroup(const pbi_change *change, double *coeffs);

#endif
