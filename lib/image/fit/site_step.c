/*
 * The step of a change at sites. Its shape takes Newton's step with a diagonal curvature,
 *
 *     Δc = (gradient - precision·c)/(curvature + precision)
 *
 * for each coefficient c. Its overall size is fitted together with the law of the sites (law.h),
 * since a larger change at fewer sites gives much the same images.
 */
#include "base/error.h"
#include "image/fit/equalise.h"
#include "image/fit/matrix.h"
#include "image/fit/steps.h"

#include <math.h>

/* The penalty is a Gaussian prior on each coefficient. */
static double precision_at(const pb_model *model, size_t index)
{
    return 1 / pbi_at_coefficient(&model->change->space, model->penalty, index);
}

double pbi_sites_penalty(const pb_model *model, int half)
{
    const double *change = model->changes[half];
    double penalty = 0;
    for (size_t i = 0; i < model->change->space.size; i++) {
        penalty += precision_at(model, i) * change[i] * change[i] / 2;
    }
    return penalty;
}

/*
 * The log-likelihood's curvature in one coefficient: the mean of PᵀP at its frequency, times the
 * sum of the squared posterior means of z over the sites and the images.
 */
static double curvature_at(const pbi_change_step *step, size_t index)
{
    const double weight =
        pbi_at_coefficient(&step->pass->model->change->space, step->weights, index);
    return fmax(step->pass->sums.observed[step->half][0] * weight, 1e-300);
}

/*
 * The largest eigenvalue of Σ z̄z̄ᵀ over its diagonal entry, where z̄ is an image's posterior mean.
 * It is above 1 if sites are occupied together. For that combination of sites the curvature is then
 * larger than curvature_at() says, so the step must be shorter.
 */
static pb_status find_excess(const pbi_change_step *step, double *excess)
{
    const pbi_sites *sites = &step->pass->model->change->sites;
    const double *observed = step->pass->sums.observed[step->half];
    pbi_algebra work = {0};
    const pbi_matrix products = pbi_zeros(&work, sites->count, sites->count);
    for (size_t i = 0; i < products.rows * products.columns; i++) {
        products.at[i] = observed[sites->classes[i]] / sites->class_sizes[sites->classes[i]];
    }
    pbi_matrix values;
    pbi_eigenvectors(&work, products, &values);
    if (values.at != NULL) {
        *excess = fmax(values.at[sites->count - 1] / fmax(products.at[0], 1e-300), 1);
    }
    return pbi_bag_finish(&work.bag, work.status);
}

/*
 * Newton's step for the coefficients, less its component along the present change. That component
 * would alter the size, which pbi_law_step() fits.
 */
static pb_status step_shape(const pbi_change_step *step, const double *gradient, double *next)
{
    const pb_model *model = step->pass->model;
    const size_t size = model->change->space.size;
    const double *change = model->changes[step->half];
    double excess = 1;
    PBI_TRY(find_excess(step, &excess));
    double along = 0;
    double square = 1e-300;
    for (size_t i = 0; i < size; i++) {
        const double precision = precision_at(model, i);
        const double curvature = sqrt(excess) * curvature_at(step, i) + precision;
        next[i] = step->length * (gradient[i] - precision * change[i]) / curvature;
        along += curvature * change[i] * next[i];
        square += curvature * change[i] * change[i];
    }
    pbi_add_scaled(next, 1 - along / square, change, size);
    pbi_keep_subgroup(model->change, next);
    return PB_OK;
}

pb_status pbi_step_sites(const pbi_change_step *step, const double *gradient, pb_model *next,
                         double *offset)
{
    const pb_model *model = step->pass->model;
    const int half = step->half;
    double *change = next->changes[half];
    if (gradient != NULL) {
        PBI_TRY(step_shape(step, gradient, change));
    }
    double factor;
    PBI_TRY(pbi_law_step(&step->pass->prepared[half].law, step->pass->sums.scores[half],
                         gradient == NULL ? 0 : 2 * pbi_sites_penalty(model, half), step->length,
                         &factor, next->values[half], offset));
    for (size_t i = 0; i < model->change->space.size; i++) {
        change[i] *= factor;
    }
    return PB_OK;
}

static pb_status unpenalised(const pbi_change_step *step, double *best, const pb_options *options,
                             pbi_bag *bag)
{
    const pb_model *model = step->pass->model;
    const pbi_map_space *space = &model->change->space;
    float *map;
    double *gradient;
    PBI_TAKE(bag, map, pbi_voxel_count(space));
    PBI_TAKE(bag, gradient, space->size);
    PBI_TRY(pbi_equalised_gradient(step, 1, map, options));
    PBI_TRY(pbi_analyze_map(space, map, gradient, options));
    PBI_TRY(pbi_analyze_map(space, step->pass->prepared[step->half].changes, best, options));
    for (size_t i = 0; i < space->size; i++) {
        best[i] += gradient[i] / curvature_at(step, i);
    }
    pbi_keep_subgroup(model->change, best);
    return PB_OK;
}

pb_status pbi_unpenalised_sites(const pbi_change_step *step, double *best,
                                const pb_options *options)
{
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, unpenalised(step, best, options, &bag));
}
