/* Checks a fit's sizes and frequencies, and makes its tables. */
#include "image/fit/setting.h"

#include "base/check.h"
#include "group/group.h"
#include "image/fit/random.h"

enum {
    LEAST_SIDE = 8,
    MOST_FREQUENCIES = 1 << 24,
    MOST_OPTICS = 1 << 20
};

static const double SOFT_EDGE = 2; /* voxels */
/* (A, k₀) of each kind. It adds A/(1 + (k/k₀)⁴) times the usual noise, with k in cycles a box. */
static const double CONTAMINATIONS[PBI_CONTAMINATIONS][2] = {{4, 2},  {4, 4},  {4, 8},
                                                             {20, 2}, {20, 4}, {20, 8}};

uint64_t pbi_hash_group(uint64_t seed, const pb_group *group)
{
    const double type[3] = {group->family, group->n, group->mirrors};
    return pbi_hash_roughly(pbi_hash(seed, type, 3), group->frame, 9);
}

static pb_status list_frequencies(pbi_setting *setting, const double *frequencies)
{
    pbi_bag *bag = &setting->bag;
    PBI_TAKE(bag, setting->shells, setting->n_frequencies);
    for (int i = 0; i < 2; i++) {
        PBI_TAKE(bag, setting->frequencies[i], setting->padded);
        for (int kind = 0; kind < PBI_CONTAMINATIONS; kind++) {
            PBI_TAKE(bag, setting->contaminations[kind][i], setting->padded);
        }
    }
    for (size_t f = 0; f < setting->n_frequencies; f++) {
        const double length = hypot(frequencies[2 * f], frequencies[2 * f + 1]);
        if (length == 0 || length > 16) {
            return PBI_FAIL(
                PB_ERROR_ARGUMENT,
                "Frequency %zu has %g cycles a pixel, but must be above 0 and up to 16.", f,
                length);
        }
        const double cycles = length * (double)setting->side;
        setting->frequencies[0][f] = (float)frequencies[2 * f];
        setting->frequencies[1][f] = (float)frequencies[2 * f + 1];
        setting->shells[f] = (size_t)lround(cycles);
        setting->n_plane_shells = pbi_max(setting->n_plane_shells, setting->shells[f] + 1);
        for (int kind = 0; kind < PBI_CONTAMINATIONS; kind++) {
            const double *added = CONTAMINATIONS[kind];
            const double noise = 1 + added[0] / (1 + pow(cycles / added[1], 4));
            setting->contaminations[kind][0][f] = (float)(1 / noise);
            setting->contaminations[kind][1][f] = (float)log(noise);
        }
    }
    return PB_OK;
}

static pb_status fill(pbi_setting *setting, const double *frequencies, const pb_options *options)
{
    const size_t side = setting->side;
    PBI_TRY(pbi_isa_choose(&setting->isa));
    PBI_TRY(pbi_check_memory_cap(options, "This model", 8 * side * side * side));
    PBI_TRY(list_frequencies(setting, frequencies));
    PBI_TAKE(&setting->bag, setting->ball, side * side * side);
    for (size_t i = 0; i < side * side * side; i++) {
        const double depth = (double)side / 2 - sqrt((double)pbi_squared_radius(side, i));
        const double root = sin(M_PI / 2 * fmin(fmax(depth / SOFT_EDGE, 0), 1));
        setting->ball[i] = (float)(root * root);
    }
    const double sizes[2] = {(double)side, (double)setting->n_optics};
    setting->fingerprint = pbi_hash_roughly(pbi_hash_group(pbi_hash(0, sizes, 2), setting->group),
                                            frequencies, 2 * setting->n_frequencies);
    PBI_TRY(pbi_asu_plan(&setting->asu, setting->group, side, &setting->bag));
    return pbi_map_space_make(&setting->invariants, setting->group, 0, side, options,
                              &setting->bag);
}

pb_status pbi_setting_new(const pb_group *group, size_t side, size_t n_frequencies,
                          const double *frequencies, size_t n_optics, const pb_options *options,
                          pbi_setting **setting)
{
    if (side < LEAST_SIDE || side > PB_MAX_MODEL_SIDE) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The side is %zu, but must be from %d to %d.", side,
                        LEAST_SIDE, PB_MAX_MODEL_SIDE);
    }
    if (n_frequencies < 1 || n_frequencies > MOST_FREQUENCIES) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There are %zu frequencies, but must be from 1 to %d.",
                        n_frequencies, MOST_FREQUENCIES);
    }
    if (n_optics < 1 || n_optics > MOST_OPTICS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There are %zu optics groups, but must be from 1 to %d.",
                        n_optics, MOST_OPTICS);
    }
    PBI_TRY(pbi_check_input("frequencies", "frequency", frequencies, n_frequencies, 2));
    pbi_setting *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = (pbi_setting){.owners = 1,
                          .group = pbi_group_retain(group),
                          .side = side,
                          .n_optics = n_optics,
                          .n_frequencies = n_frequencies,
                          .padded = pbi_round_up(n_frequencies, PBI_TILE)};
    const pb_status status = fill(made, frequencies, options);
    if (status != PB_OK) {
        pbi_setting_free(made);
        return status;
    }
    *setting = made;
    return PB_OK;
}

void pbi_setting_free(pbi_setting *setting)
{
    if (setting != NULL && pbi_owners_drop(&setting->owners)) {
        pb_ball_free(setting->invariants.ball);
        pb_group_free(setting->group);
        pbi_bag_empty(&setting->bag);
        pbi_free(setting);
    }
}
