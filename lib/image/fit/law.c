/* An image's posterior and scores under either law of law.h, and Newton's step for the values. */
#include "image/fit/law.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

static const double COUPLING_PRECISION = 1.0 / 9;
static const double LARGEST_VALUE = 12;
static const double SHARE_BOUNDS[2] = {1e-3, 1 - 1e-4};
static const double LONGEST_STEP = 0.5; /* in the logarithm of the size, and in any value */

size_t pbi_law_value_count(const pbi_sites *sites, pb_prior prior)
{
    return prior == PB_PRIOR_ONE_SITE ? 1 : sites->n_classes + 1;
}

bool pbi_law_guess(const pbi_sites *sites, pb_prior prior, size_t index, double *values)
{
    if (prior == PB_PRIOR_ONE_SITE) {
        /* With only one site, a share near 1 would leave nothing that varies. */
        const double shares[] = {0.5, 0.05, 0.2, sites->count > 1 ? 0.9 : 0.8};
        values[0] = shares[index % 4];
        return index < 4;
    }
    const double chance = (const double[]){0.5, 0.05, 0.25, 0.75, 0.95}[index % 5];
    memset(values, 0, sites->n_classes * sizeof *values);
    values[0] = log(chance / (1 - chance));
    values[sites->n_classes] = chance;
    return index < 5;
}

static double bounded(const pbi_law *law, double value)
{
    return law->prior == PB_PRIOR_ONE_SITE ? pbi_clip(value, SHARE_BOUNDS[0], SHARE_BOUNDS[1])
                                           : pbi_clip(value, -LARGEST_VALUE, LARGEST_VALUE);
}

/*
 * The sufficient statistics, which the values multiply in log P, from the sums of a_i·a_j over each
 * class of pairs.
 */
static void statistics_of(const pbi_law *law, const double *class_sums, double *statistics)
{
    const pbi_sites *sites = law->sites;
    const double centre = law->values[sites->n_classes];
    const double mean = class_sums[0] / (double)sites->count;
    statistics[0] = class_sums[0];
    for (size_t c = 1; c < sites->n_classes; c++) {
        statistics[c] = (class_sums[c] + sites->class_sizes[c] * centre * (centre - 2 * mean)) / 2;
    }
    statistics[sites->n_classes] = 0;
}

static void sum_classes(const pbi_sites *sites, const double *products, size_t stride, double *sums)
{
    memset(sums, 0, sites->n_classes * sizeof *sums);
    for (size_t i = 0; i < sites->count; i++) {
        for (size_t j = 0; j < sites->count; j++) {
            sums[sites->classes[i * sites->count + j]] += products[i * stride + j];
        }
    }
}

/*
 * Fills class_slopes. In an exponential family, the derivative of a mean E[f] by a parameter is the
 * covariance of f with that parameter's statistic.
 */
static pb_status find_slopes(pbi_law *law, pbi_bag *bag)
{
    const pbi_sites *sites = law->sites;
    const size_t n_classes = sites->n_classes;
    double *sums;
    double *statistics;
    double *means;
    size_t *occupied;
    PBI_TAKE(bag, sums, n_classes);
    PBI_TAKE(bag, statistics, law->n_values);
    PBI_TAKE(bag, means, n_classes + law->n_values);
    PBI_TAKE(bag, occupied, sites->count);
    for (size_t state = 0; state < law->ising.n_states; state++) {
        size_t count;
        const double chance = pbi_ising_state(&law->ising, state, occupied, &count);
        memset(sums, 0, n_classes * sizeof *sums);
        for (size_t i = 0; i < count; i++) {
            for (size_t j = 0; j < count; j++) {
                sums[sites->classes[occupied[i] * sites->count + occupied[j]]]++;
            }
        }
        statistics_of(law, sums, statistics);
        pbi_add_scaled(means + n_classes, chance, statistics, law->n_values);
        for (size_t c = 0; c < n_classes; c++) {
            const double term = chance * sums[c] / sites->class_sizes[c];
            means[c] += term;
            pbi_add_scaled(law->class_slopes + c * law->n_values, term, statistics, law->n_values);
        }
    }
    for (size_t c = 0; c < n_classes; c++) {
        pbi_add_scaled(law->class_slopes + c * law->n_values, -means[c], means + n_classes,
                       law->n_values);
    }
    return PB_OK;
}

static pb_status make_ising(pbi_law *law, pbi_isa isa, pbi_bag *bag)
{
    const pbi_sites *sites = law->sites;
    const size_t count = sites->count;
    double *energies;
    double *products;
    PBI_TAKE(bag, energies, count * count);
    PBI_TAKE(bag, products, count * count);
    PBI_TAKE(bag, law->expected, law->n_values);
    for (size_t i = 0; i < count; i++) {
        double *row = energies + i * count;
        row[i] = law->values[0];
        for (size_t j = 0; j < count; j++) {
            if (j != i) {
                row[j] = law->values[sites->classes[i * count + j]];
                row[i] -= law->values[sites->n_classes] * row[j];
            }
        }
    }
    PBI_TRY(pbi_ising_make(&law->ising, count, energies, isa, products, bag));
    sum_classes(sites, products, count, law->class_products);
    statistics_of(law, law->class_products, law->expected);
    for (size_t c = 0; c < sites->n_classes; c++) {
        law->class_products[c] /= sites->class_sizes[c];
    }
    law->chance = law->class_products[0];
    return find_slopes(law, bag);
}

pb_status pbi_law_make(pbi_law *law, const pbi_sites *sites, pb_prior prior, const double *values,
                       pbi_isa isa, pbi_bag *bag)
{
    *law = (pbi_law){.sites = sites, .prior = prior, .n_values = pbi_law_value_count(sites, prior)};
    PBI_TAKE(bag, law->values, law->n_values);
    PBI_TAKE(bag, law->class_products, sites->n_classes);
    PBI_TAKE(bag, law->class_slopes, sites->n_classes * law->n_values);
    for (size_t i = 0; i < law->n_values; i++) {
        law->values[i] = bounded(law, values[i]);
    }
    if (prior == PB_PRIOR_EACH_SITE) {
        return make_ising(law, isa, bag);
    }
    law->chance = law->class_products[0] = law->values[0] / (double)sites->count;
    law->class_slopes[0] = 1 / (double)sites->count;
    return PB_OK;
}

typedef struct posterior_work {
    double *fields; /* [site]: the linear terms of the log-likelihood of a */
    double *class_sums;
    void *ising;
} posterior_work;

void pbi_amounts_reserve(pbi_amounts *amounts, pbi_arena *arena, size_t n_sites, size_t stride)
{
    amounts->mean = pbi_arena_take(arena, stride, sizeof(double));
    amounts->covariance = pbi_arena_take(arena, n_sites * stride, sizeof(double));
    amounts->scores = pbi_arena_take(arena, n_sites + 3, sizeof(double));
    amounts->counts = pbi_arena_take(arena, n_sites + 1, sizeof(double));
    amounts->scratch =
        pbi_arena_take(arena, 2 * stride * sizeof(double) + pbi_ising_scratch(n_sites), 1);
}

/*
 * The posterior under PB_PRIOR_ONE_SITE: a softmax over the sites and the particle without the
 * change. out->covariance gets E[aaᵀ], which the caller centres.
 */
static void at_one_site(const pbi_law *law, const double *fields, size_t stride, pbi_amounts *out)
{
    const size_t count = law->sites->count;
    const double share = law->values[0];
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, fields[i]);
    }
    const double none = (1 - share) * exp(-largest);
    double total = none;
    memset(out->covariance, 0, count * stride * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        total += out->covariance[i * stride + i] = law->chance * exp(fields[i] - largest);
    }
    for (size_t i = 0; i < count; i++) {
        out->covariance[i * stride + i] /= total;
    }
    memset(out->counts, 0, (count + 1) * sizeof(double));
    out->counts[0] = none / total;
    out->counts[1] = 1 - out->counts[0];
    out->log_evidence = largest + log(total);
    out->scores[1] = out->counts[1] / share - out->counts[0] / (1 - share);
}

void pbi_law_posterior(const pbi_law *law, pbi_dense information, uint64_t seed,
                       pbi_amounts *amounts)
{
    const size_t count = information.side;
    const size_t stride = information.stride;
    const double *projection = information.at + count * stride;
    double *scratch = amounts->scratch;
    const posterior_work work = {scratch, scratch + stride, scratch + 2 * stride};

    /*
     * Put z = a - E[a] in bᵀz - zᵀMz/2. As a_i² = a_i, that is Σ fields_i·a_i - Σ_{i<j}
     * M_ij·a_i·a_j plus a constant.
     */
    double constant = 0;
    for (size_t i = 0; i < count; i++) {
        double total = 0;
        for (size_t j = 0; j < count; j++) {
            total += information.at[i * stride + j];
        }
        work.fields[i] = projection[i] + law->chance * total - information.at[i * stride + i] / 2;
        constant -= law->chance * (projection[i] + law->chance * total / 2);
    }
    if (law->prior == PB_PRIOR_ONE_SITE) {
        at_one_site(law, work.fields, stride, amounts);
    } else {
        const pbi_ising_image image = {work.fields, information, seed, work.ising};
        amounts->log_evidence =
            pbi_ising_posterior(&law->ising, &image, amounts->covariance, amounts->counts);
        sum_classes(law->sites, amounts->covariance, stride, work.class_sums);
        statistics_of(law, work.class_sums, amounts->scores + 1);
        pbi_add_scaled(amounts->scores + 1, -1, law->expected, law->n_values);
    }
    amounts->log_evidence += constant;

    double *mean = amounts->mean;
    for (size_t i = 0; i < count; i++) {
        mean[i] = amounts->covariance[i * stride + i];
    }
    for (size_t i = 0; i < count; i++) {
        pbi_add_scaled(amounts->covariance + i * stride, -mean[i], mean, count);
    }
    for (size_t i = 0; i < count; i++) {
        mean[i] -= law->chance;
    }
    double by_size = 0;
    double by_offset = 0;
    for (size_t i = 0; i < count; i++) {
        const double *row = information.at + i * stride;
        const double left = projection[i] - pbi_inner(row, mean, count);
        by_size += left * mean[i] - pbi_inner(row, amounts->covariance + i * stride, count);
        by_offset += left;
    }
    amounts->scores[0] = by_size;
    pbi_add_scaled(amounts->scores + 1, -by_offset, law->class_slopes, law->n_values);
    amounts->scores[law->n_values + 1] = by_offset;
}

void pbi_add_scores(size_t n_values, const double *scores, double weight, double *sums)
{
    const size_t count = n_values + 2;
    pbi_add_scaled(sums, weight, scores, count);
    for (size_t i = 0; i < count; i++) {
        pbi_add_scaled(sums + (i + 1) * count, weight * scores[i], scores, count);
    }
}

static double precision_of(const pbi_law *law, size_t value)
{
    return value > 0 && value + 1 < law->n_values ? COUPLING_PRECISION : 0;
}

double pbi_law_penalty(const pbi_law *law)
{
    double penalty = 0;
    for (size_t i = 0; i < law->n_values; i++) {
        penalty += precision_of(law, i) * law->values[i] * law->values[i] / 2;
    }
    return penalty;
}

/*
 * Minus the inverse of the curvature matrix of the first `side` scores, with the couplings' prior.
 */
static pb_status invert_curvature(const pbi_law *law, const double *sums, size_t side,
                                  pbi_dense *matrix, pbi_bag *bag)
{
    const size_t count = law->n_values + 2;
    *matrix = (pbi_dense){NULL, side, pbi_round_up(side, PBI_LINE_DOUBLES)};
    PBI_TAKE(bag, matrix->at, side * matrix->stride);
    for (size_t i = 0; i < side; i++) {
        double *row = matrix->at + i * matrix->stride;
        memcpy(row, sums + (i + 1) * count, side * sizeof *row);
        row[i] += 1e-6 + 1e-12 * row[i] + (i > 0 ? precision_of(law, i - 1) : 0);
    }
    if (!isfinite(pbi_sweep_portable(*matrix, side, true))) {
        return PBI_FAIL(PB_ERROR_NOT_FINITE, "The images give the law no curvature.");
    }
    return PB_OK;
}

static pb_status step(const pbi_law *law, const double *sums, double pull, double length,
                      double *factor, double *values, double *offset, pbi_bag *bag)
{
    const size_t side = law->n_values + 1 + (offset != NULL);
    pbi_dense inverse;
    double *steps;
    PBI_TRY(invert_curvature(law, sums, side, &inverse, bag));
    PBI_TAKE(bag, steps, side);
    for (size_t i = 0; i < side; i++) {
        const double held = i == 0              ? pull
                            : i > law->n_values ? 0
                                                : precision_of(law, i - 1) * law->values[i - 1];
        pbi_add_scaled(steps, held - sums[i], inverse.at + i * inverse.stride, side);
    }
    double longest = LONGEST_STEP;
    for (size_t i = 0; i < side; i++) {
        longest = fmax(longest, fabs(steps[i]));
    }
    length *= LONGEST_STEP / longest;
    /*
     * A value is clipped to its bounds. The size then takes the step that best makes up for that.
     */
    const double *with_size = sums + law->n_values + 2;
    double growth = length * steps[0];
    if (offset != NULL) {
        *offset = length * steps[side - 1];
    }
    for (size_t i = 0; i < law->n_values; i++) {
        const double wanted = law->values[i] + length * steps[i + 1];
        values[i] = bounded(law, wanted);
        growth += with_size[i + 1] * (wanted - values[i]) / (with_size[0] + 1e-6);
    }
    *factor = exp(pbi_clip(growth, -LONGEST_STEP, LONGEST_STEP));
    return PB_OK;
}

pb_status pbi_law_step(const pbi_law *law, const double *sums, double pull, double length,
                       double *factor, double *values, double *offset)
{
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, step(law, sums, pull, length, factor, values, offset, &bag));
}

static pb_status figures(const pbi_law *law, const double *const sums[2], double *out, pbi_bag *bag)
{
    const size_t n_values = law->n_values;
    pbi_dense inverses[2];
    double *slopes;
    PBI_TRY(invert_curvature(law, sums[0], n_values + 2, &inverses[0], bag));
    PBI_TRY(invert_curvature(law, sums[1], n_values + 2, &inverses[1], bag));
    PBI_TAKE(bag, slopes, n_values);
    const double chance = law->chance;
    const double variance = fmax(chance * (1 - chance), 1e-12);
    for (size_t site = 0; site < law->sites->count; site++) {
        const size_t class = (size_t)law->sites->classes[site];
        const double correlation = (law->class_products[class] - chance * chance) / variance;
        const double by_chance = 2 * chance + correlation * (1 - 2 * chance);
        for (size_t v = 0; v < n_values; v++) {
            const double own = law->class_slopes[class * n_values + v];
            slopes[v] = site == 0 ? own : (own - by_chance * law->class_slopes[v]) / variance;
        }
        double square = 0;
        for (size_t i = 0; i < 2 * n_values; i++) {
            const double *row = inverses[i % 2].at + (1 + i / 2) * inverses[0].stride + 1;
            square -= slopes[i / 2] * pbi_inner(row, slopes, n_values) / 4;
        }
        out[2 * site] = site == 0 ? chance : correlation;
        out[2 * site + 1] = sqrt(fmax(square, 0));
    }
    return PB_OK;
}

pb_status pbi_law_figures(const pbi_law *law, const double *const sums[2], double *out)
{
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, figures(law, sums, out, &bag));
}
