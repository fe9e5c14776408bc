/*
 * One half of a model, prepared for its images: the transforms of its maps on the asymmetric unit
 * (asu.h), the matrices Γ(g) that give them elsewhere, the noise, and the law of any sites.
 */
#ifndef PBI_PREPARED_H
#define PBI_PREPARED_H

#include "image/fit/law.h"
#include "image/fit/model.h"

enum {
    /* So many complex numbers are a whole number of vectors in every instruction set. */
    PBI_BLOCK_CHANNELS = 8,
    PBI_SPHERE_STEPS = 16 /* entries of `sphere` from one node to the next */
};

/* A node has a channel for each map: the mean, the maps w of the change, and any guards. */
typedef struct pbi_prepared {
    const pb_model *model;
    int half;
    bool is_test;
    size_t n_states;
    size_t n_guards;
    size_t n_channels; /* rounded up to whole blocks */
    float *nodes;      /* [node][channel][re, im]; NULL in the survey */
    /*
     * Γ(g) acts on the channels. It is block diagonal, and is stored as a band matrix,
     * [element][j = -reach ... reach][channel][2]: the entry in the channel's row, j places to the
     * right of the diagonal, once for each part of a complex number.
     */
    size_t reach;
    float *bands;
    size_t *inverses; /* of the elements */
    float *sphere;    /* the transform of the mean's spherical average, by |k| */
    float *noise;     /* [optics][a, b][padded] */
    /* The maps w that are strong enough to count in the derivatives by the corrections. */
    size_t n_strong;
    size_t *strong;
    float *changes; /* [set]: the maps u */

    pbi_law law;
    /* The standard deviation of a site's amount. It scales the maps w, so z has the variance 1. */
    double deviation;
} pbi_prepared;

/* With `is_test`, for pb_model_evidence(), it takes the other half's change and adds the guards. */
pb_status pbi_prepare_half(pbi_prepared *prepared, const pb_model *model, int half, bool is_test,
                           const pb_options *options, pbi_bag *bag);

/* The sums of copies of the map u of `set` that make the change's channels. */
pbi_copies pbi_change_copies(const pbi_prepared *prepared, size_t set);

/* The same for the mean, which goes to channel 0 as it is. */
extern const pbi_copies pbi_mean_copies;

#endif
