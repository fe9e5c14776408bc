/* The noise level by shell, and the excess power and likelihood ratio over runs of shells. */
#include "symmetry/excess.h"

#include <float.h>
#include <math.h>

enum {
    POOLED_SHELLS = 3
};

/* Past this share of its power a map may have been filtered, noise and all. */
static const double REACHED_SHARE = 0.995;

pbi_noise pbi_noise_of(const pbi_shells *shells, double least, double filled)
{
    pbi_noise noise = {.filled = filled};
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        noise.count[k] = fmax(shells->count[k], 1);
        noise.level[k] = fmax(shells->power[k] / noise.count[k], least + DBL_MIN);
    }
    return noise;
}

pbi_noise pbi_noise_floor(const pbi_noise *noise, const pbi_shells *density)
{
    int reached = 0;
    for (double sum = density->power[0]; sum < REACHED_SHARE * pbi_shells_sum(density->power);) {
        sum += density->power[++reached];
    }
    pbi_noise floor = *noise;
    double level = INFINITY;
    double measured_on = 0;
    for (int k = PBI_MAX_SHELLS - 1; k >= 0; k--) {
        double power = 0;
        double count = 0;
        for (int j = k; j < k + POOLED_SHELLS && j <= reached; j++) {
            power += noise->level[j] * noise->count[j];
            count += noise->count[j];
        }
        const double margin = 1 + 2 * sqrt(2 / fmax(count * noise->filled, 1));
        if (count > 0 && margin * power / count < level) {
            level = margin * power / count;
            measured_on = count;
        }
        if (k <= reached) {
            floor.level[k] = level;
            floor.count[k] = measured_on;
        }
    }
    return floor;
}

pbi_excess pbi_excess_within(const pbi_shells *shells, const pbi_noise *noise, int first, int last)
{
    pbi_excess excess = {.first = first, .last = last};
    double variance = 0;
    for (int k = first; k <= last; k++) {
        const double expected = noise->level[k] * shells->count[k];
        excess.power += shells->power[k] - expected;
        variance +=
            2 * noise->level[k] * (expected + expected * shells->count[k] / noise->count[k]);
    }
    excess.error = sqrt(variance / noise->filled);
    return excess;
}

pbi_excess pbi_excess_of(const pbi_shells *shells, const pbi_noise *noise, double errors)
{
    pbi_excess best = {0};
    for (int first = 0; first < PBI_MAX_SHELLS; first++) {
        for (int last = first; last < PBI_MAX_SHELLS; last++) {
            const pbi_excess run = pbi_excess_within(shells, noise, first, last);
            if (run.power - errors * run.error > best.power - errors * best.error) {
                best = run;
            }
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
