/* pb_pass_figure() and pb_pass_maps(): what a caller can read from a pass and its model. */
#include "base/check.h"
#include "image/fit/steps.h"

#include <math.h>
#include <string.h>

static pb_status find_likelihood(const pb_pass *pass, double *out)
{
    const pb_model *model = pass->model;
    double figures[2] = {0};
    for (int half = 0; half < 2; half++) {
        double of_change = 0;
        double of_law = 0;
        if (pbi_has_sites(model)) {
            of_change = pbi_sites_penalty(model, half);
            of_law = pbi_law_penalty(&pass->prepared[half].law);
        } else if (model->change != NULL) {
            PBI_TRY(pbi_modes_penalty(model, half, &of_change));
        }
        /*
         * After PB_STEP_CROSS only the change's size and law are fitted, so the maps have no
         * penalty.
         */
        const double of_maps =
            model->scalars->is_crossed > 0 ? 0 : of_change + pbi_mean_penalty(model, half);
        const pbi_half_totals *totals = &pass->sums.totals->halves[half];
        figures[0] += totals->log_likelihood - of_maps - of_law;
        figures[1] += totals->evidence;
    }
    memcpy(out, figures, sizeof figures);
    return PB_OK;
}

static pb_status find_sites(const pb_pass *pass, double *out, pbi_bag *bag)
{
    const pb_model *model = pass->model;
    const pbi_change *change = model->change;
    double *values;
    PBI_TAKE(bag, values, change->n_values);
    pbi_add_scaled(values, 0.5, model->values[0], change->n_values);
    pbi_add_scaled(values, 0.5, model->values[1], change->n_values);
    pbi_law law;
    PBI_TRY(pbi_law_make(&law, &change->sites, change->prior, values, model->setting->isa, bag));
    return pbi_law_figures(&law, (const double *const *)pass->sums.scores, out);
}

static pb_status check_figure(const pb_pass *pass, int figure, const double *out, size_t out_len)
{
    const pbi_setting *setting = pass->model->setting;
    const size_t n_states = pbi_state_count(pass->model);
    const size_t sizes[] = {[PB_FIGURE_LIKELIHOOD] = 2,
                            [PB_FIGURE_CLASSES] = 3,
                            [PB_FIGURE_CORRECTIONS] = 2 * (size_t)PB_CORRECTION_COUNT,
                            [PB_FIGURE_NOISE] = 2 * setting->n_optics * setting->n_frequencies,
                            [PB_FIGURE_SHELLS] = 2 * pbi_shell_count(setting->side),
                            [PB_FIGURE_SITES] = 2 * n_states,
                            [PB_FIGURE_COUNTS] = n_states + 1};
    if (figure < 0 || figure > PB_FIGURE_COUNTS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no figure %d.", figure);
    }
    if (figure >= PB_FIGURE_SITES && !pbi_has_sites(pass->model)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model has no sites.");
    }
    PBI_TRY(pbi_check_output("out", out, out_len, sizes[figure]));
    return figure >= PB_FIGURE_SITES ? pbi_check_halves(pass) : PB_OK;
}

pb_status pb_pass_figure(const pb_pass *pass, int figure, double *out, size_t out_len)
{
    PBI_REQUIRE(pass);
    PBI_TRY(check_figure(pass, figure, out, out_len));
    const pb_model *model = pass->model;
    const pbi_totals *totals = pass->sums.totals;
    const size_t n_shells = pbi_shell_count(model->setting->side);
    const double count = fmax(totals->halves[0].count + totals->halves[1].count, 1e-9);
    pbi_bag bag = {0};
    switch ((pb_figure)figure) {
    case PB_FIGURE_LIKELIHOOD:
        return find_likelihood(pass, out);
    case PB_FIGURE_CLASSES:
        out[1] = model->scalars->shares[PBI_UNPOSED];
        out[2] = model->scalars->shares[PBI_CONTAMINATED];
        out[0] = 1 - out[1] - out[2];
        break;
    case PB_FIGURE_CORRECTIONS:
        for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
            out[i] = sqrt(model->scalars->variances[i]);
            out[PB_CORRECTION_COUNT + i] = exp(totals->moments[PBI_OF_LOG_BOUNDS][i] / count / 2);
        }
        break;
    case PB_FIGURE_NOISE:
        memcpy(out, model->noise, (size_t)(model->coverage - model->noise) * sizeof *out);
        break;
    case PB_FIGURE_SHELLS:
        memcpy(out, model->weights, n_shells * sizeof *out);
        memcpy(out + n_shells, model->spectrum, n_shells * sizeof *out);
        break;
    case PB_FIGURE_SITES:
        return pbi_bag_finish(&bag, find_sites(pass, out, &bag));
    case PB_FIGURE_COUNTS:
        for (size_t i = 0; i <= model->change->n_states; i++) {
            out[i] = (pass->sums.counts[0][i] + pass->sums.counts[1][i]) / count;
        }
        break;
    }
    return PB_OK;
}

static pb_status find_changes(const pb_pass *pass, int half, bool is_penalised, float *maps,
                              const pb_options *options, pbi_bag *bag)
{
    const pb_model *model = pass->model;
    const pbi_change *change = model->change;
    const pbi_map_space *space = &change->space;
    const pbi_change_step step = {pass, half, model->weights, 1};
    double *coeffs;
    PBI_TAKE(bag, coeffs, change->n_sets * space->size);
    if (is_penalised) {
        memcpy(coeffs, model->changes[half], change->n_sets * space->size * sizeof *coeffs);
    } else if (change->has_sites) {
        PBI_TRY(pbi_unpenalised_sites(&step, coeffs, options));
        return pbi_synthesize_map(space, coeffs, maps, options);
    } else {
        double *gradient;
        PBI_TAKE(bag, gradient, change->n_sets * space->size);
        PBI_TRY(pbi_change_gradients(pass, half, gradient, options));
        PBI_TRY(pbi_unpenalised_modes(&step, gradient, coeffs));
    }
    if (!change->has_sites) {
        pbi_scale_modes(change, 0.5, coeffs);
    }
    for (size_t set = 0; set < change->n_sets; set++) {
        PBI_TRY(pbi_change_map(model, coeffs + set * space->size,
                               maps + set * pbi_voxel_count(space), options));
    }
    return PB_OK;
}

static pb_status find_maps(const pb_pass *pass, int kind, size_t in_half, float *out, pbi_job job,
                           pbi_bag *bag)
{
    const pb_model *model = pass->model;
    float *maps;
    PBI_TRY(pbi_job_hold(&job, "These maps", 2 * in_half * sizeof *maps));
    const pb_options quiet = pbi_job_quiet(&job);
    PBI_TAKE(bag, maps, 2 * in_half);
    for (int half = 0; half < 2; half++) {
        float *own = maps + (size_t)half * in_half;
        PBI_TRY(
            kind == PB_MAPS_MEANS
                ? pbi_synthesize_map(&model->setting->invariants, model->means[half], own, &quiet)
                : find_changes(pass, half, kind == PB_MAPS_CHANGES, own, &quiet, bag));
        PBI_TRY(pbi_job_advance(&job, 0.5));
    }
    PBI_TRY(pbi_job_finish(&job));
    memcpy(out, maps, 2 * in_half * sizeof *out);
    return PB_OK;
}

pb_status pb_pass_maps(const pb_pass *pass, int kind, const pb_options *options, float *out,
                       size_t out_len)
{
    PBI_REQUIRE(pass);
    if (kind < 0 || kind > PB_MAPS_UNPENALISED) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no kind %d of maps.", kind);
    }
    const size_t n_maps = kind == PB_MAPS_MEANS ? 1 : pbi_set_count(pass->model);
    if (n_maps == 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model has no change.");
    }
    const size_t in_half = n_maps * pbi_voxel_count(&pass->model->setting->invariants);
    PBI_TRY(pbi_check_output("out", out, out_len, 2 * in_half));
    if (kind == PB_MAPS_UNPENALISED) {
        PBI_TRY(pbi_check_halves(pass));
    }
    pbi_bag bag = {0};
    const pbi_job job = pbi_job_start(options, pass->options.threads);
    return pbi_bag_finish(&bag, find_maps(pass, kind, in_half, out, job, &bag));
}
