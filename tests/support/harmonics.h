/* Reference spherical harmonics of one degree, m = -l ... l, at a point that is not zero. */
#ifndef TESTS_HARMONICS_H
#define TESTS_HARMONICS_H

#include <complex.h>

/* S(l,m) */
void reference_harmonics(int degree, const double xyz[3], double *out);

/* Y(l,m) */
void reference_complex_harmonics(int degree, const double xyz[3], double complex *out);

#endif
