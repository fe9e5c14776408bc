/* What one image says about its particle's state, its corrections and its class. */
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

/* One thread's space. It must start as zeros. */
typedef struct pbi_inference {
    pbi_slicing slicing;
    size_t stride;
    float *products;     /* [column][column][re, im], of the blocks on and above the diagonal */
    float *coefficients; /* the same shape: what gives `explained` */
    float *amounts;      /* [lane][2], with margins */
    size_t *order;       /* of the columns in a small matrix */
    double *joint;       /* [stride][stride], and so are the next three */
    double *posterior;
    double *spare[2];
    double *mean; /* of the steps in the corrections, and then of z */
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

/* Sets the pose of `slicing`, and gives the corrections that it has. */
void pbi_correct_pose(pbi_slicing *slicing, const pbi_batch *batch, size_t image,
                      double *corrections);

/*
 * The next corrections, from their posterior. The best-fitting ones would not do, since images
 * that are aligned to the mean's noise make that noise grow. The residual at a draw has the same
 * law as at the true corrections, as in stochastic expectation-maximisation.
 */
void pbi_redraw(const double *last, const double *steps, pbi_dense covariance, uint64_t seed,
                double *drawn);

typedef struct pbi_classes {
    double log_likelihood;
    double good; /* the chances */
    double unposed;
} pbi_classes;

/*
 * From the log-likelihoods of a good image, of an unposed one and of each kind of contamination. It
 * also adds to the sums by which the classes' shares are fitted.
 */
pbi_classes pbi_classify(const pbi_scalars *scalars, const double *log_likelihoods, double weight,
                         pbi_totals *totals);

#endif
