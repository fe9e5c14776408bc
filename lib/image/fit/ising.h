/*
 * The moments of amounts a = 0 or 1 with the log-chance Σ E_ii a_i + Σ_{i<j} E_ij a_i a_j, alone
 * and with an image's log-likelihood. With few sites all states are summed over. With more they are
 * sampled, from fixed random numbers, so that a result can be repeated.
 */
#ifndef PBI_ISING_H
#define PBI_ISING_H

#include "base/bag.h"
#include "image/fit/dense.h"

enum {
    PBI_MOST_SUMMED_SITES = 12,
    PBI_CHAINS = 32,         /* of Gibbs sampling, side by side */
    PBI_PRIOR_BATCHES = 512, /* of such chains; the prior's errors shift all images' scores alike */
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

/* Lists the occupied sites of one state, or of one draw, and gives its weight. */
double pbi_ising_state(const pbi_ising *ising, size_t state, size_t *occupied, size_t *count);

/* Its log-likelihood is Σ fields·a - Σ_{i<j} M·a·a. */
typedef struct pbi_ising_image {
    const double *fields;
    pbi_dense information;
    uint64_t seed;
    void *scratch;
} pbi_ising_image;

/* In bytes. */
size_t pbi_ising_scratch(size_t count);

/* The log-evidence; E[aaᵀ], with the stride of M; and the chances of 0, 1, 2... occupied sites. */
typedef double pbi_ising_posterior_fn(const pbi_ising *ising, const pbi_ising_image *image,
                                      double *products, double *counts);
pbi_ising_posterior_fn pbi_ising_posterior;
PBI_DECLARE_KERNELS(pbi_ising_posterior_fn, pbi_anneal);

/* Fills in the draws. `scratch` is as for an image. */
typedef void pbi_draw_prior_fn(const pbi_ising *ising, double *products, void *scratch);
PBI_DECLARE_KERNELS(pbi_draw_prior_fn, pbi_draw_prior);

#endif
