/*
 * The laws of the amounts a = 0 or 1 of a change at its sites. The state is z = a - E[a], so that
 * the mean of the particles stays the mean map.
 *
 * One site: the one value is the share of the particles that have the change, anywhere alike.
 *
 * Each site: log P(a) = h·Σ a_i + Σ_{i<j} J[class of i, j]·(a_i - c)(a_j - c) + constant. The
 * values are h, the couplings J, and c. That is not fitted: it is near the occupancy, so that a
 * coupling hardly changes the occupancy.
 *
 * An image's **scores** are the derivatives of its log-evidence by the logarithm of the change's
 * size, by the values, and by an offset that adds the change to the mean at all sites. Newton's
 * method takes the sum of their outer products for the curvature (Berndt, Hall, Hall and Hausman).
 */
#ifndef PBI_LAW_H
#define PBI_LAW_H

#include "image/fit/dense.h"
#include "image/fit/ising.h"
#include "image/fit/sites.h"

typedef struct pbi_law {
    const pbi_sites *sites;
    pb_prior prior;
    size_t n_values;
    double *values;
    double chance; /* E[a] */
    pbi_ising ising;
    double *class_products; /* [class]: E[a_i a_j] */
    double *class_slopes;   /* [class][value]: their derivatives; class 0 has those of E[a] */
    double *expected;       /* [value]: of what the energy multiplies by it */
} pbi_law;

size_t pbi_law_value_count(const pbi_sites *sites, pb_prior prior);

/* Writes the values of one of several laws to start from, if there are so many. */
bool pbi_law_guess(const pbi_sites *sites, pb_prior prior, size_t index, double *values);

pb_status pbi_law_make(pbi_law *law, const pbi_sites *sites, pb_prior prior, const double *values,
                       pbi_isa isa, pbi_bag *bag);

/* One image's posterior. The matrices have the stride of `information`. */
typedef struct pbi_amounts {
    double log_evidence; /* log E exp(bᵀz - zᵀMz/2) */
    double *mean;        /* of z */
    double *covariance;
    double *scores; /* [values + 2] */
    double *counts; /* [sites + 1]: the chance that 0, 1, 2... sites have the change */
    void *scratch;
} pbi_amounts;

void pbi_amounts_reserve(pbi_amounts *amounts, pbi_arena *arena, size_t n_sites, size_t stride);

/* `information` is M, and b is the row after its last. The seed is for any sampling. */
void pbi_law_posterior(const pbi_law *law, pbi_dense information, uint64_t seed,
                       pbi_amounts *amounts);

/* Sums of scores have those, and then their outer products. */
static inline size_t pbi_score_sum_count(size_t n_values)
{
    return (n_values + 2) * (n_values + 3);
}

void pbi_add_scores(size_t n_values, const double *scores, double weight, double *sums);

/* A Gaussian prior on the couplings, which keeps them finite when sites always agree. */
double pbi_law_penalty(const pbi_law *law);

/*
 * A factor for the change, the next values, and an offset, which is held at 0 if it is NULL. `pull`
 * is what a penalty takes off the size's score.
 */
pb_status pbi_law_step(const pbi_law *law, const double *sums, double pull, double length,
                       double *factor, double *values, double *offset);

/* PB_FIGURE_SITES, at the mean of two halves' values and from the sums of each. */
pb_status pbi_law_figures(const pbi_law *law, const double *const sums[2], double *out);

#endif
