/* Single precision, and points given as angles. */
#include "support/bases.h"
#include "support/outputs.h"

#include <math.h>

enum {
    N_POINTS = 75
};

static void for_some_bases(void (*check)(const pb_basis *, size_t n_points))
{
    pb_basis *const bases[] = {
        new_basis("I", 0, 16, PB_ALL_IRREPS),
        new_basis("I:222r", 0, 45, 0),
        new_basis("O", 99, 100, PB_ALL_IRREPS),
        new_basis("D7:y", 150, 151, 3),
        new_basis("C1", 0, 0, 0),
    };
    const size_t counts[] = {1, 2, 3, 4, 9, 32, 33, N_POINTS};
    for (size_t b = 0; b < COUNT_OF(bases); b++) {
        for (size_t c = 0; c < COUNT_OF(counts); c++) {
            check(bases[b], counts[c]);
        }
        pb_basis_free(bases[b]);
    }
}

static void check_floats(const pb_basis *basis, size_t n_points)
{
    const size_t length = n_points * pb_basis_size(basis);
    const size_t offset = n_points % 16;
    uint64_t seed = n_points;
    double *xyz = new_normals(&seed, 3 * n_points);
    double *expected = new_basis_values(basis, n_points, xyz);
    float *buffer = new_marked(offset + length + 16, sizeof *buffer);
    assert_ok(pb_eval_float(basis, n_points, xyz, buffer + offset, length));
    for (size_t i = 0; i < length; i++) {
        assert_near(buffer[offset + i], (float)expected[i], 0);
    }
    assert_true(is_marked(buffer, offset * sizeof *buffer));
    assert_true(is_marked(buffer + offset + length, 16 * sizeof *buffer));
    free(buffer);
    free(expected);
    free(xyz);
}

/* Angles outside [0, π] and [0, 2π) name directions too. */
static void check_angles(const pb_basis *basis, size_t n_points)
{
    const double special[] = {0.3, 0, M_PI, M_PI_2, 1e-9, M_PI - 1e-4, -0.5, 4, 1e6};
    double angles[N_POINTS][2];
    double xyz[N_POINTS][3];
    uint64_t seed = n_points;
    for (size_t p = 0; p < n_points; p++) {
        const double theta = p < COUNT_OF(special) ? special[p] : M_PI * random_uniform(&seed);
        const double phi = 10 * random_normal(&seed);
        angles[p][0] = theta;
        angles[p][1] = phi;
        xyz[p][0] = sin(theta) * cos(phi);
        xyz[p][1] = sin(theta) * sin(phi);
        xyz[p][2] = cos(theta);
    }
    const size_t length = n_points * pb_basis_size(basis);
    double *expected = new_basis_values(basis, n_points, xyz[0]);
    double *actual = new_marked(length, sizeof *actual);
    assert_ok(pb_eval_angles(basis, n_points, angles[0], actual, length));
    assert_all_near(actual, expected, length, 1e-14);
    free(actual);
    free(expected);
}

static void check_all_floats(void)
{
    for_some_bases(check_floats);
}

static void check_all_angles(void)
{
    for_some_bases(check_angles);
}

static void floats_are_the_doubles_rounded(void **state)
{
    (void)state;
    for_each_isa(check_all_floats);
}

static void angles_give_the_values_at_their_directions(void **state)
{
    (void)state;
    for_each_isa(check_all_angles);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_are_the_doubles_rounded),
        cmocka_unit_test(angles_give_the_values_at_their_directions),
    };
    return RUN_TESTS(tests);
}
