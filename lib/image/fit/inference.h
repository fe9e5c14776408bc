/*
 * The posterior of one image: of its particle's state z, of its corrections, and of its class,
 * which is good, unposed or contaminated. inference_kernel.c has the formulas.
 */
#ifndef PBI_INFERENCE_H
#define PBI_INFERENCE_H

#include "image/fit/slicing.h"
#include "image/fit/sums.h"

/* The arguments of pb_pass_add(). */
typedef struct pbi_batch {
    size_t n_images;
    const double *poses;
    const float *filters;
    const float *images;
    const int *optics;
    const double *weights;
    const double *corrections;
    double *out;     /* the estimates or the evidence, or NULL */
    size_t out_size; /* for each image */
} pbi_batch;

pb_status pbi_check_batch(const pb_model *model, int half, const pbi_batch *batch);

/* One thread's work space. Its memory must start as zeros. */
typedef struct pbi_inference {
    pbi_slicing slicing;
    size_t stride;
    /*
     * [column][column][2]: Σ re·re and Σ im·im over the samples, in the blocks on and above the
     * diagonal.
     */
    float *products;
    float *coefficients; /* the same shape: the columns times this are `explained` */
    float *amounts;      /* [channel][2], with margins: the amount of each map, twice */
    size_t *order;       /* the column that each row of a small matrix stands for */
    double *joint;       /* [stride][stride], and so are the next three */
    double *posterior;
    double *spare[2];
    double *mean; /* the posterior mean of η, and then of z */
    pbi_amounts sites;
} pbi_inference;

void pbi_inference_reserve(pbi_inference *work, const pbi_prepared *prepared, pbi_arena *arena);

/* Adds an image to the sums and to the gradient's nodes, and writes any estimates. */
typedef void pbi_add_image_fn(pbi_inference *work, const pbi_batch *batch, size_t image,
                              const pbi_sums *sums, float *nodes);
PBI_DECLARE_KERNELS(pbi_add_image_fn, pbi_add_image);

/* Writes an image's evidence. */
typedef void pbi_test_image_fn(pbi_inference *work, const pbi_batch *batch, size_t image);
PBI_DECLARE_KERNELS(pbi_test_image_fn, pbi_test_image);

/*
 * Applies an image's corrections to its pose, and sets `slicing` to the result. `corrections` gets
 * them as they were applied: less the model's centre, and within their bounds.
 */
void pbi_correct_pose(pbi_slicing *slicing, const pbi_batch *batch, size_t image,
                      double *corrections);

/*
 * Draws the next corrections from their posterior, whose mean is last + steps. The best-fitting
 * ones would align each image to the noise in the mean map, and so make that noise grow. The
 * residual at a draw has the same distribution as at the true corrections, as in stochastic
 * expectation-maximisation.
 */
void pbi_redraw(const double *last, const double *steps, pbi_dense covariance, uint64_t seed,
                double *drawn);

typedef struct pbi_classes {
    double log_likelihood;
    double good; /* the posterior chances of two of the three classes */
    double unposed;
} pbi_classes;

/*
 * Classifies an image by Bayes' rule. `log_likelihoods` are those of a good image, of an unposed
 * one and of each kind of contamination. It also adds to the sums from which the classes' shares
 * are fitted.
 */
pbi_classes pbi_classify(const pbi_scalars *scalars, const double *log_likelihoods, double weight,
                         pbi_totals *totals);

#endif
