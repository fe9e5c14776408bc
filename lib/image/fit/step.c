/*
 * pb_pass_step(): the next model from the sums of a pass. It steps the nuisance parameters
 * (nuisance.c), and then each half's change (modes.c or site_step.c) and mean. A coefficient c of
 * the mean has a Gaussian prior, and takes Newton's step
 *
 *     Δc = (gradient - precision·c)/(images·weight + precision)
 *
 * where the weight is the mean of PᵀP at its frequency.
 */
#include "base/check.h"
#include "image/fit/equalise.h"
#include "image/fit/steps.h"

#include <math.h>
#include <string.h>

/*
 * The prior variance of the mean's coefficients is this factor times their power at the start. The
 * starting map is weaker than the true one, since errors in the poses blur it.
 */
static const double SHARPENING = 4;

static double mean_precision(const pb_model *model, size_t index)
{
    const pbi_map_space *space = &model->setting->invariants;
    return index < space->n_round
               ? 0
               : 1 / (SHARPENING * pbi_at_coefficient(space, model->spectrum, index));
}

double pbi_mean_penalty(const pb_model *model, int half)
{
    double penalty = 0;
    for (size_t i = 0; i < model->setting->invariants.size; i++) {
        penalty += mean_precision(model, i) * model->means[half][i] * model->means[half][i] / 2;
    }
    return penalty;
}

pb_status pbi_check_halves(const pb_pass *pass)
{
    for (int half = 0; half < 2; half++) {
        if (!(pass->sums.totals->halves[half].count > 0)) {
            return PBI_FAIL(PB_ERROR_ARGUMENT, "The pass has no good image of half %d.", half);
        }
    }
    return PB_OK;
}

static pb_status find_gradients(const pb_pass *pass, int half, double *gradient,
                                const pb_options *options, pbi_bag *bag)
{
    const pbi_change *change = pass->model->change;
    float *map;
    PBI_TAKE(bag, map, pbi_voxel_count(&change->space));
    const pb_options rest = pbi_options_beside(options, bag->bytes);
    for (size_t set = 0; set < change->n_sets; set++) {
        PBI_TRY(pbi_pass_gradient(pass, half, 1 + set, map, &rest));
        PBI_TRY(pbi_change_gradient(pass->model, map, gradient + set * change->space.size, &rest));
    }
    return PB_OK;
}

pb_status pbi_change_gradients(const pb_pass *pass, int half, double *gradient,
                               const pb_options *options)
{
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, find_gradients(pass, half, gradient, options, &bag));
}

pb_status pbi_equalised_gradient(const pbi_change_step *step, size_t index, float *map,
                                 const pb_options *options)
{
    const pb_model *model = step->pass->model;
    const pbi_setting *setting = model->setting;
    PBI_TRY(pbi_pass_gradient(step->pass, step->half, index, map, options));
    for (size_t i = 0; i < pbi_voxel_count(&setting->invariants); i++) {
        map[i] *= setting->ball[i];
    }
    return pbi_equalise(setting->side, model->anisotropy, PBI_BY_CURVATURE, map, options);
}

/*
 * Writes a map whose invariant part is that of Σ z·w, averaged over the images. That part is common
 * to all particles, so step_mean() moves it into the mean.
 */
static void find_drift(const pbi_change_step *step, float *map)
{
    const pbi_prepared *prepared = &step->pass->prepared[step->half];
    const size_t n_voxels = pbi_voxel_count(&prepared->model->setting->invariants);
    const double *states = step->pass->sums.states[step->half];
    memset(map, 0, n_voxels * sizeof *map);
    for (size_t set = 0; set < pbi_set_count(prepared->model); set++) {
        const pbi_copies copies = pbi_change_copies(prepared, set);
        double amount = 0;
        for (size_t g = 0; g < copies.n_turns; g++) {
            amount += pbi_inner(copies.mix + g * copies.count, states, copies.count);
        }
        amount *= prepared->deviation / step->pass->sums.totals->halves[step->half].count;
        for (size_t i = 0; i < n_voxels; i++) {
            map[i] += (float)amount * prepared->changes[set * n_voxels + i];
        }
    }
}

static pb_status step_change(const pbi_change_step *step, pb_model *next, const pb_options *options,
                             pbi_bag *bag)
{
    const size_t size = next->change->n_sets * next->change->space.size;
    double *gradient;
    PBI_TAKE(bag, gradient, size);
    const pb_options rest = pbi_options_beside(options, bag->bytes);
    PBI_TRY(pbi_change_gradients(step->pass, step->half, gradient, &rest));
    memset(next->changes[step->half], 0, size * sizeof(double));
    next->scalars->is_tuned = 1;
    return next->change->has_sites ? pbi_step_sites(step, gradient, next, NULL)
                                   : pbi_step_modes(step, gradient, next->changes[step->half]);
}

/*
 * The step after PB_STEP_CROSS: it fits the change's size, its law, and how much of it the mean
 * has.
 */
static pb_status step_crossed(const pbi_change_step *step, pb_model *next,
                              const pb_options *options, pbi_bag *bag)
{
    const pbi_map_space *space = &next->setting->invariants;
    double offset;
    double *coeffs;
    PBI_TAKE(bag, coeffs, space->size);
    PBI_TRY(pbi_step_sites(step, NULL, next, &offset));
    PBI_TRY(pbi_analyze_map(space, step->pass->prepared[step->half].changes, coeffs, options));
    pbi_add_scaled(next->means[step->half], offset * (double)next->change->n_states, coeffs,
                   space->size);
    return PB_OK;
}

static void cross(pb_model *next)
{
    for (size_t i = 0; i < next->change->space.size; i++) {
        const double first = next->changes[0][i];
        next->changes[0][i] = next->changes[1][i];
        next->changes[1][i] = first;
    }
    next->scalars->is_crossed = 1;
}

/*
 * Newton's step for the mean. The images' average change, contrast and damping also move into it.
 */
static pb_status step_mean(const pbi_change_step *step, pb_model *next, const pb_options *options,
                           pbi_bag *bag)
{
    const pb_model *model = step->pass->model;
    const pbi_map_space *space = &model->setting->invariants;
    float *map;
    double *gradient;
    double *drift;
    PBI_TAKE(bag, map, pbi_voxel_count(space));
    PBI_TAKE(bag, gradient, space->size);
    PBI_TAKE(bag, drift, space->size);
    const pb_options rest = pbi_options_beside(options, bag->bytes);
    PBI_TRY(pbi_equalised_gradient(step, 0, map, &rest));
    PBI_TRY(pbi_analyze_map(space, map, gradient, &rest));
    if (model->change != NULL) {
        find_drift(step, map);
        PBI_TRY(pbi_analyze_map(space, map, drift, &rest));
    }
    const double count = step->pass->sums.totals->halves[step->half].count;
    const double contrast =
        next->scalars->centre[PBI_CONTRAST] - model->scalars->centre[PBI_CONTRAST];
    const double damping = next->scalars->centre[PBI_DAMPING] - model->scalars->centre[PBI_DAMPING];
    double *mean = next->means[step->half];
    for (size_t i = 0; i < space->size; i++) {
        const double precision = mean_precision(model, i);
        const double curvature = count * pbi_at_coefficient(space, step->weights, i) + precision;
        const double share = space->frequencies[i] / ((double)space->side / 2 - 1);
        mean[i] += (gradient[i] - precision * mean[i]) / curvature + drift[i];
        mean[i] *= exp(contrast - damping * share * share);
    }
    return PB_OK;
}

static pb_status end_survey(const pb_pass *pass, pb_model *next, const pb_options *options,
                            pbi_bag *bag)
{
    const pbi_map_space *space = &next->setting->invariants;
    const size_t n_voxels = pbi_voxel_count(space);
    float *maps;
    PBI_TAKE(bag, maps, 2 * n_voxels);
    const pb_options rest = pbi_options_beside(options, bag->bytes);
    PBI_TRY(pbi_pass_gradient(pass, 0, 0, maps, &rest));
    PBI_TRY(pbi_pass_gradient(pass, 1, 0, maps + n_voxels, &rest));
    for (size_t i = 0; i < n_voxels; i++) {
        maps[i] += maps[n_voxels + i];
    }
    PBI_TRY(pbi_analyze_map(space, maps, next->coverage, &rest));
    PBI_TRY(pbi_anisotropy(space, next->coverage, next->anisotropy, &rest));
    const pbi_half_totals *halves = pass->sums.totals->halves;
    next->scalars->count = (halves[0].count + halves[1].count) / 2;
    next->scalars->steps = 1;
    return pbi_step_noise(pass, next->noise);
}

static pb_status step_all(const pb_pass *pass, int parts, double length, pb_model *next,
                          pbi_job *job, pbi_bag *bag)
{
    PBI_TRY(pbi_job_hold(job, "The next model", next->bytes));
    const pb_options quiet = pbi_job_quiet(job);
    if (next->scalars->steps < 1) {
        return end_survey(pass, next, &quiet, bag);
    }
    double *weights;
    PBI_TAKE(bag, weights, pbi_shell_count(next->setting->side));
    pbi_shell_weights(pass, weights);
    if ((parts & PB_STEP_MEAN) != 0) {
        memcpy(next->weights, weights, pbi_shell_count(next->setting->side) * sizeof *weights);
        PBI_TRY(pbi_step_noise(pass, next->noise));
        pbi_step_corrections(pass, next->scalars);
        next->scalars->steps++;
    }
    if ((parts & PB_STEP_OUTLIERS) != 0) {
        pbi_step_outliers(pass, next->scalars);
    }
    const bool is_crossed = pbi_has_sites(next) && next->scalars->is_crossed > 0;
    for (int half = 0; half < 2; half++) {
        const pbi_change_step step = {pass, half, weights, length};
        if (next->change != NULL) {
            PBI_TRY((is_crossed ? step_crossed : step_change)(&step, next, &quiet, bag));
        }
        if ((parts & PB_STEP_MEAN) != 0) {
            PBI_TRY(step_mean(&step, next, &quiet, bag));
        }
        PBI_TRY(pbi_job_advance(job, 0.5));
    }
    if ((parts & PB_STEP_CROSS) != 0) {
        cross(next);
    }
    return PB_OK;
}

pb_status pb_pass_step(const pb_pass *pass, int parts, double length, const pb_options *options,
                       pb_model **next)
{
    PBI_REQUIRE(pass);
    PBI_REQUIRE(next);
    if (parts < 0 || parts > PB_STEP_MEAN + PB_STEP_OUTLIERS + PB_STEP_CROSS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The parts %d are no sum of pb_step.", parts);
    }
    if ((parts & PB_STEP_CROSS) != 0 && !pbi_has_sites(pass->model)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model has no sites to cross.");
    }
    if (parts != 0 && pass->model->scalars->is_crossed > 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The steps of a crossed model have no further parts.");
    }
    PBI_TRY(pbi_check_input("length", "number", &length, 1, 1));
    if (length <= 0 || length > 1) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The length is %g, but must be above 0 and up to 1.",
                        length);
    }
    PBI_TRY(pbi_check_halves(pass));
    pbi_job job = pbi_job_start(options, pass->options.threads);
    pb_model *made;
    PBI_TRY(pbi_model_copy(pass->model, pass->model->change, &job.options, &made));
    pbi_bag bag = {0};
    const pb_status status = pbi_bag_finish(&bag, step_all(pass, parts, length, made, &job, &bag));
    return pbi_model_finish(status, &job, made, next);
}
