/* The Kaiser-Bessel window, which interpolates from a regular grid to the points between. */
#ifndef PBI_KAISER_H
#define PBI_KAISER_H

typedef struct pbi_kaiser {
    int width; /* in nodes */
    double beta;
} pbi_kaiser;

/* The modified Bessel function I₀(x), for |x| up to 50. */
long double pbi_bessel_i0(long double x);

/* β is that of Beatty, Nishimura and Pauly (2005), for a grid so many times finer than needed. */
pbi_kaiser pbi_kaiser_for(int width, double oversampling);

/* I₀(β √(1 - (2t/width)²))/e^β, at t nodes from the middle. */
long double pbi_kaiser_weight(pbi_kaiser window, long double t);

/*
 * Its Fourier transform, at up to π/oversampling radians a node. To deconvolve is to divide each
 * frequency by this.
 */
double pbi_kaiser_response(pbi_kaiser window, double frequency);

#endif
