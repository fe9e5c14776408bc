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
    return (pbi_kaiser){width, M_PI * sqrt(reach * reach - 0.8), 1};
}

pbi_kaiser pbi_kaiser_unit_at(pbi_kaiser window, double t)
{
    window.scale /= (double)pbi_kaiser_weight(window, t);
    return window;
}

long double pbi_kaiser_weight(pbi_kaiser window, long double t)
{
    const long double across = 2 * t / window.width;
    return pbi_bessel_i0(window.beta * sqrtl(1 - across * across)) * exp(-window.beta) *
           window.scale;
}

/* The window is even, so the second half of the taps mirrors the first. */
void pbi_kaiser_tabulate(pbi_kaiser window, int n_steps, float *table)
{
    const int width = window.width;
    for (int step = 0; step <= n_steps; step++) {
        for (int tap = 0; tap < width / 2; tap++) {
            const double t = tap + 1 - width / 2.0 - (double)step / n_steps;
            table[step * width + tap] = table[(n_steps - step) * width + (width - 1 - tap)] =
                (float)pbi_kaiser_weight(window, t);
        }
    }
}

/* The window's transform is scale·width·sinh(root)/(root·e^β). */
double pbi_kaiser_deconvolution(pbi_kaiser window, double frequency, double period)
{
    const double scaled = M_PI * frequency / period * window.width;
    const double root = sqrt(window.beta * window.beta - scaled * scaled);
    const double below_beta =
        scaled * scaled / (root + window.beta); /* β - root, with no cancellation */
    return 2 * root / (window.scale * window.width * exp(-below_beta) * -expm1(-2 * root));
}
