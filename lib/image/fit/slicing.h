/*
 * The work on one image's samples, in single precision. All is whitened, and the image is shifted
 * back to the centre. Each sample has a row of complex numbers, its **columns**:
 *
 *     the seven derivatives N, the residual r = y - P·mean, the slices B = Pw, any guards
 *
 * From the residual on, those are the lanes of a node.
 */
#ifndef PBI_SLICING_H
#define PBI_SLICING_H

#include "image/fit/prepared.h"

enum {
    PBI_RESIDUAL = PB_CORRECTION_COUNT,
    PBI_FIRST_STATE = PBI_RESIDUAL + 1,
    PBI_ROW_MARGIN = 2 * PBI_BLOCK_CHANNELS /* floats, over which a band may read */
};

typedef struct pbi_sample_tile {
    float weights[3][PBI_ASU_TAPS][PBI_TILE]; /* along each axis */
    float slopes[3][PBI_ASU_TAPS][PBI_TILE];  /* their derivatives */
    /* The sample is at k = sign·R_element·place. */
    float place[3][PBI_TILE];
    float sign[PBI_TILE];
    int32_t element[PBI_TILE];
    /* Where each row of the stencil starts among the nodes' floats: [z][y], with a spare y. */
    uint32_t rows[PBI_TILE][PBI_ASU_TAPS][4];

    float given_filter[PBI_TILE];
    float variance[PBI_TILE];
    float filter[PBI_TILE];   /* whitened, with the contrast and the damping; 0 if not used */
    float radius[PBI_TILE];   /* |k|, in nodes */
    float exponent[PBI_TILE]; /* of the damping */
    float image[2][PBI_TILE];
    float squares[PBI_TILE]; /* of the residual that is left, over both parts */
    float freedom[PBI_TILE]; /* its degrees of freedom */
} pbi_sample_tile;

typedef struct pbi_slicing {
    const pbi_prepared *prepared;
    size_t n_tiles;
    size_t n_columns; /* padded */
    pbi_sample_tile *tiles;
    float *columns;     /* [sample][column][re, im] */
    float *explained;   /* the same shape: the columns times the posterior's covariance */
    float *node_values; /* [PBI_TILE + 1][lanes][re, im], with margins */
    /* For each element, once it is met: the amounts of the lanes, and a matrix for the turns. */
    float *amounts;
    float (*turn_matrices)[9];
    bool *is_ready;

    float axes[2][3]; /* the pose's P after its correction, from frequencies to nodes */
    float shift[2];
    float contrast;
    float damping;
    double jacobian[9]; /* from a step in the rotation vector to a turn */
    const float *noise;
} pbi_slicing;

typedef struct pbi_located {
    double freedom;       /* twice the samples that are used */
    double log_variances; /* their sum over those */
} pbi_located;

/* Fills the tiles, with the whole image as the residual. `filters` may be NULL. */
typedef pbi_located pbi_locate_samples_fn(const pbi_slicing *work, const float *filters,
                                          const float *image);
PBI_DECLARE_KERNELS(pbi_locate_samples_fn, pbi_locate_samples);

/* The products of the image less the spherical average's, and of its derivatives: see the source.
 */
typedef void pbi_unposed_products_fn(const pbi_slicing *work, pbi_dense products);
PBI_DECLARE_KERNELS(pbi_unposed_products_fn, pbi_unposed_products);

/* From `explained`, the tiles' squares and freedom. `sums` [1 + kinds][2]: see the source. */
typedef void pbi_measure_rest_fn(const pbi_slicing *work, float scale, double (*sums)[2]);
PBI_DECLARE_KERNELS(pbi_measure_rest_fn, pbi_measure_rest);

/* Adds to the sums of the noise for the image's optics group, and to those by shell. */
typedef void pbi_add_spectra_fn(const pbi_slicing *work, double weight, double *noise,
                                double *shells);
PBI_DECLARE_KERNELS(pbi_add_spectra_fn, pbi_add_spectra);

/* Writes the columns from the residual on. */
typedef void pbi_interpolate_columns_fn(const pbi_slicing *work);
PBI_DECLARE_KERNELS(pbi_interpolate_columns_fn, pbi_interpolate_columns);

/* Writes N, for the particle that has these `amounts` [lanes][2], with margins, of each lane. */
typedef void pbi_differentiate_fn(const pbi_slicing *work, const float *amounts);
PBI_DECLARE_KERNELS(pbi_differentiate_fn, pbi_differentiate);

/* Adds the gradient rest·amounts - explained to the nodes, where rest is in the residual's place.
 */
typedef void pbi_spread_gradient_fn(const pbi_slicing *work, const float *amounts, float weight,
                                    float *nodes);
PBI_DECLARE_KERNELS(pbi_spread_gradient_fn, pbi_spread_gradient);

/* out[i] = Σ_k left[i][k]·right[k], part by part, for rows `right` and `out` of pairs. */
typedef struct pbi_pair_product {
    size_t rows; /* a multiple of 8 */
    size_t inner;
    size_t width; /* in floats, a multiple of 16 */
    const float *left;
    size_t left_steps[2]; /* along i and k */
    const float *right;
    float *out;
    size_t stride; /* of those two */
} pbi_pair_product;

typedef void pbi_multiply_pairs_fn(const pbi_pair_product *product);
PBI_DECLARE_KERNELS(pbi_multiply_pairs_fn, pbi_multiply_pairs);

#endif
