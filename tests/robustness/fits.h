/* The least models of each kind, with a pass over a few images for each. */
#ifndef TESTS_FITS_H
#define TESTS_FITS_H

#include "support/particles.h"

enum {
    FIT_SIDE = 8,
    MOST_KEPT = 64
};

typedef enum fit_kind {
    SURVEYING,
    WITH_SITES,
    WITH_MODES,
    RIGID,
    N_FIT_KINDS
} fit_kind;

typedef struct fits {
    particles particles;
    size_t n_kept;
    int kept[MOST_KEPT]; /* the subgroup of the change at sites */
    pb_model *models[N_FIT_KINDS];
    pb_pass *passes[N_FIT_KINDS];
} fits;

fits new_fits(const pb_group *group, pb_prior prior, const pb_options *options);
void free_fits(fits *made);

#endif
