/*
 * The steps of the nuisance parameters, which both halves share: the noise spectrum, the priors of
 * the corrections, and the shares of the outliers. Also the images' weight in each shell.
 */
#include "image/fit/steps.h"

#include <math.h>
#include <string.h>

/*
 * The noise at one frequency of one optics group is shrunk toward that of its whole shell in all
 * groups, which counts as this many degrees of freedom.
 */
static const double POOLED_SAMPLES = 40;
/* At least this share of the noise power is put down to the term a, which has no CTF. */
static const double LEAST_FLAT_SHARE = 0.2;
/*
 * Floors on the noise variance, as shares of the images' power at that frequency and of their mean
 * power over all frequencies. Without them, the interpolation errors in noiseless images would pass
 * for variability.
 */
static const double LOCAL_FLOOR = 2e-2;
static const double PLANE_FLOOR = 2e-3;
static const double MOST_OUTLIERS = 0.98;

static double good_count(const pb_pass *pass)
{
    return fmax(pass->sums.totals->halves[0].count + pass->sums.totals->halves[1].count, 1e-9);
}

/*
 * The mean of PᵀP in shell s: an image's sum of whitened filter² there, spread over the shell's
 * 4πs² nodes of the map's FFT.
 */
static double plain_weight(const pb_pass *pass, size_t shell, size_t last)
{
    const size_t s = pbi_max(pbi_min(shell, last), 1);
    const double side = (double)pass->model->setting->side;
    return side * side * side * pass->sums.shells[s] /
           (4 * M_PI * (double)(s * s) * good_count(pass));
}

void pbi_shell_weights(const pb_pass *pass, double *weights)
{
    const size_t n_shells = pbi_shell_count(pass->model->setting->side);
    /*
     * The last shell with images is only partly filled. It and those past it take the weight of the
     * one before, so that they take short steps.
     */
    size_t last = n_shells - 1;
    while (last > 1 && !(pass->sums.shells[last] > 0)) {
        last--;
    }
    last--;
    double largest = 0;
    for (size_t s = 0; s < n_shells; s++) {
        /*
         * The spectrum of a function of the ball is about three shells wide, so the weights are
         * smoothed.
         */
        weights[s] = (plain_weight(pass, s > 0 ? s - 1 : 0, last) +
                      2 * plain_weight(pass, s, last) + plain_weight(pass, s + 1, last)) /
                     4;
        largest = fmax(largest, weights[s]);
    }
    for (size_t s = 0; s < n_shells; s++) {
        weights[s] = fmax(weights[s], 0.02 * largest + 1e-100);
    }
}

/*
 * Fits the noise variance a + b·filter² at each frequency: the detector's noise has no CTF, and
 * that of the ice has. This is a linear regression of the residuals' power p on c = filter².
 * Fitting z and the corrections takes some degrees of freedom out of a residual, so the sums are
 * divided by those that are left.
 */
static pb_status regress_noise(const pb_pass *pass, double *noise, pbi_bag *bag)
{
    const pbi_setting *setting = pass->model->setting;
    const size_t count = setting->n_frequencies;
    double(*shells)[PBI_NOISE_TERMS];
    PBI_TAKE(bag, shells, setting->n_plane_shells);
    double plane[PBI_NOISE_TERMS] = {0};
    for (size_t line = 0; line < setting->n_optics * PBI_NOISE_TERMS; line++) {
        for (size_t f = 0; f < count; f++) {
            shells[setting->shells[f]][line % PBI_NOISE_TERMS] +=
                pass->sums.noise[line * count + f];
            plane[line % PBI_NOISE_TERMS] += pass->sums.noise[line * count + f];
        }
    }
    const double plane_power = plane[PBI_OF_IMAGE_POWER] / fmax(plane[PBI_OF_FREEDOM], 1);
    for (size_t i = 0; i < setting->n_optics * count; i++) {
        const double *own = pass->sums.noise + i / count * PBI_NOISE_TERMS * count + i % count;
        const double *pooled = shells[setting->shells[i % count]];
        const double borrowed = POOLED_SAMPLES / fmax(pooled[PBI_OF_FREEDOM], 1);
        const double freedom = fmax(own[0] + borrowed * pooled[PBI_OF_FREEDOM], 1);
        double means[PBI_NOISE_TERMS];
        for (size_t term = 0; term < PBI_NOISE_TERMS; term++) {
            means[term] = (own[term * count] + borrowed * pooled[term]) / freedom;
        }
        const double c = means[PBI_OF_C];
        const double p = means[PBI_OF_P];
        const double slope =
            pbi_clip((means[PBI_OF_PC] - p * c) / (means[PBI_OF_CC] - 0.99 * c * c + 1e-100), 0,
                     (1 - LEAST_FLAT_SHARE) * fabs(p) / (c + 1e-100));
        const double least = LOCAL_FLOOR * means[PBI_OF_IMAGE_POWER] + PLANE_FLOOR * plane_power;
        noise[i] = fmax(p - slope * c, least + 1e-30);
        noise[setting->n_optics * count + i] = slope;
    }
    return PB_OK;
}

pb_status pbi_step_noise(const pb_pass *pass, double *noise)
{
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, regress_noise(pass, noise, &bag));
}

/*
 * A damped step of Fisher scoring for the prior variance v of each correction. An image's gain is g
 * = 1 - (posterior variance)/v. If v is right, the posterior mean m has E[m²] = g·v. So v is
 * multiplied by 1 + 0.6·(mean m²/v - mean g)/(mean g²). The average contrast and damping are taken
 * out of m first, and go to the centre.
 */
void pbi_step_corrections(const pb_pass *pass, pbi_scalars *next)
{
    for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
        double means[PBI_MOMENTS];
        for (size_t moment = 0; moment < PBI_MOMENTS; moment++) {
            means[moment] = pass->sums.totals->moments[moment][i] / good_count(pass);
        }
        const double centre = i >= PBI_CONTRAST ? means[PBI_OF_MEANS] : 0;
        const double excess =
            (means[PBI_OF_SQUARES] - centre * centre) / next->variances[i] - means[PBI_OF_GAINS];
        const double growth = 1 + 0.6 * excess / fmax(means[PBI_OF_SQUARED_GAINS], 1e-30);
        next->centre[i] += centre;
        next->variances[i] = pbi_clip(next->variances[i] * pbi_clip(growth, 0.4, 3),
                                      1e-4 * pbi_first_deviations[i] * pbi_first_deviations[i],
                                      pbi_correction_bounds[i] * pbi_correction_bounds[i] / 4);
    }
}

/*
 * The share of an outlier class that maximises the likelihood: where the slopes at the trial odds
 * (sums.h) pass through 0. Between two trials the slope is taken as linear in the odds.
 */
static double best_share(const double *slopes)
{
    size_t above = 0;
    while (above < PBI_TRIAL_SHARES && slopes[above] > 0) {
        above++;
    }
    double odds = pbi_trial_odds(pbi_min(above, PBI_TRIAL_SHARES - 1));
    if (above > 0 && above < PBI_TRIAL_SHARES) {
        odds -= (odds - pbi_trial_odds(above - 1)) * slopes[above] /
                (slopes[above] - slopes[above - 1]);
    }
    return odds / (1 + odds);
}

void pbi_step_outliers(const pb_pass *pass, pbi_scalars *next)
{
    const pbi_totals *totals = pass->sums.totals;
    const double shares[2] = {best_share(totals->slopes[0]), best_share(totals->slopes[1])};
    for (int class = 0; class < PBI_OUTLIER_CLASSES; class ++) {
        next->shares[class] = shares[class] * fmin(MOST_OUTLIERS / (shares[0] + shares[1]), 1);
    }
    /* Each kind gets half an image more, since a share that reached 0 could never grow again. */
    double total = 0;
    for (size_t i = 0; i < PBI_CONTAMINATIONS; i++) {
        total += totals->kinds[i] + 0.5;
    }
    for (size_t i = 0; i < PBI_CONTAMINATIONS; i++) {
        next->kinds[i] = (totals->kinds[i] + 0.5) / total;
    }
}
