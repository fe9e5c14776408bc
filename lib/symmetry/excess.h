/*
 * Power beyond what noise explains. Under Gaussian noise, the power of d functions is the level
 * times a χ² of d degrees of freedom. Where in frequency a signal lies is not known, so every run
 * of neighbouring shells is tried.
 */
#ifndef PBI_EXCESS_H
#define PBI_EXCESS_H

#include "symmetry/space.h"

/*
 * Thresholds in standard errors. Each shares an error rate of 1 in 200 among the trials that it
 * covers, by Bonferroni's rule.
 */
#define PBI_PRESENT 7.0 /* a signal, in any of 1e9 placements and runs of shells */
#define PBI_REAL 5.5    /* an asymmetry, in any of 1e5 subgroups and runs */
#define PBI_CERTAIN 4.0 /* its least size, in the best of the 136 runs */
#define PBI_SUSPECT 3.5 /* a hint of one, in any of 20 subgroups */
#define PBI_BOUND 2.58  /* its largest size, in one trial */

typedef struct pbi_noise {
    double level[PBI_MAX_SHELLS]; /* the mean power of a function */
    double count[PBI_MAX_SHELLS]; /* the functions that it was measured on */
    double filled;                /* noise that fills less of the ball has fewer freedoms */
} pbi_noise;

typedef struct pbi_excess {
    double power;
    double error; /* its standard error */
} pbi_excess;

/* Takes these functions for noise alone. No level is below `least`. */
pbi_noise pbi_noise_of(const pbi_shells *shells, double least, double filled);

/* The excess, with a weight for each shell. */
pbi_excess pbi_weighted_excess(const pbi_shells *shells, const pbi_noise *noise,
                               const double weights[PBI_MAX_SHELLS]);

/* The excess over the run where it is largest after `errors` standard errors are taken off. */
pbi_excess pbi_excess_of(const pbi_shells *shells, const pbi_noise *noise, double errors);

/* The likelihood ratio against noise alone, in standard deviations, over the best run. */
double pbi_significance(const pbi_shells *shells, const pbi_noise *noise);

#endif
