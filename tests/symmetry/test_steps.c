/* The search's steps, each against a closed form or a count from group theory. */
#include "blobs.h"

#include "group/build.h"
#include "symmetry/excess.h"
#include "symmetry/motion.h"
#include "symmetry/quantile.h"
#include "symmetry/search.h"
#include "symmetry/subgroups.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double SITE[3] = {2.5, -1, 1.5};

/* The coefficients of one blob about the middle of a box, which must be resampled if it is large.
 */
static double *new_coeffs(size_t side, const double site[3], pbi_search *search, pbi_job *job)
{
    const double scale = (double)side / 32;
    const blob_map map = new_blob_map(side, 2.3 * scale, (const double[3]){0});
    add_blob(&map, (const double[3]){scale * site[0], scale * site[1], scale * site[2]}, 1);
    const pbi_question question = {.map = {{side, side, side}, map.voxels, .gain = 1}};
    const pbi_region region = {{map.centre[0], map.centre[1], map.centre[2]}, 15 * scale};
    *job = pbi_job_start(NULL, 1);
    assert_ok(pbi_search_init(search, &question, region, 0.6 * M_PI * 15 - 0.1, 1, job));
    free(map.voxels);
    double *coeffs = new_doubles(search->space.size);
    return memcpy(coeffs, search->coeffs, search->space.size * sizeof *coeffs);
}

static double *new_blob_coeffs(size_t side, const double site[3])
{
    pbi_search search;
    pbi_job job;
    double *coeffs = new_coeffs(side, site, &search, &job);
    pbi_search_free(&search);
    return coeffs;
}

static void a_shift_and_a_rotation_move_a_blob(void **state)
{
    (void)state;
    pbi_search search;
    pbi_job job;
    double *coeffs = new_coeffs(32, SITE, &search, &job);
    const double shift[3] = {0.9, 1.2, -0.7};
    const pbi_quaternion rotation = pbi_rotation_about(0.4, -1.1, 0.8);
    pbi_space_shift(&search.space, shift, coeffs);
    pbi_space_rotate(&search.space, rotation, search.space.max_degree, coeffs);

    /* f(shift + Q x) has its blob at Qᵀ (site - shift). */
    double matrix[9];
    double site[3];
    pbi_quaternion_matrix(rotation, matrix);
    rotate_points_back(
        matrix, 1, (const double[3]){SITE[0] - shift[0], SITE[1] - shift[1], SITE[2] - shift[2]},
        site);
    double *expected = new_blob_coeffs(32, site);
    const double power = pbi_space_dot(&search.space, expected, expected);
    for (size_t i = 0; i < search.space.size; i++) {
        coeffs[i] -= expected[i];
    }
    assert_near(pbi_space_dot(&search.space, coeffs, coeffs) / power, 0, 1e-6);
    free(coeffs);
    free(expected);
    pbi_search_free(&search);
}

static void the_derivative_of_a_rotation_is_its_limit(void **state)
{
    (void)state;
    pbi_search search;
    pbi_job job;
    double *coeffs = new_coeffs(32, SITE, &search, &job);
    const double step = 1e-7;
    const double axis[3] = {0.3 * step, -0.8 * step, 0.5 * step};
    double *expected = search.work[0];
    pbi_space_rotation_derivative(&search.space, axis, coeffs, expected);
    pbi_space_rotate(&search.space, pbi_rotation_about(axis[0], axis[1], axis[2]),
                     search.space.max_degree, coeffs);
    for (size_t i = 0; i < search.space.size; i++) {
        assert_near((coeffs[i] - search.coeffs[i]) / step, expected[i] / step, 2e-6);
    }
    free(coeffs);
    pbi_search_free(&search);
}

static void a_finer_map_of_the_same_density_has_the_same_coefficients(void **state)
{
    (void)state;
    pbi_search search;
    pbi_job job;
    double *coarse = new_coeffs(32, SITE, &search, &job);
    double *fine = new_blob_coeffs(75, SITE);
    assert_all_near(fine, coarse, search.space.size, 1e-3);
    free(coarse);
    free(fine);
    pbi_search_free(&search);
}

typedef struct census {
    const pb_group *group;
    int count;
    uint64_t members[256][2]; /* a bit for each of the group's elements */
} census;

static void count_subgroup(void *context, const pbi_placement *placement)
{
    census *seen = context;
    pb_group *subgroup = NULL;
    assert_ok(pbi_group_new(pbi_placed_type(placement), &subgroup));
    uint64_t members[2] = {0};
    for (int i = 0; i < subgroup->order; i++) {
        const pbi_quaternion rotation = pbi_in_standard_frame(
            pbi_element_rotation(subgroup, i), pbi_quaternion_inverse(placement->frame));
        double angle = 0;
        const int element = pbi_nearest_element(seen->group, rotation,
                                                pbi_is_improper(subgroup->matrices[i]), &angle);
        members[element / 64] |= UINT64_C(1) << element % 64;
        assert_near(angle, 0, 2e-14);
    }
    pb_group_free(subgroup);
    for (int i = 0; i < seen->count; i++) {
        if (memcmp(seen->members[i], members, sizeof members) == 0) {
            return;
        }
    }
    memcpy(seen->members[seen->count++], members, sizeof members);
}

/*
 * A4, S4 and A5 have 10, 30 and 59 subgroups, and times C2 they have 26, 98 and 164. Cn has τ(n),
 * and Dn has τ(n) + σ(n). C2³ has 16, C4 × C2 has 8, and D4 × C2 has 35.
 */
static void every_subgroup_is_visited(void **state)
{
    (void)state;
    const struct {
        const char *name;
        int count;
    } cases[] = {{"T", 10},        {"O", 30},      {"I", 59},      {"C7", 2},
                 {"C12", 6},       {"D2", 2 + 3},  {"D7", 2 + 8},  {"D12", 6 + 28},
                 {"Td", 30},       {"Th", 26},     {"Oh", 98},     {"Ih", 164},
                 {"Cs", 2},        {"Ci", 2},      {"C2v", 2 + 3}, {"C7v", 2 + 8},
                 {"C12v", 6 + 28}, {"C3h", 4},     {"C4h", 8},     {"S6", 4},
                 {"S12", 6},       {"D2h", 16},    {"D4h", 35},    {"D3h", 4 + 12},
                 {"D3d", 4 + 12},  {"D2d", 3 + 7}, {"D6d", 6 + 28}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        pb_group *group = new_group(cases[i].name);
        census seen = {.group = group};
        const pbi_placement type = pbi_placement_in(pbi_type_of(group), (pbi_quaternion){.w = 1});
        assert_ok(pbi_visit_subgroups(&type, count_subgroup, &seen));
        assert_int_equal(seen.count + 2, cases[i].count);
        pb_group_free(group);
    }
}

/* Half the draws have an excess, so the mean square of its standard score is ½. */
static void noise_alone_has_the_significance_of_chance(void **state)
{
    (void)state;
    uint64_t random = 3;
    const int n_draws = 2000;
    double mean_square = 0;
    for (int draw = 0; draw < n_draws; draw++) {
        pbi_shells parts[2] = {{.count = {40}}, {.count = {60}}};
        for (int i = 0; i < 100; i++) {
            parts[i >= 40].power[0] += pow(random_normal(&random), 2);
        }
        const pbi_noise noise = pbi_noise_of(&parts[1], 0, 1);
        mean_square += pow(pbi_significance(&parts[0], &noise), 2) / n_draws;
    }
    assert_near(mean_square, 0.5, 0.1);
}

static void quantiles_are_those_of_the_sorted_values(void **state)
{
    (void)state;
    for (int wanted = 0; wanted <= 100; wanted++) {
        float values[101];
        for (int i = 0; i <= 100; i++) {
            values[i] = floorf((float)(i * 37 % 101) / 3);
        }
        assert_near(pbi_quantile(101, values, wanted / 100.0), floor(wanted / 3.0), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shift_and_a_rotation_move_a_blob),
        cmocka_unit_test(the_derivative_of_a_rotation_is_its_limit),
        cmocka_unit_test(a_finer_map_of_the_same_density_has_the_same_coefficients),
        cmocka_unit_test(every_subgroup_is_visited),
        cmocka_unit_test(noise_alone_has_the_significance_of_chance),
        cmocka_unit_test(quantiles_are_those_of_the_sorted_values),
    };
    return RUN_TESTS(tests);
}
