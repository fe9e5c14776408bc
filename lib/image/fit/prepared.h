/* One half's model, made ready for its images: its maps on the wedge, and its law. */
#ifndef PBI_PREPARED_H
#define PBI_PREPARED_H

#include "image/fit/law.h"
#include "image/fit/model.h"

enum {
    PBI_BLOCK_CHANNELS =
        8,                /* complex numbers, which every instruction set takes in whole vectors */
    PBI_SPHERE_STEPS = 16 /* of the spherical average's transform, from node to node */
};

/* A node's lanes are the mean, the maps of the change, and any guards. */
typedef struct pbi_prepared {
    const pb_model *model;
    int half;
    bool is_test;
    size_t n_states;
    size_t n_guards;
    size_t n_channels; /* padded */
    float *nodes;      /* [node][lane][re, im] */
    /* Γ(g) is block diagonal. [element][-reach ... reach][lane][2]: the entry so far to the right.
     */
    size_t reach;
    float *bands;
    size_t *inverses; /* of the elements */
    float *sphere;    /* the transform of the mean's spherical average, by |k| */
    float *noise;     /* [optics][a, b][padded] */
    /* The maps that count in the derivatives by the corrections. */
    size_t n_strong;
    size_t *strong;
    float *changes; /* [set]: the maps u */

    pbi_law law;
    double
        deviation; /* of a site's amount; the maps are scaled by it, so that z has the variance 1 */
} pbi_prepared;

/* For a test it has the other half's change, and the guards. */
pb_status pbi_prepare_half(pbi_prepared *prepared, const pb_model *model, int half, bool is_test,
                           const pb_options *options, pbi_bag *bag);

/* How one of the maps u gives the lanes. */
pbi_copies pbi_change_copies(const pbi_prepared *prepared, size_t set);

/* The mean is its own only copy. */
extern const pbi_copies pbi_mean_copies;

#endif
