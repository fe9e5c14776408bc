/* Spherical Bessel functions of the first kind and their zeros. Each call costs O(degree). */
#ifndef PBI_BESSEL_H
#define PBI_BESSEL_H

#include <stddef.h>

/* j_degree(x), for any finite x. */
double pbi_bessel(int degree, double x);

/* The positive zeros of j_degree, counted from 0. */
double pbi_bessel_zero(int degree, size_t index);

/* The number of positive zeros up to the limit. */
size_t pbi_bessel_zero_count(int degree, double limit);

/* The degree from which on J_degree and j_degree stay below 1e-6 of their peaks, up to this x. */
int pbi_bessel_reach(double x);

#endif
