/*
 * Sets of coefficients on the harmonics that a basis uses, in the order in which a sweep yields
 * them: [degree][family][panel of sets][order][cos, sin][set in the panel]. Degrees without
 * functions are left out, and a sine carries its order's sine_sign.
 */
#ifndef PBI_TERMS_H
#define PBI_TERMS_H

#include "project/basis.h"

typedef struct pbi_terms {
    const pb_basis *basis;
    size_t n_sets;
    size_t per_set; /* the terms of one set */
    size_t *starts; /* of each degree, in terms of one set */
    double *values; /* [n_copies][per_set·n_sets] */
} pbi_terms;

size_t pbi_count_terms(const pb_basis *basis);

/* Room for n_copies tables. Release `starts` with pbi_free(). */
pb_status pbi_terms_new(const pb_basis *basis, size_t n_sets, size_t n_copies, pbi_terms *terms);

/* From and to coeffs[n_sets][size], through the blocks. A failure writes nothing. */
pb_status pbi_terms_from_coeffs(const pbi_terms *terms, const double *coeffs);
pb_status pbi_terms_to_coeffs(const pbi_terms *terms, double *coeffs);

/* The sets in the panel that starts at a set. */
static inline int pbi_set_panel_width(size_t n_sets, size_t first_set)
{
    return n_sets - first_set < PBI_PANEL ? (int)(n_sets - first_set) : PBI_PANEL;
}

/* Where the panel that starts at a set is in a table. */
static inline size_t pbi_panel_offset(const pbi_terms *terms, int degree, int family,
                                      size_t first_set)
{
    const int *n_orders = terms->basis->degrees[degree].n_orders;
    size_t start = terms->starts[degree];
    for (int f = 0; f < family; f++) {
        start += 2 * (size_t)n_orders[f];
    }
    return start * terms->n_sets + first_set * 2 * (size_t)n_orders[family];
}

#endif
