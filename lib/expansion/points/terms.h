/*
 * Sets of coefficients on the harmonics that a basis uses: [order][set][degree][cos, sin]. An
 * order's degrees run from its first to the basis' highest, and orders that it lacks are left out.
 */
#ifndef PBI_TERMS_H
#define PBI_TERMS_H

#include "project/recurrence.h"

typedef struct pbi_terms {
    const pb_basis *basis;
    size_t n_sets;
    size_t per_set; /* the terms of one set */
    size_t *starts; /* of each order, in terms of one set */
    double *values; /* [n_copies][per_set·n_sets] */
} pbi_terms;

size_t pbi_count_terms(const pb_basis *basis);

/* Room for n_copies tables. Release `starts` with pbi_free(). */
pb_status pbi_terms_new(const pb_basis *basis, size_t n_sets, size_t n_copies, pbi_terms *terms);

/* From and to coeffs[n_sets][size], through the blocks. A failure writes nothing. */
pb_status pbi_terms_from_coeffs(const pbi_terms *terms, const double *coeffs);
pb_status pbi_terms_to_coeffs(const pbi_terms *terms, double *coeffs);

static inline int pbi_first_degree(const pb_basis *basis, int order)
{
    return order > basis->min_degree ? order : basis->min_degree;
}

static inline bool pbi_has_mean(const pb_basis *basis)
{
    return basis->min_degree == 0 && pbi_has_order(basis, 0);
}

/* The terms of one set at an order. */
static inline size_t pbi_order_length(const pb_basis *basis, int order)
{
    return 2 * (size_t)(basis->max_degree + 1 - pbi_first_degree(basis, order));
}

/* Where a cosine is in a table. */
static inline size_t pbi_term_offset(const pbi_terms *terms, int order, size_t set, int degree)
{
    return terms->starts[order] * terms->n_sets + set * pbi_order_length(terms->basis, order) +
           2 * (size_t)(degree - pbi_first_degree(terms->basis, order));
}

/* The mean of a set over the sphere. */
static inline double pbi_mean_of(const pbi_terms *terms, size_t set)
{
    const pb_basis *basis = terms->basis;
    return pbi_has_mean(basis) ? basis->recurrence->orders[0].sectoral *
                                     terms->values[pbi_term_offset(terms, 0, set, 0)]
                               : 0;
}

#endif
