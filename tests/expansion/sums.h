/* What synthesis and its adjoint must do, whatever method they take. */
#ifndef TESTS_EXPANSION_SUMS_H
#define TESTS_EXPANSION_SUMS_H

#include "cases.h"

typedef struct batch {
    size_t n_sets;
    size_t n_points;
} batch;

double *new_synthesis(const pb_basis *basis, batch shape, const double *coeffs, const double *xyz)
    __attribute__((returns_nonnull));
double *new_adjoint(const pb_basis *basis, batch shape, const double *values, const double *xyz,
                    const double *weights) __attribute__((returns_nonnull));

/* The adjoint of the synthesis of random sets, at random points. */
double *there_and_back(const pb_basis *basis, uint64_t *seed, batch shape, size_t *length);

/* These two hold the results against plain sums of pb_eval(). */
basis_check check_values;
basis_check check_adjoint_terms;

/* Leaving out a few points changes no bit of the others' values. */
basis_check check_company;

/* <Sc, v> = <c, Sᵀv> for each set, on more points than any tile or chunk holds. */
basis_check check_adjoint_identity;

basis_check check_mean;

#endif
