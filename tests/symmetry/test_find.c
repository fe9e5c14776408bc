/* The search, on small maps of a known symmetry. The Python tests have the larger ones. */
#include "blobs.h"

#include "support/groups.h"

#include <math.h>
#include <stdlib.h>

enum {
    SIDE = 28
};

static const double OFF_CENTRE[3] = {0.8, -1.3, 0.35};
static const double SITES[3][3] = {{6.5, 1, 2.5}, {2, 4, -5.5}, {-1, 3.5, 1}};

static blob_map new_particle(const pb_group *group, const double offset[3])
{
    const blob_map map = new_blob_map(SIDE, 1.2, offset);
    for (int i = 0; i < 3; i++) {
        add_orbit(&map, group, SITES[i], 1 - 0.2 * i);
    }
    return map;
}

static pb_symmetry *find(const blob_map *map, const char *type, int keep_frame)
{
    pb_group *group = type == NULL ? NULL : new_group(type);
    pb_symmetry *found = NULL;
    assert_ok(pb_symmetry_find(SIDE, SIDE, SIDE, NULL, map->voxels, NULL, group, keep_frame, 0, 1,
                               NULL, &found));
    pb_group_free(group);
    return found;
}

static double measured(const pb_symmetry *found, int finding, pb_measure measure)
{
    double value = NAN;
    assert_ok(pb_symmetry_measure(found, finding, measure, &value, 1));
    return value;
}

/* Each axis that was found is one of the truth's, and goes through its centre. */
static void assert_pose(const pb_symmetry *found, const pb_group *truth, const double centre[3],
                        double degrees, double voxels)
{
    const pb_group *group = pb_symmetry_group(found, 0);
    double axes[2][3 * 31];
    double at[3];
    assert_string_equal(pb_group_symbol(group), pb_group_symbol(truth));
    assert_ok(pb_group_axes(group, axes[0], COUNT_OF(axes[0])));
    assert_ok(pb_group_axes(truth, axes[1], COUNT_OF(axes[1])));
    assert_ok(pb_symmetry_measure(found, 0, PB_MEASURE_CENTRE, at, 3));
    const double offset[3] = {at[0] - centre[0], at[1] - centre[1], at[2] - centre[2]};
    for (int i = 0; i < pb_group_axis_count(group); i++) {
        const double *axis = axes[0] + 3 * i;
        double cosine = 0;
        for (int j = 0; j < pb_group_axis_count(truth); j++) {
            const double *other = axes[1] + 3 * j;
            cosine =
                fmax(cosine, fabs(axis[0] * other[0] + axis[1] * other[1] + axis[2] * other[2]));
        }
        const double along = axis[0] * offset[0] + axis[1] * offset[1] + axis[2] * offset[2];
        const double distance = hypot(hypot(offset[0], offset[1]), offset[2]);
        assert_near(acos(fmin(cosine, 1)) * 180 / M_PI, 0, degrees);
        assert_near(sqrt(fmax(distance * distance - along * along, 0)), 0, voxels);
    }
}

static void each_type_is_found_in_any_pose(void **state)
{
    (void)state;
    const char *const names[] = {"C2", "C5", "D2", "D6", "T", "O", "I"};
    uint64_t random = 1;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_group *truth = new_rotated_group(names[i], &random);
        const blob_map map = new_particle(truth, OFF_CENTRE);
        pb_symmetry *found = find(&map, NULL, 0);
        assert_pose(found, truth, map.centre, 0.05, 1e-4);
        assert_int_equal(pb_symmetry_verdict(found, 0), PB_VERDICT_HOLDS);
        assert_ptr_equal(pb_symmetry_subgroup(found, 0), pb_symmetry_group(found, 0));
        assert_near(measured(found, 0, PB_MEASURE_SCORE), 1, 1e-12);
        pb_symmetry_free(found);
        pb_group_free(truth);
        free(map.voxels);
    }
}

static void a_named_frame_and_a_half_voxel_are_reported_under_noise(void **state)
{
    (void)state;
    uint64_t random = 2;
    pb_group *truth = new_group("relion:T");
    const blob_map map = new_particle(truth, (const double[3]){-0.5, 1, 0.5});
    add_noise(&map, 1, &random);
    pb_symmetry *found = find(&map, NULL, 0);
    assert_string_equal(pb_group_name(pb_symmetry_group(found, 0)), "relion:T");
    assert_pose(found, truth, map.centre, 1e-5, 1e-12);
    assert_true(measured(found, 0, PB_MEASURE_NOISE) > 0.1);
    pb_symmetry_free(found);
    pb_group_free(truth);
    free(map.voxels);
}

static void a_given_group_gets_its_own_verdict(void **state)
{
    (void)state;
    const struct {
        const char *name;
        int keep_frame;
        pb_verdict verdict;
    } cases[] = {
        {"D3", 0, PB_VERDICT_HOLDS},   {"C3", 0, PB_VERDICT_HOLDS},    {"D1", 0, PB_VERDICT_HOLDS},
        {"D3:y", 1, PB_VERDICT_HOLDS}, {"D3:x", 1, PB_VERDICT_ABSENT}, {"D6", 0, PB_VERDICT_ABSENT},
        {"C4", 0, PB_VERDICT_ABSENT},  {"C1", 0, PB_VERDICT_HOLDS},
    };
    pb_group *truth = new_group("D3:y");
    const blob_map map = new_particle(truth, OFF_CENTRE);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        pb_symmetry *found = find(&map, cases[i].name, cases[i].keep_frame);
        assert_int_equal(pb_symmetry_verdict(found, 0), cases[i].verdict);
        assert_memory_equal(pb_group_symbol(pb_symmetry_group(found, 0)), cases[i].name, 2);
        pb_symmetry_free(found);
    }
    pb_group_free(truth);
    free(map.voxels);
}

static void one_blob_on_an_axis_leaves_the_rotations_about_it(void **state)
{
    (void)state;
    pb_group *cage = new_group("O");
    pb_group *truth = new_group("C4");
    const blob_map map = new_particle(cage, OFF_CENTRE);
    add_blob(&map, (const double[3]){0, 0, -8}, 3);
    pb_symmetry *found = find(&map, NULL, 0);
    assert_pose(found, truth, map.centre, 1e-5, 1e-4);
    assert_string_equal(pb_group_symbol(pb_symmetry_group(found, 1)), "O");
    assert_string_equal(pb_group_name(pb_symmetry_subgroup(found, 1)), "C4");
    assert_int_equal(pb_symmetry_verdict(found, 1), PB_VERDICT_BROKEN);
    double peak[3];
    assert_ok(pb_symmetry_measure(found, 1, PB_MEASURE_PEAK, peak, 3));
    assert_all_near(peak, ((const double[3]){map.centre[0], map.centre[1], map.centre[2] - 8}), 3,
                    1);
    pb_symmetry_free(found);
    pb_group_free(cage);
    pb_group_free(truth);
    free(map.voxels);
}

static pb_symmetry *find_with_mirrors(const blob_map *map)
{
    pb_symmetry *found = NULL;
    assert_ok(pb_symmetry_find_with_mirrors(SIDE, SIDE, SIDE, NULL, map->voxels, NULL, 0, 1, NULL,
                                            &found));
    return found;
}

static void each_series_with_mirrors_is_found_in_any_pose(void **state)
{
    (void)state;
    const char *const names[] = {"Cs", "Ci", "C3v", "C3h", "S4", "D4h", "D2d", "Td", "Th", "Ih"};
    uint64_t random = 4;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_group *truth = new_rotated_group(names[i], &random);
        const blob_map map = new_particle(truth, OFF_CENTRE);
        pb_symmetry *found = i % 2 == 0 ? find_with_mirrors(&map) : find(&map, names[i], 0);
        assert_pose(found, truth, map.centre, 0.05, 1e-4);
        assert_true(have_same_elements(pb_symmetry_group(found, 0), truth, 1e-3));
        assert_int_equal(pb_symmetry_verdict(found, 0), PB_VERDICT_HOLDS);
        pb_symmetry_free(found);
        pb_group_free(truth);
        free(map.voxels);
    }
}

static void a_chiral_particle_gets_no_mirror(void **state)
{
    (void)state;
    pb_group *truth = new_group("O");
    const blob_map map = new_particle(truth, OFF_CENTRE);
    pb_symmetry *found[2] = {find_with_mirrors(&map), find(&map, "Oh", 0)};
    assert_string_equal(pb_group_name(pb_symmetry_group(found[0], 0)), "O");
    assert_int_not_equal(pb_symmetry_verdict(found[1], 0), PB_VERDICT_HOLDS);
    assert_string_equal(pb_group_name(pb_symmetry_subgroup(found[1], 0)), "O");
    pb_symmetry_free(found[0]);
    pb_symmetry_free(found[1]);
    pb_group_free(truth);
    free(map.voxels);
}

static void assert_no_group(const blob_map *map, pb_verdict verdict)
{
    pb_symmetry *found = find(map, NULL, 0);
    assert_string_equal(pb_group_name(pb_symmetry_group(found, 0)), "C1");
    assert_int_equal(pb_symmetry_verdict(found, 0), verdict);
    pb_symmetry_free(found);
    free(map->voxels);
}

static void without_a_group_it_says_why(void **state)
{
    (void)state;
    uint64_t random = 3;
    blob_map map = new_blob_map(SIDE, 1.2, OFF_CENTRE);
    assert_no_group(&map, PB_VERDICT_UNDECIDED);

    map = new_blob_map(SIDE, 1.2, OFF_CENTRE);
    for (int i = 0; i < 12; i++) {
        double *site = new_normals(&random, 3);
        add_blob(&map, (const double[3]){3 * site[0], 3 * site[1], 3 * site[2]}, 1);
        free(site);
    }
    assert_no_group(&map, PB_VERDICT_HOLDS);

    pb_group *group = new_rotated_group("C100", &random);
    map = new_blob_map(SIDE, 1.5, OFF_CENTRE);
    add_orbit(&map, group, (const double[3]){6, 0, 0}, 1);
    assert_no_group(&map, PB_VERDICT_ROUND);

    map = new_particle(group, OFF_CENTRE);
    add_noise(&map, 100, &random);
    assert_no_group(&map, PB_VERDICT_UNDECIDED);
    pb_group_free(group);
}

static void a_frame_needs_a_group(void **state)
{
    (void)state;
    pb_symmetry *found = NULL;
    assert_refused(pb_symmetry_find(1, 1, 1, NULL, &(float){0}, NULL, NULL, 1, 0, 1, NULL, &found),
                   PB_ERROR_ARGUMENT, "only if a group");
    assert_refused(
        pb_symmetry_find(1, 1, 1, NULL, &(float){0}, &(float){NAN}, NULL, 0, 0, 1, NULL, &found),
        PB_ERROR_NOT_FINITE, "NaN");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_is_found_in_any_pose),
        cmocka_unit_test(a_named_frame_and_a_half_voxel_are_reported_under_noise),
        cmocka_unit_test(a_given_group_gets_its_own_verdict),
        cmocka_unit_test(one_blob_on_an_axis_leaves_the_rotations_about_it),
        cmocka_unit_test(each_series_with_mirrors_is_found_in_any_pose),
        cmocka_unit_test(a_chiral_particle_gets_no_mirror),
        cmocka_unit_test(without_a_group_it_says_why),
        cmocka_unit_test(a_frame_needs_a_group),
    };
    return RUN_TESTS(tests);
}
