/* Moving a map, against Gaussians that are drawn where they must end up. */
#include "blobs.h"

#include <math.h>
#include <stdlib.h>

static const double IDENTITY[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};

static double largest_difference(size_t count, const float *a, const float *b)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, fabsf(a[i] - b[i]));
    }
    return largest;
}

static void a_blob_goes_where_the_rotation_takes_it(void **state)
{
    (void)state;
    uint64_t random = 1;
    const double site[3] = {3, -2, 1.5};
    double rotation[9];
    double before[3];
    random_rotation(&random, rotation);
    rotate_points_back(rotation, 1, site, before);
    const blob_map map = new_blob_map(32, 2, (const double[3]){0.3, -1.4, 1.1});
    const blob_map expected = new_blob_map(29, 2, (const double[3]){0});
    const blob_map moved = new_blob_map(29, 2, (const double[3]){0});
    const size_t count = (size_t)29 * 29 * 29;
    add_blob(&map, before, 1);
    add_blob(&expected, site, 1);
    assert_ok(
        pb_map_move(32, 32, 32, map.centre, map.voxels, rotation, 29, NULL, moved.voxels, count));
    assert_near(largest_difference(count, moved.voxels, expected.voxels), 0, 1e-4);
    free(map.voxels);
    free(expected.voxels);
    free(moved.voxels);
}

static void whole_voxels_are_kept_up_to_the_faces(void **state)
{
    (void)state;
    uint64_t random = 2;
    float map[3][4][5];
    float expected[5][5][5] = {{{0}}};
    float moved[5][5][5];
    for (int i = 0; i < 60; i++) {
        /* The middle, voxel (2, 2, 1), goes to (2, 2, 2). */
        expected[i / 20 + 1][i / 5 % 4][i % 5] = map[i / 20][i / 5 % 4][i % 5] =
            (float)random_normal(&random);
    }
    assert_ok(pb_map_move(5, 4, 3, NULL, **map, IDENTITY, 5, NULL, **moved, 125));
    assert_near(largest_difference(125, **moved, **expected), 0, 1e-5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_blob_goes_where_the_rotation_takes_it),
        cmocka_unit_test(whole_voxels_are_kept_up_to_the_faces),
    };
    return RUN_TESTS(tests);
}
