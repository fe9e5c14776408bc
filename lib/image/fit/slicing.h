/*
 * The work on one image's samples, in single precision. A sample is one frequency of the image. All
 * values are whitened by the noise, and the image is shifted back to the centre. Each sample has
 * one row of a complex matrix, whose columns are
 *
 *     the seven derivatives N, the residual r = y - P·mean, the slices B = P·w, any guards
 *
 * From the residual on, the columns match the channels of a node (prepared.h). samples_kernel.c has
 * the steps that take a vector of samples at a time, and channels_kernel.c those that take a vector
 * of channels.
 */
#ifndef PBI_SLICING_H
#define PBI_SLICING_H

#include "image/fit/prepared.h"

enum {
    PBI_RESIDUAL = PB_CORRECTION_COUNT,
    PBI_FIRST_STATE = PBI_RESIDUAL + 1,
    /* Floats around an array, into which a product with Γ may read. */
    PBI_ROW_MARGIN = 2 * PBI_BLOCK_CHANNELS
};

typedef struct pbi_sample_tile {
    float weights[3][PBI_ASU_TAPS][PBI_TILE]; /* of the stencil, along each axis */
    float slopes[3][PBI_ASU_TAPS][PBI_TILE];  /* their derivatives */
    /* The sample's frequency is k = sign·R_element·place, with `place` in the asymmetric unit. */
    float place[3][PBI_TILE];
    float sign[PBI_TILE];
    int32_t element[PBI_TILE];
    /* Where each row of the stencil starts among the nodes' floats: [z][y], with a spare y. */
    uint32_t rows[PBI_TILE][PBI_ASU_TAPS][4];

    float given_filter[PBI_TILE];
    float variance[PBI_TILE];
    float filter[PBI_TILE];   /* whitened, with the contrast and the damping; 0 if not used */
    float radius[PBI_TILE];   /* |k|, in nodes */
    float exponent[PBI_TILE]; /* (|k|/highest |k|)², which the damping multiplies */
    float image[2][PBI_TILE];
    float squares[PBI_TILE]; /* |rest|², of the residual that the fit leaves */
    float freedom[PBI_TILE]; /* of the rest: 2, less what the fit has used */
} pbi_sample_tile;

typedef struct pbi_slicing {
    const pbi_prepared *prepared;
    size_t n_tiles;
    size_t n_columns; /* padded */
    pbi_sample_tile *tiles;
    float *columns;   /* [sample][column][re, im] */
    float *explained; /* the same shape: AC and the rest, as in inference_kernel.c */
    /* [PBI_TILE][channel][re, im], with margins: a tile in the asymmetric unit. */
    float *node_values;
    /*
     * For each element whose `is_ready` is set: the channels' amounts in the asymmetric unit, and
     * the matrix that takes the derivatives by a turn back from there.
     */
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
    double log_variances; /* the sum of log(noise variance) over those samples */
} pbi_located;

/*
 * Locates each sample in the asymmetric unit, and fills the tiles with its stencil, its filter and
 * its whitened value. `filters` may be NULL.
 */
typedef pbi_located pbi_locate_samples_fn(const pbi_slicing *work, const float *filters,
                                          const float *image);
PBI_DECLARE_KERNELS(pbi_locate_samples_fn, pbi_locate_samples);

/*
 * The 5×5 inner products for an unposed image: of the derivatives by the two shifts, the contrast
 * and the damping, and of the image less the slice of the mean's spherical average.
 */
typedef void pbi_unposed_products_fn(const pbi_slicing *work, pbi_dense products);
PBI_DECLARE_KERNELS(pbi_unposed_products_fn, pbi_unposed_products);

/*
 * Sets the tiles' `squares` and `freedom` from `explained`. sums[0] gets the totals of both. For
 * each kind of contamination, with the relative noise v, sums[1 + kind] gets Σ squares/v and
 * Σ freedom·log v.
 */
typedef void pbi_measure_rest_fn(const pbi_slicing *work, float scale, double (*sums)[2]);
PBI_DECLARE_KERNELS(pbi_measure_rest_fn, pbi_measure_rest);

/* Adds to the sums of the noise for the image's optics group, and to those by shell. */
typedef void pbi_add_spectra_fn(const pbi_slicing *work, double weight, double *noise,
                                double *shells);
PBI_DECLARE_KERNELS(pbi_add_spectra_fn, pbi_add_spectra);

/* Writes the columns from the residual on. */
typedef void pbi_interpolate_columns_fn(const pbi_slicing *work);
PBI_DECLARE_KERNELS(pbi_interpolate_columns_fn, pbi_interpolate_columns);

/*
 * Writes N, the derivatives of the image of Σ amount·map. `amounts` is [channel][2], with margins.
 */
typedef void pbi_differentiate_fn(const pbi_slicing *work, const float *amounts);
PBI_DECLARE_KERNELS(pbi_differentiate_fn, pbi_differentiate);

/*
 * Spreads weight·(rest·amounts - explained) of each sample and channel onto the gradient's `nodes`.
 * The rest is read from the residual's column of `explained`.
 */
typedef void pbi_spread_gradient_fn(const pbi_slicing *work, const float *amounts, float weight,
                                    float *nodes);
PBI_DECLARE_KERNELS(pbi_spread_gradient_fn, pbi_spread_gradient);

/*
 * The matrix product out[i][j] = Σ_k left[i][k]·right[k][j] on pairs of floats. The first floats of
 * the pairs are multiplied with each other, and so are the second ones: it is not a complex
 * product.
 */
typedef struct pbi_pair_product {
    size_t rows; /* a multiple of 8 */
    size_t inner;
    size_t width; /* in floats, a multiple of 16 */
    const float *left;
    size_t left_steps[2]; /* along i and k */
    const float *right;
    float *out;
    size_t stride; /* between the rows of `right`, and of `out` */
} pbi_pair_product;

typedef void pbi_multiply_pairs_fn(const pbi_pair_product *product);
PBI_DECLARE_KERNELS(pbi_multiply_pairs_fn, pbi_multiply_pairs);

#endif
