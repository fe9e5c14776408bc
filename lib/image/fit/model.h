/*
 * The model of particle images that pb_model holds. Whitened by the noise, an image is
 *
 *     y = P(mean + Σ_k z_k·w_k) + Nη + noise
 *
 * P projects a map at the image's pose and applies its CTF. The mean has the symmetry of the group.
 * The maps w are sums of symmetry copies of a few maps u, the change, and z is the particle's
 * state. N has the image's derivatives by its seven corrections, and η is the error in those.
 *
 * A model has three parts: the setting, which a whole fit shares (setting.h); the form of its
 * change (change.h); and the numbers that are fitted, which are listed here. Each half of the
 * images has its own mean and change. The halves share only what does not depend on the change,
 * such as the noise, so one half's images are an independent test of the other half's change.
 *
 * A fit alternates two things. A pass (pass.c) sums the log-likelihood and its gradient over the
 * images, each of which is solved in inference_kernel.c. A step (step.c) makes the next model from
 * those sums. The first pass, the survey, only measures the images' power and how evenly their
 * views cover Fourier space.
 */
#ifndef PBI_MODEL_H
#define PBI_MODEL_H

#include "image/fit/change.h"

/*
 * Where each correction starts among the seven. The first three are a rotation vector, in radians.
 * Then come a shift, in pixels; the logarithm of the contrast; and the damping, which is the
 * exponent by which a B-factor lowers the highest frequency that may be used.
 */
enum {
    PBI_SHIFT = 3,
    PBI_CONTRAST = 5,
    PBI_DAMPING = 6
};

/* The largest size of each correction, and the standard deviation that its prior starts with. */
extern const double pbi_correction_bounds[PB_CORRECTION_COUNT];
extern const double pbi_first_deviations[PB_CORRECTION_COUNT];

enum {
    PBI_UNPOSED,
    PBI_CONTAMINATED,
    PBI_OUTLIER_CLASSES
};

/* The model's single numbers. All are doubles, since the struct is exported as an array of them. */
typedef struct pbi_scalars {
    double steps; /* of the mean so far; 0 before the survey. It also seeds the random draws */
    double count; /* of the images in a half */
    double variances[PB_CORRECTION_COUNT];
    /*
     * The images' average contrast and damping, which steps have moved into the mean map. Callers'
     * corrections still include them, so they are subtracted before use.
     */
    double centre[PB_CORRECTION_COUNT];
    double shares[PBI_OUTLIER_CLASSES];
    double kinds[PBI_CONTAMINATIONS]; /* the shares within the contaminated images */
    /* Whether the size of the change and its law have been fitted. */
    double is_tuned;
    double is_crossed; /* whether each half has the other's change, of a fixed shape */
} pbi_scalars;

struct pb_model {
    pbi_owners owners;
    pbi_setting *setting;
    pbi_change *change; /* NULL for rigid particles */
    size_t bytes;       /* without the setting and the change */
    float *anisotropy;  /* of the views (equalise.h); it is derived from `coverage` */

    /*
     * The fitted numbers lie in one array of `size` doubles, in this order. The part before
     * `changes` has the same layout whatever the change is.
     */
    size_t size;
    pbi_scalars *scalars;
    double *weights; /* [shell]: the mean of PᵀP */
    /*
     * [shell]: for modes, `weights` when they started; for sites, the prior variance of a
     * coefficient.
     */
    double *penalty;
    double *spectrum; /* [shell]: the power of a coefficient of the mean */
    double *noise;    /* [a, b][optics][frequency]: the variance is a + b·filter² */
    double *coverage; /* the coefficients of the backprojection of the filters' squares */
    double *means[2];
    double *changes[2]; /* [set][coefficient], where a set is the coefficients of one map u */
    double *values[2];  /* the parameters of the sites' law (law.h) */
};

/*
 * A copy of `model` with the given form of change. If that is not the model's own, the coefficients
 * of the change and the values of its law start as 0.
 */
pb_status pbi_model_copy(const pb_model *model, pbi_change *change, const pb_options *options,
                         pb_model **copy);

/*
 * Gives `made` to the caller if `status` is PB_OK, its numbers are finite and the job is not
 * cancelled. Otherwise it frees the model.
 */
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

/*
 * The anisotropy by which the change is equalised. It is NULL if the modes are those of a larger
 * group: the filter has only the model's symmetry, so it would mix their irreps.
 */
const float *pbi_change_anisotropy(const pb_model *model);

/* The map u of one set of coefficients: synthesised, equalised, and multiplied by the support. */
pb_status pbi_change_map(const pb_model *model, const double *coeffs, float *map,
                         const pb_options *options);

/*
 * The adjoint of pbi_change_map(), from a gradient in voxels to one in coefficients. It overwrites
 * `map`.
 */
pb_status pbi_change_gradient(const pb_model *model, float *map, double *coeffs,
                              const pb_options *options);

/*
 * The signal-to-noise ratio that one mode, or the change at one site, has in an average image:
 * Σ weight·coefficient², where the weight is the mean of PᵀP at the coefficient's frequency.
 */
double pbi_strength(const pb_model *model, const double *changes, const pbi_state_block *block);

/* Multiplies each mode by (d/order) to this power, where d is the dimension of its irrep. */
void pbi_scale_modes(const pbi_change *change, double power, double *changes);

#endif
