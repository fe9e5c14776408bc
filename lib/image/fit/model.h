/*
 * A model is a setting, the form of a change, and the numbers that steps fit. The halves share only
 * what does not depend on the change, so either half can judge the other's.
 */
#ifndef PBI_MODEL_H
#define PBI_MODEL_H

#include "image/fit/change.h"

/*
 * The corrections: a rotation vector, in radians; a shift, in voxels; the logarithm of the
 * contrast; and the exponent by which a B-factor damps the highest frequency that may be used.
 */
enum {
    PBI_SHIFT = 3,
    PBI_CONTRAST = 5,
    PBI_DAMPING = 6
};

extern const double pbi_correction_bounds[PB_CORRECTION_COUNT];
extern const double pbi_first_deviations[PB_CORRECTION_COUNT];

enum {
    PBI_UNPOSED,
    PBI_CONTAMINATED,
    PBI_OUTLIER_CLASSES
};

/* Doubles alone, as it is exported. */
typedef struct pbi_scalars {
    double steps; /* of the mean so far, which seed the draws; the first follows the survey */
    double count; /* of the images in a half */
    double variances[PB_CORRECTION_COUNT];
    /* Of the corrections that callers hold. The mean has taken it over, so it is subtracted. */
    double centre[PB_CORRECTION_COUNT];
    double shares[PBI_OUTLIER_CLASSES];
    double kinds[PBI_CONTAMINATIONS]; /* the shares within the contaminated images */
    double is_tuned;                  /* whether its law has been fitted */
    double is_crossed; /* whether each half has the other's change, of a fixed shape */
} pbi_scalars;

struct pb_model {
    pbi_owners owners;
    pbi_setting *setting;
    pbi_change *change; /* NULL for rigid particles */
    size_t bytes;       /* without those two */
    float *anisotropy;  /* from the coverage, after the survey */

    /* One array, whose part up to the changes does not depend on the change's form. */
    size_t size;
    pbi_scalars *scalars;
    double *weights;  /* [shell]: the mean of PᵀP */
    double *penalty;  /* [shell]: for modes, the weights at their start; for sites, a variance */
    double *spectrum; /* [shell]: the power of a coefficient of the mean */
    double *noise;    /* [a, b][optics][frequency] */
    double *coverage; /* the coefficients of the backprojection of the filters' squares */
    double *means[2];
    double *changes[2]; /* [set][coefficient] */
    double *values[2];  /* of the law */
};

/* A copy of `model` with this change, whose numbers are 0 unless it is the model's own. */
pb_status pbi_model_copy(const pb_model *model, pbi_change *change, const pb_options *options,
                         pb_model **copy);

/* Hands a model to the caller if the status and the job's end are fine, and frees it otherwise. */
pb_status pbi_model_finish(pb_status status, const pbi_job *job, pb_model *made, pb_model **model);

static inline size_t pbi_state_count(const pb_model *model)
{
    return model->change == NULL ? 0 : model->change->n_states;
}

static inline size_t pbi_set_count(const pb_model *model)
{
    return model->change == NULL ? 0 : model->change->n_sets;
}

static inline bool pbi_has_sites(const pb_model *model)
{
    return model->change != NULL && model->change->has_sites;
}

/* What evens the change. The irreps of a larger group would be mixed by it, so they have none. */
const float *pbi_change_anisotropy(const pb_model *model);

/* The map u of one set of coefficients: evened, and within the support. */
pb_status pbi_change_map(const pb_model *model, const double *coeffs, float *map,
                         const pb_options *options);

/* The adjoint, which overwrites the map. */
pb_status pbi_change_gradient(const pb_model *model, float *map, double *coeffs,
                              const pb_options *options);

/* The mean of PᵀP on one mode or on one site's change: its signal-to-noise ratio in an image. */
double pbi_strength(const pb_model *model, const double *changes, const pbi_state_block *block);

/* Multiplies each mode by (d/order) to this power. */
void pbi_scale_modes(const pbi_change *change, double power, double *changes);

#endif
