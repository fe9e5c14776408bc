/* What a pass adds up over the images, apart from the gradients. It is one array of doubles. */
#ifndef PBI_SUMS_H
#define PBI_SUMS_H

#include "image/fit/model.h"

enum {
    PBI_TRIAL_SHARES = 33
};

/*
 * The trial odds of an outlier class, from 1e-6 to 9. A pass sums the log-likelihood's slope at
 * each, so that one step can go straight to the best share.
 */
static inline double pbi_trial_odds(size_t index)
{
    return 1e-6 * __builtin_exp(0.5 * (double)index);
}

/* Sums over the good images, for each correction. */
enum {
    PBI_OF_MEANS,   /* the posterior mean */
    PBI_OF_SQUARES, /* its square */
    PBI_OF_GAINS,   /* the share of the prior's variance that an image removes */
    PBI_OF_SQUARED_GAINS,
    PBI_OF_LOG_BOUNDS, /* the logarithm of the Cramér-Rao bound on the variance */
    PBI_MOMENTS
};

/*
 * The sums for the regression of the residuals' power p on c = filter². With f the degrees of
 * freedom of a sample, they are Σf, Σfc, Σfc², Σp, Σpc, and Σf times the image's own power.
 */
enum {
    PBI_OF_FREEDOM,
    PBI_OF_C,
    PBI_OF_CC,
    PBI_OF_P,
    PBI_OF_PC,
    PBI_OF_IMAGE_POWER,
    PBI_NOISE_TERMS
};

typedef struct pbi_half_totals {
    double count; /* of the good images */
    double log_likelihood;
    double evidence;      /* the part of it that the change explains */
    double squared_gains; /* of modes: Σ |I - C|², with C the posterior covariance */
} pbi_half_totals;

typedef struct pbi_totals {
    pbi_half_totals halves[2];
    double moments[PBI_MOMENTS][PB_CORRECTION_COUNT];
    /*
     * At each of the trial odds, the log-likelihood's derivative by the logarithm of a class's
     * share.
     */
    double slopes[PBI_OUTLIER_CLASSES][PBI_TRIAL_SHARES];
    double kinds[PBI_CONTAMINATIONS];
} pbi_totals;

typedef struct pbi_sums {
    size_t size;
    pbi_totals *totals;
    double *shells;    /* of the whitened filters' squares */
    double *noise;     /* [optics][term][frequency] */
    double *states[2]; /* of the posterior means */
    double *gains[2];  /* for modes, [states][states]: of I - C */
    /* For sites: */
    double *scores[2];
    double *observed[2]; /* [class]: of the products of the posterior means */
    double *counts[2];
} pbi_sums;

/* Points the sums into the array `numbers`. With NULL it only finds their size. */
pbi_sums pbi_sums_at(const pb_model *model, double *numbers);

#endif
