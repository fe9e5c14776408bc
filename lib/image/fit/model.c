/* Makes and frees models, and takes a change's coefficients to its map and back. */
#include "image/fit/model.h"

#include "base/check.h"
#include "group/group.h"
#include "image/fit/dense.h"
#include "image/fit/equalise.h"

#include <math.h>
#include <string.h>

const double pbi_correction_bounds[PB_CORRECTION_COUNT] = {1, 1, 1, 16, 16, 3, 5};
/* The first three are 2.5°, in radians. */
const double pbi_first_deviations[PB_CORRECTION_COUNT] = {0.0436, 0.0436, 0.0436, 1, 1, 0.2, 0.2};

static const double LEAST_POWER = 1e-5; /* as a share of the strongest shell's */

/* Points the model's arrays into `numbers`, and sets its size. With NULL it only sets the size. */
static void lay_out(pb_model *model, double *numbers)
{
    const pbi_setting *setting = model->setting;
    const pbi_change *change = model->change;
    const size_t n_shells = pbi_shell_count(setting->side);
    const size_t n_means = setting->invariants.size;
    const size_t n_changes = change == NULL ? 0 : change->n_sets * change->space.size;
    const size_t n_values = change == NULL ? 0 : change->n_values;
    const struct {
        double **array;
        size_t count;
    } parts[] = {{&model->weights, n_shells},
                 {&model->penalty, n_shells},
                 {&model->spectrum, n_shells},
                 {&model->noise, 2 * setting->n_optics * setting->n_frequencies},
                 {&model->coverage, n_means},
                 {&model->means[0], n_means},
                 {&model->means[1], n_means},
                 {&model->changes[0], n_changes},
                 {&model->changes[1], n_changes},
                 {&model->values[0], n_values},
                 {&model->values[1], n_values}};
    model->scalars = (pbi_scalars *)numbers;
    model->size = sizeof(pbi_scalars) / sizeof(double);
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        *parts[i].array = numbers == NULL ? NULL : numbers + model->size;
        model->size += parts[i].count;
    }
}

static pb_status allocate(pbi_setting *setting, pbi_change *change, const pb_options *options,
                          pb_model **model)
{
    pb_model plan = {.setting = setting, .change = change};
    lay_out(&plan, NULL);
    const size_t head = pbi_round_up(sizeof plan, PBI_CACHE_LINE);
    const size_t bytes =
        head + plan.size * sizeof(double) + pbi_anisotropy_size(setting->side) * sizeof(float);
    PBI_TRY(pbi_check_memory_cap(options, "This model", bytes));
    pb_model *made = pbi_alloc_zeroed(bytes, 1);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = (pb_model){.owners = 1, .setting = setting, .change = change, .bytes = bytes};
    double *numbers = (double *)((char *)made + head);
    lay_out(made, numbers);
    made->anisotropy = (float *)(numbers + made->size);
    pbi_owners_add(&setting->owners);
    if (change != NULL) {
        pbi_owners_add(&change->owners);
    }
    *model = made;
    return PB_OK;
}

pb_status pbi_model_copy(const pb_model *model, pbi_change *change, const pb_options *options,
                         pb_model **copy)
{
    PBI_TRY(allocate(model->setting, change, options, copy));
    const size_t shared = (size_t)(model->changes[0] - (double *)model->scalars);
    memcpy((*copy)->scalars, model->scalars,
           (change == model->change ? model->size : shared) * sizeof(double));
    memcpy((*copy)->anisotropy, model->anisotropy,
           pbi_anisotropy_size(model->setting->side) * sizeof(float));
    return PB_OK;
}

pb_status pbi_model_finish(pb_status status, const pbi_job *job, pb_model *made, pb_model **model)
{
    if (status == PB_OK &&
        pbi_check_input("model", "number", (double *)made->scalars, made->size, 1) != PB_OK) {
        status = PBI_FAIL(PB_ERROR_NOT_FINITE, "The model's numbers have overflowed.");
    }
    if (status == PB_OK) {
        status = pbi_job_finish(job);
    }
    if (status == PB_OK) {
        *model = made;
    } else {
        pb_model_free(made);
    }
    return status;
}

/*
 * Estimates the signal power of a coefficient of the mean in each shell, as the average product of
 * the two halves' coefficients above degree 0. A running maximum from the outermost shell inward
 * keeps the estimate positive, and never rising with frequency.
 */
static pb_status expect_spectrum(pb_model *model, pbi_bag *bag)
{
    const pbi_map_space *space = &model->setting->invariants;
    const size_t n_shells = pbi_shell_count(space->side);
    struct {
        double count, shared, total;
    } * shells;
    PBI_TAKE(bag, shells, n_shells);
    for (size_t i = space->n_round; i < space->size; i++) {
        const size_t shell = pbi_min((size_t)lround(space->frequencies[i]), n_shells - 1);
        shells[shell].count++;
        shells[shell].shared += model->means[0][i] * model->means[1][i];
        shells[shell].total += model->means[0][i] * model->means[0][i];
    }
    double power = 1e-150;
    for (size_t shell = 0; shell < n_shells; shell++) {
        power = fmax(power, LEAST_POWER * shells[shell].total / fmax(shells[shell].count, 1));
    }
    for (size_t shell = n_shells; shell-- > 0;) {
        power = fmax(power, shells[shell].shared / fmax(shells[shell].count, 1));
        model->spectrum[shell] = power;
    }
    return PB_OK;
}

static pb_status start(pb_model *model, const float *means, pbi_job *job)
{
    const pbi_setting *setting = model->setting;
    PBI_TRY(pbi_job_hold(job, "This model",
                         setting->bag.bytes + setting->invariants.ball_bytes + model->bytes));
    const pb_options quiet = pbi_job_quiet(job);
    for (size_t half = 0; half < 2; half++) {
        const float *mean = means + half * pbi_voxel_count(&setting->invariants);
        PBI_TRY(pbi_analyze_map(&setting->invariants, mean, model->means[half], &quiet));
        PBI_TRY(pbi_job_advance(job, 0.5));
    }
    for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
        model->scalars->variances[i] = pbi_first_deviations[i] * pbi_first_deviations[i];
    }
    for (size_t i = 0; i < PBI_CONTAMINATIONS; i++) {
        model->scalars->kinds[i] = 1.0 / PBI_CONTAMINATIONS;
    }
    for (size_t i = 0; i < setting->n_optics * setting->n_frequencies; i++) {
        model->noise[i] = 1;
    }
    pbi_bag bag = {0};
    return pbi_bag_finish(&bag, expect_spectrum(model, &bag));
}

pb_status pb_model_new(const pb_group *group, size_t side, size_t n_frequencies,
                       const double *frequencies, size_t n_optics, const float *means,
                       const pb_options *options, pb_model **model)
{
    PBI_REQUIRE(group);
    PBI_REQUIRE(model);
    pbi_job job = pbi_job_start(options, 1);
    const pb_options quiet = pbi_job_quiet(&job);
    pbi_setting *setting;
    PBI_TRY(pbi_setting_new(group, side, n_frequencies, frequencies, n_optics, &quiet, &setting));
    pb_model *made = NULL;
    pb_status status = pbi_check_floats("means", "map", means, 2, side * side * side);
    if (status == PB_OK) {
        status = allocate(setting, NULL, &quiet, &made);
    }
    pbi_setting_free(setting);
    return pbi_model_finish(status == PB_OK ? start(made, means, &job) : status, &job, made, model);
}

void pb_model_free(pb_model *model)
{
    if (model != NULL && pbi_owners_drop(&model->owners)) {
        pbi_change_free(model->change);
        pbi_setting_free(model->setting);
        pbi_free(model);
    }
}

size_t pb_model_state_count(const pb_model *model)
{
    return model == NULL ? 0 : pbi_state_count(model);
}

size_t pb_model_change_count(const pb_model *model)
{
    return model == NULL ? 0 : pbi_set_count(model);
}

const float *pbi_change_anisotropy(const pb_model *model)
{
    return model->change->group->order == model->setting->group->order ? model->anisotropy : NULL;
}

static void confine(const pbi_change *change, float *map)
{
    for (size_t i = 0; i < pbi_voxel_count(&change->space); i++) {
        map[i] *= change->support[i];
    }
}

pb_status pbi_change_map(const pb_model *model, const double *coeffs, float *map,
                         const pb_options *options)
{
    const pbi_map_space *space = &model->change->space;
    PBI_TRY(pbi_synthesize_map(space, coeffs, map, options));
    PBI_TRY(pbi_equalise(space->side, pbi_change_anisotropy(model), PBI_BY_ROOT, map, options));
    confine(model->change, map);
    return PB_OK;
}

pb_status pbi_change_gradient(const pb_model *model, float *map, double *coeffs,
                              const pb_options *options)
{
    const pbi_map_space *space = &model->change->space;
    confine(model->change, map);
    PBI_TRY(pbi_equalise(space->side, pbi_change_anisotropy(model), PBI_BY_ROOT, map, options));
    return pbi_analyze_map(space, map, coeffs, options);
}

/* The places of a mode's coefficients in its set. */
static size_t places_of(const pbi_change *change, const pbi_state_block *block,
                        const uint32_t **places)
{
    const pbi_irrep_places rows = change->space.irreps[block->irrep];
    *places = rows.places + block->row * rows.count;
    return change->group->irreps[block->irrep].is_pair ? 2 * rows.count : rows.count;
}

double pbi_strength(const pb_model *model, const double *changes, const pbi_state_block *block)
{
    const pbi_map_space *space = &model->change->space;
    const uint32_t *places = NULL;
    const size_t count =
        model->change->has_sites ? space->size : places_of(model->change, block, &places);
    double strength = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t place = places == NULL ? i : places[i];
        const double coefficient = changes[block->set * space->size + place];
        strength += pbi_at_coefficient(space, model->weights, place) * coefficient * coefficient;
    }
    return strength;
}

void pbi_scale_modes(const pbi_change *change, double power, double *changes)
{
    for (size_t i = 0; i < change->n_blocks; i++) {
        const pbi_state_block *block = &change->blocks[i];
        const double dim = change->group->irreps[block->irrep].dim;
        const double factor = pow(dim / change->group->order, power);
        const uint32_t *places;
        for (size_t left = places_of(change, block, &places); left-- > 0;) {
            changes[block->set * change->space.size + places[left]] *= factor;
        }
    }
}
