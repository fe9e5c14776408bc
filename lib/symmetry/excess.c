/* The noise level by shell, and the excess power and likelihood ratio over runs of shells. */
#include "symmetry/excess.h"

#include <float.h>
#include <math.h>

pbi_noise pbi_noise_of(const pbi_shells *shells, double least, double filled)
{
    pbi_noise noise = {.filled = filled};
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        noise.count[k] = fmax(shells->count[k], 1);
        noise.level[k] = fmax(shells->power[k] / noise.count[k], least + DBL_MIN);
    }
    return noise;
}

/* Of one shell's excess, if it has none. */
static double variance_of(const pbi_shells *shells, const pbi_noise *noise, int k)
{
    return 2 * noise->level[k] * noise->level[k] * shells->count[k] *
           (1 + shells->count[k] / noise->count[k]) / noise->filled;
}

pbi_excess pbi_weighted_excess(const pbi_shells *shells, const pbi_noise *noise,
                               const double weights[PBI_MAX_SHELLS])
{
    double power = 0;
    double variance = 0;
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        power += weights[k] * (shells->power[k] - noise->level[k] * shells->count[k]);
        variance += weights[k] * weights[k] * variance_of(shells, noise, k);
    }
    return (pbi_excess){power, sqrt(variance)};
}

pbi_excess pbi_excess_of(const pbi_shells *shells, const pbi_noise *noise, double errors)
{
    pbi_excess best = {0};
    for (int first = 0; first < PBI_MAX_SHELLS; first++) {
        pbi_excess run = {0};
        for (int k = first; k < PBI_MAX_SHELLS; k++) {
            run.power += shells->power[k] - noise->level[k] * shells->count[k];
            run.error = sqrt(run.error * run.error + variance_of(shells, noise, k));
            best = run.power - errors * run.error > best.power - errors * best.error ? run : best;
        }
    }
    return best;
}

/* For the ratio F of two mean squares, on d and r degrees of freedom. */
static double likelihood_ratio(double ratio, double d, double r)
{
    return ratio > 1 ? (d + r) * log((d * ratio + r) / (d + r)) - d * log(ratio) : 0;
}

double pbi_significance(const pbi_shells *shells, const pbi_noise *noise)
{
    double best = 0;
    for (int first = 0; first < PBI_MAX_SHELLS; first++) {
        double in_levels = 0;
        double count = 0;
        double noise_count = 0;
        for (int k = first; k < PBI_MAX_SHELLS; k++) {
            if (shells->count[k] > 0) {
                in_levels += shells->power[k] / noise->level[k];
                count += shells->count[k];
                noise_count += noise->count[k];
                best = fmax(best, likelihood_ratio(in_levels / count, count, noise_count));
            }
        }
    }
    return sqrt(best * noise->filled);
}
