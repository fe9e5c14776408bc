/*
 * The library recurs upward in l, in doubles. To share none of its errors, this recurs downward in
 * m, in long doubles, and takes the scale from the addition theorem. It needs only cot θ, so it
 * keeps its digits near the poles.
 */
#include "harmonics.h"

#include "support.h"

#include <math.h>
#include <stdlib.h>

static void scale(long double *values, int first, int last, long double factor)
{
    for (int m = first; m <= last; m++) {
        values[m] *= factor;
    }
}

/* A positive multiple of (-1)^m Y(l,m) at φ = 0, for m = 0 ... l, into zeros. */
static void unscaled_legendre(int l, long double rho, long double z, long double *p)
{
    if (rho == 0) {
        p[0] = z < 0 && l % 2 == 1 ? -1 : 1;
        return;
    }
    p[l] = 1;
    for (int m = l; m > 0; m--) {
        p[m - 1] = (2 * m * (z / rho) * p[m] - sqrtl((l - m) * (l + m + 1.0L)) * p[m + 1]) /
                   sqrtl((l + m) * (l - m + 1.0L));
        if (fabsl(p[m - 1]) > 1e100L) {
            scale(p, m - 1, l, 1 / fabsl(p[m - 1]));
        }
    }
}

void reference_harmonics(int degree, const double xyz[3], double *out)
{
    long double *p = calloc(degree + 2, sizeof *p);
    if (p == NULL) {
        abort();
    }
    const long double rho = hypotl(xyz[0], xyz[1]);
    unscaled_legendre(degree, rho, xyz[2], p);
    scale(p, 1, degree, sqrtl(2));
    long double sum = 0;
    for (int m = 0; m <= degree; m++) {
        sum += p[m] * p[m];
    }
    scale(p, 0, degree, sqrtl((2 * degree + 1) / (4 * acosl(-1) * sum)));

    const long double complex step = rho > 0 ? xyz[0] / rho + xyz[1] / rho * I : 1;
    long double complex phase = 1;
    for (int m = 0; m <= degree; m++) {
        out[degree - m] = (double)(p[m] * cimagl(phase));
        out[degree + m] = (double)(p[m] * creall(phase));
        phase *= step;
    }
    free(p);
}

void reference_complex_harmonics(int degree, const double xyz[3], double complex *out)
{
    double *real = new_doubles(2 * degree + 1);
    reference_harmonics(degree, xyz, real);
    out[degree] = real[degree];
    for (int m = 1; m <= degree; m++) {
        const double complex value = (real[degree + m] + real[degree - m] * I) / M_SQRT2;
        out[degree + m] = m % 2 == 0 ? value : -value;
        out[degree - m] = conj(value);
    }
    free(real);
}
