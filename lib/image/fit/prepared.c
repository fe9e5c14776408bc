/*
 * Prepares one half of a model for its images.
 *
 * A test adds guards: maps that mimic what a wrong pose does to an image of the mean. Each image
 * may have any amount of them, so that wrong poses cannot pass for a change. They are:
 *
 * - The mean's detail, above degree 0, of which an image far from its pose has less.
 * - For an axial group, the first two n-fold harmonics about the main axis, each in both phases. A
 *   ring or a barrel is often turned wrongly about that axis alone.
 * - Each of those inverted. An image that is upside down shows the inverted particle, which at low
 *   resolution may fit nearly as well.
 */
#include "image/fit/prepared.h"

#include "base/error.h"
#include "group/group.h"

#include <math.h>
#include <string.h>

/*
 * A map w counts in the derivatives N only if its signal-to-noise ratio in one image is above this.
 * For a weaker map, the guess of z is mostly noise, and its share of N is negligible anyway.
 */
static const double LEAST_STRENGTH = 0.7;
static const double LEAST_DEVIATION = 0.05;

enum {
    /* Rotations within one period 2π/n: enough to separate the first two harmonics. */
    GUARD_TURNS = 8,
    /* The detail; then cos and sin of each harmonic. Each also comes inverted. */
    AXIAL_GUARDS = PBI_MOST_GUARDS / 2
};

static const double IDENTITY[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
static const double ONE = 1;
const pbi_copies pbi_mean_copies = {.n_turns = 1, .turns = IDENTITY, .count = 1, .mix = &ONE};

pbi_copies pbi_change_copies(const pbi_prepared *prepared, size_t set)
{
    const pbi_change *change = prepared->model->change;
    const size_t order = (size_t)change->group->order;
    return (pbi_copies){order, change->turns, 1, change->n_states,
                        change->mix + set * order * change->n_states};
}

/* The order of the axis z of the standard frame, for the axial groups; else 1. */
static int main_order(const pb_group *group)
{
    for (int i = 0; i < group->n_axes; i++) {
        const bool is_main = fabs(group->axes[i].direction[2]) > 1 - 1e-9;
        if (is_main && strchr("TOI", group->symbol[0]) == NULL) {
            return group->axes[i].order;
        }
    }
    return 1;
}

static void set_block(const pbi_prepared *prepared, size_t element, size_t channel, size_t dim,
                      const double *matrix)
{
    float *bands = prepared->bands + element * (2 * prepared->reach + 1) * 2 * prepared->n_channels;
    for (size_t i = 0; i < dim; i++) {
        for (size_t j = 0; j < dim; j++) {
            float *entry =
                bands + 2 * ((prepared->reach + j - i) * prepared->n_channels + channel + i);
            entry[0] = entry[1] = (float)matrix[i * dim + j];
        }
    }
}

static pb_status list_bands(pbi_prepared *prepared, pbi_bag *bag)
{
    const pb_group *group = prepared->model->setting->group;
    const pbi_change *change = prepared->model->change;
    const size_t order = (size_t)group->order;
    const size_t n_blocks = change == NULL ? 0 : change->n_blocks;
    for (size_t i = 0; i < n_blocks; i++) {
        prepared->reach =
            pbi_max(prepared->reach, change->space.irreps[change->blocks[i].irrep].dim - 1);
    }
    PBI_TAKE(bag, prepared->bands, order * (2 * prepared->reach + 1) * 2 * prepared->n_channels);
    PBI_TAKE(bag, prepared->inverses, order);
    for (size_t g = 0; g < order; g++) {
        prepared->inverses[g] = (size_t)pb_group_inverse(group, (int)g);
        set_block(prepared, g, 0, 1, &ONE);
        for (size_t i = 0; i < n_blocks; i++) {
            const pbi_state_block block = change->blocks[i];
            double matrix[PBI_MAX_DIM * PBI_MAX_DIM];
            pbi_irrep_matrix(change->group, block.irrep, change->elements[g], matrix);
            set_block(prepared, g, 1 + block.first, change->space.irreps[block.irrep].dim, matrix);
        }
        /*
         * A guard that is a sine changes its sign under the elements that reverse the angle about
         * the axis.
         */
        const double *matrix = group->matrices[g];
        const double sense = matrix[0] * matrix[4] - matrix[1] * matrix[3];
        for (size_t i = 0; i < prepared->n_guards; i++) {
            const bool is_sine = i / 2 > 0 && i / 2 % 2 == 0;
            set_block(prepared, g, 1 + prepared->n_states + i, 1, is_sine ? &sense : &ONE);
        }
    }
    return PB_OK;
}

static void turn_about(const double axis[3], double angle, double sign, double matrix[9])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            const double skew = i == j ? 0 : axis[3 - i - j] * ((j - i + 3) % 3 == 1 ? -1 : 1);
            matrix[3 * i + j] = sign * ((i == j) * cos(angle) + skew * sin(angle) +
                                        axis[i] * axis[j] * (1 - cos(angle)));
        }
    }
}

static pb_status fill_guards(pbi_prepared *prepared, float *map, const pb_options *options,
                             pbi_bag *work)
{
    const pbi_setting *setting = prepared->model->setting;
    const pbi_map_space *space = &setting->invariants;
    double *detail;
    PBI_TAKE(work, detail, space->size);
    memcpy(detail + space->n_round, prepared->model->means[prepared->half] + space->n_round,
           (space->size - space->n_round) * sizeof *detail);
    PBI_TRY(pbi_synthesize_map(space, detail, map, options));

    const double *frame = setting->group->frame;
    const double axis[3] = {frame[2], frame[5], frame[8]};
    const size_t n_turns = prepared->n_guards > 2 ? 2 * GUARD_TURNS : 2;
    double turns[2 * GUARD_TURNS][9];
    double mix[2 * GUARD_TURNS * PBI_MOST_GUARDS] = {0};
    for (size_t t = 0; t < n_turns; t++) {
        const size_t step = t / 2;
        const double phase = 2 * M_PI * (double)step / GUARD_TURNS;
        turn_about(axis, phase / main_order(setting->group), t % 2 == 0 ? 1 : -1, turns[t]);
        const double waves[AXIAL_GUARDS] = {(step == 0) * GUARD_TURNS / 2.0, cos(phase), sin(phase),
                                            cos(2 * phase), sin(2 * phase)};
        for (size_t i = t % 2; i < prepared->n_guards; i += 2) {
            mix[t * prepared->n_guards + i] = waves[i / 2] * 2 / GUARD_TURNS;
        }
    }
    const pbi_copies copies = {n_turns, *turns, 1 + prepared->n_states, prepared->n_guards, mix};
    return pbi_asu_add_map(&setting->asu, copies, map, prepared->n_channels, prepared->nodes,
                           options);
}

/*
 * Tabulates the transform of the mean's spherical average, Σ_x mean(x)·sinc(2π|k||x|). Voxels of
 * the same radius are summed first, and the sines come from Chebyshev's recurrence.
 */
static pb_status list_sphere(pbi_prepared *prepared, const float *mean, pbi_bag *bag, pbi_bag *work)
{
    const pbi_asu *asu = &prepared->model->setting->asu;
    const size_t side = asu->side;
    const size_t n_steps = (size_t)(asu->radius + 1) * PBI_SPHERE_STEPS + 2;
    double *masses;
    double *sums;
    PBI_TAKE(work, masses, side * side);
    PBI_TAKE(work, sums, n_steps);
    PBI_TAKE(bag, prepared->sphere, n_steps);
    for (size_t row = 0; row < side * side; row++) {
        const size_t across = pbi_squared_radius(side, row * side + side / 2);
        for (size_t x = 0; x < side; x++) {
            const size_t offset = pbi_max(x, side / 2) - pbi_min(x, side / 2);
            masses[across + offset * offset] += mean[row * side + x];
        }
    }
    for (size_t square = 0; 4 * square <= side * side; square++) {
        const double angle =
            2 * M_PI * sqrt((double)square + 1e-12) / (asu->length * PBI_SPHERE_STEPS);
        const double twice_cosine = 2 * cos(angle);
        double sines[2] = {0, masses[square] * sin(angle) / angle};
        sums[0] += masses[square];
        for (size_t step = 1; step < n_steps; step++) {
            sums[step] += sines[1];
            const double next = twice_cosine * sines[1] - sines[0];
            sines[0] = sines[1];
            sines[1] = next;
        }
    }
    for (size_t step = 0; step < n_steps; step++) {
        prepared->sphere[step] = (float)(sums[step] / (double)pbi_max(step, 1));
    }
    return PB_OK;
}

static pb_status list_noise(pbi_prepared *prepared, pbi_bag *bag)
{
    const pbi_setting *setting = prepared->model->setting;
    PBI_TAKE(bag, prepared->noise, setting->n_optics * 2 * setting->padded);
    for (size_t line = 0; line < 2 * setting->n_optics; line++) {
        const size_t place = line % 2 * setting->n_optics + line / 2;
        const double *from = prepared->model->noise + place * setting->n_frequencies;
        for (size_t f = 0; f < setting->n_frequencies; f++) {
            prepared->noise[line * setting->padded + f] = (float)from[f];
        }
    }
    return PB_OK;
}

static pb_status fill_change(pbi_prepared *prepared, float *map, const pb_options *options,
                             pbi_bag *bag)
{
    const pb_model *model = prepared->model;
    const pbi_change *change = model->change;
    const size_t n_voxels = pbi_voxel_count(&change->space);
    const int owner = prepared->is_test ? 1 - prepared->half : prepared->half;
    /* The evidence of a test is used to compare laws, so it must not depend on the model's own. */
    const bool has_law = change->has_sites && !prepared->is_test;
    if (has_law) {
        PBI_TRY(pbi_law_make(&prepared->law, &change->sites, change->prior, model->values[owner],
                             model->setting->isa, bag));
        prepared->deviation =
            fmax(sqrt(prepared->law.chance * (1 - prepared->law.chance)), LEAST_DEVIATION);
    }
    PBI_TAKE(bag, prepared->changes, change->n_sets * n_voxels);
    const pb_options rest = pbi_options_beside(options, bag->bytes + n_voxels * sizeof *map);
    for (size_t set = 0; set < change->n_sets; set++) {
        float *kept = prepared->changes + set * n_voxels;
        PBI_TRY(
            pbi_change_map(model, model->changes[owner] + set * change->space.size, kept, &rest));
        for (size_t i = 0; i < n_voxels; i++) {
            map[i] = (float)prepared->deviation * kept[i];
        }
        PBI_TRY(pbi_asu_add_map(&model->setting->asu, pbi_change_copies(prepared, set), map,
                                prepared->n_channels, prepared->nodes, &rest));
    }
    PBI_TAKE(bag, prepared->strong, change->n_states);
    double strength = 0;
    for (size_t i = 0; i < change->n_blocks; i++) {
        const pbi_state_block *block = &change->blocks[i];
        if (!change->has_sites || (has_law && i == 0)) {
            strength = prepared->deviation * prepared->deviation *
                       pbi_strength(model, model->changes[owner], block);
        }
        const size_t dim = change->space.irreps[block->irrep].dim;
        for (size_t row = 0; strength > LEAST_STRENGTH && row < dim; row++) {
            prepared->strong[prepared->n_strong++] = block->first + row;
        }
    }
    return PB_OK;
}

static pb_status fill(pbi_prepared *prepared, const pb_options *options, pbi_bag *bag,
                      pbi_bag *work)
{
    const pb_model *model = prepared->model;
    const pbi_setting *setting = model->setting;
    const size_t n_voxels = pbi_voxel_count(&setting->invariants);
    const size_t n_floats = setting->asu.n_nodes * 2 * prepared->n_channels;
    PBI_TRY(pbi_check_memory_cap(options, "The model's Fourier grid",
                                 bag->bytes + (n_floats + (1 + pbi_set_count(model)) * n_voxels) *
                                                  sizeof(float)));
    if (n_floats > UINT32_MAX) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model's Fourier grid would pass 16 GiB.");
    }
    PBI_TRY(list_bands(prepared, bag));
    PBI_TRY(list_noise(prepared, bag));
    if (model->scalars->steps < 1) {
        return PB_OK;
    }
    float *map;
    PBI_TAKE(work, map, n_voxels);
    PBI_TAKE(bag, prepared->nodes, n_floats);
    pb_options rest = pbi_options_beside(options, bag->bytes + work->bytes);
    PBI_TRY(pbi_synthesize_map(&setting->invariants, model->means[prepared->half], map, &rest));
    PBI_TRY(list_sphere(prepared, map, bag, work));
    PBI_TRY(pbi_asu_add_map(&setting->asu, pbi_mean_copies, map, prepared->n_channels,
                            prepared->nodes, &rest));
    if (model->change != NULL) {
        PBI_TRY(fill_change(prepared, map, options, bag));
    }
    rest = pbi_options_beside(options, bag->bytes + work->bytes);
    return prepared->is_test ? fill_guards(prepared, map, &rest, work) : PB_OK;
}

pb_status pbi_prepare_half(pbi_prepared *prepared, const pb_model *model, int half, bool is_test,
                           const pb_options *options, pbi_bag *bag)
{
    *prepared = (pbi_prepared){.model = model,
                               .half = half,
                               .is_test = is_test,
                               .n_states = pbi_state_count(model),
                               .deviation = 1};
    if (is_test) {
        prepared->n_guards = main_order(model->setting->group) > 1 ? 2 * AXIAL_GUARDS : 2;
    }
    prepared->n_channels =
        pbi_round_up(1 + prepared->n_states + prepared->n_guards, PBI_BLOCK_CHANNELS);
    pbi_bag work = {0};
    return pbi_bag_finish(&work, fill(prepared, options, bag, &work));
}
