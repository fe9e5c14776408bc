/*
 * The Kaiser-Bessel window and its deconvolution, which the non-uniform FFTs of the sphere, the
 * ball and the images share. Interpolating from a regular grid with the window multiplies each
 * frequency by the window's Fourier transform, so the grid is divided by that beforehand.
 */
#ifndef PBI_KAISER_H
#define PBI_KAISER_H

typedef struct pbi_kaiser {
    int width; /* in nodes; even */
    double beta;
    double scale;
} pbi_kaiser;

/* The modified Bessel function I₀(x), for |x| up to 50. */
long double pbi_bessel_i0(long double x);

/* β is that of Beatty, Nishimura and Pauly (2005), for a grid so many times finer than needed. */
pbi_kaiser pbi_kaiser_for(int width, double oversampling);

/* The same window, scaled to be 1 at t nodes from its middle. */
pbi_kaiser pbi_kaiser_unit_at(pbi_kaiser window, double t);

/* scale·I₀(β √(1 - (2t/width)²))/e^β, at t nodes from the middle. */
long double pbi_kaiser_weight(pbi_kaiser window, long double t);

/*
 * table[step][tap], for steps 0 to n_steps: the weights of the nodes around a point that lies
 * step/n_steps past the node number width/2 - 1.
 */
void pbi_kaiser_tabulate(pbi_kaiser window, int n_steps, float *table);

/* The factor that deconvolves a frequency, in cycles over a period of so many nodes. */
double pbi_kaiser_deconvolution(pbi_kaiser window, double frequency, double period);

#endif
