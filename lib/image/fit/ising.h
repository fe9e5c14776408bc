/*
 * The moments of an Ising law. The amount a_i at each site is 0 or 1, and
 *
 *     log P(a) = Σ_i E_ii·a_i + Σ_{i<j} E_ij·a_i·a_j + constant
 *
 * E is called the energies here, although a higher one is likelier. An image's log-likelihood has
 * the same form, so its posterior is an Ising law too. With few sites, all 2ⁿ states are summed.
 * With more they are sampled (gibbs_kernel.c), from fixed random numbers so that a result can be
 * repeated.
 */
#ifndef PBI_ISING_H
#define PBI_ISING_H

#include "base/bag.h"
#include "image/fit/dense.h"

enum {
    PBI_MOST_SUMMED_SITES = 12,
    PBI_CHAINS = 32, /* of Gibbs sampling, side by side */
    /*
     * Of chains that sample the prior. They are many, since an error in the prior's moments shifts
     * every image's score the same way.
     */
    PBI_PRIOR_BATCHES = 512,
    PBI_THRESHOLDS = 1 << 16
};

typedef struct pbi_ising {
    size_t count;
    pbi_isa isa;
    size_t n_states;     /* that pbi_ising_state() gives */
    double *log_chances; /* of all states, if they are summed */
    /* If they are sampled: */
    float *energies;   /* [count][count] */
    float *thresholds; /* [PBI_THRESHOLDS + PBI_CHAINS] draws from the logistic distribution */
    float *draws;      /* [batch][site][chain] */
} pbi_ising;

/* `energies` and the `products` E[aaᵀ] are [count][count]. */
pb_status pbi_ising_make(pbi_ising *ising, size_t count, const double *energies, pbi_isa isa,
                         double *products, pbi_bag *bag);

/*
 * Lists the occupied sites of one state, and returns its chance. If the law is sampled, the states
 * are draws, of equal weight.
 */
double pbi_ising_state(const pbi_ising *ising, size_t state, size_t *occupied, size_t *count);

/*
 * An image whose log-likelihood is Σ fields_i·a_i - Σ_{i<j} M_ij·a_i·a_j, with M the information.
 */
typedef struct pbi_ising_image {
    const double *fields;
    pbi_dense information;
    uint64_t seed;
    void *scratch;
} pbi_ising_image;

/* The bytes of scratch space that an image needs, for this number of sites. */
size_t pbi_ising_scratch(size_t count);

/*
 * Returns an image's log-evidence. `products` gets its posterior E[aaᵀ], with the stride of M, and
 * `counts` the chances of 0, 1, 2... occupied sites.
 */
typedef double pbi_ising_posterior_fn(const pbi_ising *ising, const pbi_ising_image *image,
                                      double *products, double *counts);
pbi_ising_posterior_fn pbi_ising_posterior;
PBI_DECLARE_KERNELS(pbi_ising_posterior_fn, pbi_anneal);

/* Samples the prior into ising->draws, and writes its E[aaᵀ]. `scratch` is as for an image. */
typedef void pbi_draw_prior_fn(const pbi_ising *ising, double *products, void *scratch);
PBI_DECLARE_KERNELS(pbi_draw_prior_fn, pbi_draw_prior);

#endif
