/*
 * The prior distribution, or law, of a change at sites. The amount a_i at site i is 0 or 1. The
 * state is z = a - E[a], so that the average particle is the mean map. A law's parameters are its
 * values:
 *
 * - PB_PRIOR_ONE_SITE has one: the share of the particles that have the change, at any site alike.
 * - PB_PRIOR_EACH_SITE has h, the couplings J, and c, in the Ising law
 *
 *     log P(a) = h·Σ a_i + Σ_{i<j} J[class of i, j]·(a_i - c)(a_j - c) + constant
 *
 * c is not fitted. It is near the occupancy, so that a coupling hardly changes the occupancy.
 *
 * An image's scores are the derivatives of its log-evidence: by the logarithm of the change's size,
 * by each value, and by an offset, which adds the change to the mean at all sites. Newton's method
 * takes the sum of their outer products for the curvature (Berndt, Hall, Hall and Hausman, 1974).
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
    /* [value]: the prior mean of the statistic that the value multiplies in log P. */
    double *expected;
} pbi_law;

size_t pbi_law_value_count(const pbi_sites *sites, pb_prior prior);

/*
 * Writes the values of starting guess number `index`. False if there are fewer guesses than that.
 */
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

/* The doubles in a sum of scores: the n_values + 2 scores, and then their outer products. */
static inline size_t pbi_score_sum_count(size_t n_values)
{
    return (n_values + 2) * (n_values + 3);
}

void pbi_add_scores(size_t n_values, const double *scores, double weight, double *sums);

/*
 * The penalty of a Gaussian prior on the couplings, which keeps them finite if sites always agree.
 */
double pbi_law_penalty(const pbi_law *law);

/*
 * Newton's step from a sum of scores, times `length`. It gives a factor for the change's size, the
 * next values, and the offset, which is held at 0 if its pointer is NULL. `pull` is the derivative
 * of the maps' penalty by the logarithm of the size.
 */
pb_status pbi_law_step(const pbi_law *law, const double *sums, double pull, double length,
                       double *factor, double *values, double *offset);

/*
 * Writes PB_FIGURE_SITES. `law` has the mean of the halves' values, and `sums` each half's scores.
 */
pb_status pbi_law_figures(const pbi_law *law, const double *const sums[2], double *out);

#endif
