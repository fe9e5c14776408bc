/*
 * Power beyond what noise explains. Under Gaussian noise, the power of d functions is the level
 * times a χ² of d degrees of freedom. Where in frequency a signal lies is not known, so every run
 * of neighbouring shells is tried.
 */
#ifndef PBI_EXCESS_H
#define PBI_EXCESS_H

#include "symmetry/space.h"

typedef struct pbi_noise {
    double level[PBI_MAX_SHELLS]; /* the mean power of a function */
    double count[PBI_MAX_SHELLS]; /* the functions that it was measured on */
    double filled;                /* noise that fills less of the ball has fewer freedoms */
} pbi_noise;

typedef struct pbi_excess {
    double power;
    double error; /* its standard error */
    int first;    /* the run of shells */
    int last;
} pbi_excess;

/* Takes these functions for noise alone. No level is below `least`. */
pbi_noise pbi_noise_of(const pbi_shells *shells, double least, double filled);

/*
 * An upper bound for noise whose level does not fall with frequency, as in a reconstruction up to
 * its resolution: no shell has more than any later one that the density reaches.
 */
pbi_noise pbi_noise_floor(const pbi_noise *noise, const pbi_shells *density);

/* The excess over one run of shells. */
pbi_excess pbi_excess_within(const pbi_shells *shells, const pbi_noise *noise, int first, int last);

/* The excess over the run where it is largest after `errors` standard errors are taken off. */
pbi_excess pbi_excess_of(const pbi_shells *shells, const pbi_noise *noise, double errors);

/* The likelihood ratio against noise alone, in standard deviations, over the best run. */
double pbi_significance(const pbi_shells *shells, const pbi_noise *noise);

#endif
