/* A basis' arrays, and what they should hold. Release each array with free(). */
#ifndef TESTS_BASES_H
#define TESTS_BASES_H

#include "support.h"

/* The accuracy that the library promises at a degree. */
double tolerance_at(int degree);

pb_basis *new_basis_of(const pb_group *group, int min_degree, int max_degree, int irrep);

/* Runs a check once for each kind of kernel that this processor has, chosen by POLYBASIS_ISA. */
void for_each_isa(void (*check)(void));

/* From pb_basis_coeffs(). */
double *new_basis_coeffs(const pb_basis *basis, int degree, int irrep, pb_harmonics harmonics)
    __attribute__((returns_nonnull));

/* From pb_eval(). */
double *new_basis_values(const pb_basis *basis, size_t n_points, const double *xyz)
    __attribute__((returns_nonnull));

/* pb_eval() gives the coefficients times the reference harmonics. */
void assert_values_match_coeffs(const pb_basis *basis, size_t n_points, const double *xyz);

/* F(R_g⁻¹ x) = Γ(g)ᵀ F(x), for every element, copy and point. */
void assert_transformation_law(const pb_basis *basis, size_t n_points, const double *xyz);

#endif
