/* The Kaiser-Bessel window and its Fourier transform, in closed form. */
#include "fourier/kaiser.h"

#include <math.h>

long double pbi_bessel_i0(long double x)
{
    const long double quarter_square = x * x / 4;
    long double sum = 1;
    long double term = 1;
    for (int n = 1; term > 1e-18L * sum; n++) {
        term *= quarter_square / (n * n);
        sum += term;
    }
    return sum;
}

pbi_kaiser pbi_kaiser_for(int width, double oversampling)
{
    const double reach = width * (1 - 0.5 / oversampling);
    return (pbi_kaiser){width, M_PI * sqrt(reach * reach - 0.8)};
}

long double pbi_kaiser_weight(pbi_kaiser window, long double t)
{
    const long double across = 2 * t / window.width;
    return pbi_bessel_i0(window.beta * sqrtl(1 - across * across)) * exp(-window.beta);
}

double pbi_kaiser_response(pbi_kaiser window, double frequency)
{
    const double scaled = frequency * window.width / 2;
    const double root = sqrt(window.beta * window.beta - scaled * scaled);
    /* width·sinh(root)/(root·e^β), where root - β is formed without cancellation. */
    return window.width * exp(-scaled * scaled / (root + window.beta)) * -expm1(-2 * root) /
           (2 * root);
}
