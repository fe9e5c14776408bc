#include "harmonics.h"

#include <math.h>

/* From the normalised P(m,m) = start·2^exponent up to P(l,m). The start may underflow a double. */
static double legendre(int degree, int m, double z, double start, int exponent)
{
    double before = 0;
    double value = start;
    double last_step = 0;
    for (int l = m + 1; l <= degree; l++) {
        const double step = sqrt((double)(l * l - m * m) / (4.0 * l * l - 1));
        const double next = (z * value - last_step * before) / step;
        before = value;
        value = next;
        last_step = step;
        if (fabs(value) > 0x1p500) {
            value *= 0x1p-500;
            before *= 0x1p-500;
            exponent += 500;
        }
    }
    return ldexp(value, exponent);
}

void complex_harmonics(int degree, const double xyz[3], double *out)
{
    const double sine = hypot(xyz[0], xyz[1]);
    const double azimuth = atan2(xyz[1], xyz[0]);
    double start = sqrt(0.25 / M_PI);
    int exponent = 0;
    for (int m = 0; m <= degree; m++) {
        const double size = legendre(degree, m, xyz[2], start, exponent);
        const double sign = m % 2 == 0 ? 1 : -1;
        double *minus = out + 2 * (degree - m);
        double *plus = out + 2 * (degree + m);
        minus[0] = size * cos(m * azimuth);
        minus[1] = -size * sin(m * azimuth);
        plus[0] = sign * minus[0];
        plus[1] = -sign * minus[1];
        int shift;
        start = frexp(start * sine * sqrt((2 * m + 3.0) / (2 * m + 2)), &shift);
        exponent += shift;
    }
}
