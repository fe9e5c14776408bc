/* pb_model_with_modes() and pb_model_with_sites(): a new change, its first maps and its prior. */
#include "base/check.h"
#include "image/fit/equalise.h"
#include "image/fit/steps.h"

#include <math.h>
#include <string.h>

/*
 * The prior variance of a change at sites is this factor times the power spectrum of its starting
 * map. A looser prior lets the change fit more noise, so that a faint change is assigned to the
 * right sites in several per cent fewer particles.
 */
static const double GENEROSITY = 1.5;
/*
 * A starting map lacks faint detail. So this share of its power is added to the prior, spread over
 * the shells as the square root of the mean's spectrum.
 */
static const double DETAIL = 0.03;

/*
 * Sets the coefficients from the caller's maps, by inverting pbi_change_map() but for the support.
 */
static pb_status analyse(const pb_model *model, const float *changes, pbi_job *job, pbi_bag *bag)
{
    const pbi_change *change = model->change;
    const size_t n_voxels = pbi_voxel_count(&change->space);
    PBI_TRY(pbi_check_floats("changes", "map", changes, 2 * change->n_sets, n_voxels));
    PBI_TRY(pbi_job_hold(job, "This change", n_voxels * sizeof(float)));
    const pb_options quiet = pbi_job_quiet(job);
    float *map;
    PBI_TAKE(bag, map, n_voxels);
    for (size_t i = 0; i < 2 * change->n_sets; i++) {
        memcpy(map, changes + i * n_voxels, n_voxels * sizeof *map);
        PBI_TRY(pbi_equalise(change->space.side, pbi_change_anisotropy(model), PBI_UNDO_ROOT, map,
                             &quiet));
        PBI_TRY(pbi_analyze_map(&change->space, map, model->changes[0] + i * change->space.size,
                                &quiet));
        PBI_TRY(pbi_job_advance(job, 0.5 / (double)change->n_sets));
    }
    return PB_OK;
}

static pb_status start_modes(pb_model *model, const float *changes, pbi_job *job, pbi_bag *bag)
{
    if (changes == NULL) {
        PBI_TRY(pbi_draw_modes(model, 0));
        return pbi_draw_modes(model, 1);
    }
    PBI_TRY(analyse(model, changes, job, bag));
    pbi_scale_modes(model->change, -0.5, model->changes[0]);
    pbi_scale_modes(model->change, -0.5, model->changes[1]);
    return PB_OK;
}

static pb_status set_prior(pb_model *model, pbi_bag *bag)
{
    const pbi_map_space *space = &model->change->space;
    const size_t n_shells = pbi_shell_count(space->side);
    double(*sums)[2]; /* of the squares, and their number */
    PBI_TAKE(bag, sums, n_shells);
    double power = 0;
    double roots = 0;
    for (size_t i = 0; i < space->size; i++) {
        const size_t shell = pbi_min((size_t)(space->frequencies[i] + 0.5), n_shells - 1);
        const double square = (pow(model->changes[0][i], 2) + pow(model->changes[1][i], 2)) / 2;
        sums[shell][0] += square;
        sums[shell][1]++;
        power += square;
        roots += sqrt(model->spectrum[shell]);
    }
    if (!(power > 0)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The change is 0 throughout the ball.");
    }
    /* The support and the subgroup leave only this share of the functions to carry that power. */
    const double free_share = model->change->filled / (double)model->change->sites.n_kept;
    for (size_t shell = 0; shell < n_shells; shell++) {
        const double *own = sums[pbi_max(shell, 1)];
        const double detail = DETAIL * power * sqrt(model->spectrum[shell]) / roots;
        model->penalty[shell] = (GENEROSITY * own[0] / fmax(own[1], 1) + detail) / free_share;
    }
    return PB_OK;
}

static pb_status start_sites(pb_model *model, const float *changes, pbi_job *job, pbi_bag *bag)
{
    const pbi_change *change = model->change;
    PBI_TRY(analyse(model, changes, job, bag));
    for (int half = 0; half < 2; half++) {
        pbi_keep_subgroup(change, model->changes[half]);
        pbi_law_guess(&change->sites, change->prior, 0, model->values[half]);
    }
    return set_prior(model, bag);
}

/*
 * Makes the next model with this form of change, and gives up the caller's reference to `change`.
 */
static pb_status start(const pb_model *model, pbi_change *change, const float *changes,
                       pbi_job *job, pb_model **next)
{
    pb_model *made = NULL;
    pb_status status =
        pbi_job_hold(job, "This change", change->bag.bytes + change->space.ball_bytes);
    if (status == PB_OK) {
        status = pbi_model_copy(model, change, &job->options, &made);
    }
    pbi_change_free(change);
    if (status == PB_OK) {
        job->options = pbi_options_beside(&job->options, made->bytes);
        memcpy(made->penalty, model->weights,
               pbi_shell_count(model->setting->side) * sizeof(double));
        made->scalars->is_tuned = made->scalars->is_crossed = 0;
        pbi_bag bag = {0};
        status = (made->change->has_sites ? start_sites : start_modes)(made, changes, job, &bag);
        pbi_bag_empty(&bag);
    }
    return pbi_model_finish(status, job, made, next);
}

static pb_status check_steps(const pb_model *model)
{
    if (model->scalars->steps < 2) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "A change needs a model whose mean has had two steps.");
    }
    return PB_OK;
}

pb_status pb_model_with_modes(const pb_model *model, const pb_group *group, const int *counts,
                              const float *support, const float *changes, const pb_options *options,
                              pb_model **next)
{
    PBI_REQUIRE(model);
    PBI_REQUIRE(counts);
    PBI_REQUIRE(next);
    PBI_TRY(check_steps(model));
    pbi_job job = pbi_job_start(options, 1);
    const pb_options quiet = pbi_job_quiet(&job);
    pbi_change *change;
    PBI_TRY(pbi_change_of_modes(model->setting, group == NULL ? model->setting->group : group,
                                counts, support, &quiet, &change));
    return start(model, change, changes, &job, next);
}

pb_status pb_model_with_sites(const pb_model *model, int prior, size_t n_elements,
                              const int *elements, const float *support, const float *changes,
                              const pb_options *options, pb_model **next)
{
    PBI_REQUIRE(model);
    PBI_REQUIRE(elements);
    PBI_REQUIRE(next);
    PBI_TRY(check_steps(model));
    pbi_job job = pbi_job_start(options, 1);
    const pb_options quiet = pbi_job_quiet(&job);
    pbi_change *change;
    PBI_TRY(
        pbi_change_at_sites(model->setting, prior, n_elements, elements, support, &quiet, &change));
    return start(model, change, changes, &job, next);
}
