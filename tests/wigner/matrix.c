/* The real rotation matrices of the harmonics. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/harmonics.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>

static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};

static double *new_wigner(int degree, const double rotation[9])
{
    const size_t side = 2 * degree + 1;
    double *matrix = new_marked(side * side, sizeof *matrix);
    assert_ok(pb_wigner_matrix(degree, rotation, matrix, side * side));
    return matrix;
}

static void euler_rotation(double alpha, double beta, double gamma, double rotation[9])
{
    double first[9], second[9], third[9], partial[9];
    axis_rotation((const double[]){0, 0, 1}, alpha, first);
    axis_rotation((const double[]){0, 1, 0}, beta, second);
    axis_rotation((const double[]){0, 0, 1}, gamma, third);
    multiply(3, 3, 3, first, second, partial);
    multiply(3, 3, 3, partial, third, rotation);
}

/* S(R⁻¹x) = Dᵀ S(x). Only points near the equator see the highest orders m. */
static void assert_rotates_harmonics(int degree, const double rotation[9], uint64_t *seed)
{
    const size_t side = 2 * degree + 1;
    double *matrix = new_wigner(degree, rotation);
    double *xyz = new_normals(seed, 9);
    xyz[2] = 0.3 * xyz[2] / (degree + 1);
    double *plain = new_doubles(side);
    double *actual = new_doubles(side);
    double *expected = new_doubles(side);
    for (int p = 0; p < 3; p++) {
        double rotated[3];
        rotate_points_back(rotation, 1, xyz + 3 * p, rotated);
        reference_harmonics(degree, xyz + 3 * p, plain);
        reference_harmonics(degree, rotated, expected);
        multiply(1, side, side, plain, matrix, actual);
        assert_all_near(actual, expected, side, tolerance_at(degree));
    }
    free(expected);
    free(actual);
    free(plain);
    free(xyz);
    free(matrix);
}

static void degree_one_is_the_rotation_in_the_order_y_z_x(void **state)
{
    (void)state;
    uint64_t seed = 1;
    double rotation[9];
    random_rotation(&seed, rotation);
    double *matrix = new_wigner(1, rotation);
    for (int i = 0; i < 9; i++) {
        assert_near(matrix[i], rotation[3 * ((i / 3 + 1) % 3) + (i + 1) % 3], 2e-15);
    }
    free(matrix);
}

static void every_degree_to_100_rotates_the_harmonics(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int degree = 0; degree <= 100; degree++) {
        double rotation[9];
        random_rotation(&seed, rotation);
        assert_rotates_harmonics(degree, rotation, &seed);
    }
}

static void high_degrees_rotate_the_harmonics(void **state)
{
    (void)state;
    const int degrees[] = {129, 300, 1000, 2048};
    uint64_t seed = 3;
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        double rotation[9];
        random_rotation(&seed, rotation);
        assert_rotates_harmonics(degrees[i], rotation, &seed);
    }
}

static void beta_may_be_at_or_near_0_and_pi(void **state)
{
    (void)state;
    const double betas[] = {0,     1e-310, 1e-200, 1e-100, 1e-30, 1e-16, 1e-14,
                            1e-11, 1e-8,   1e-6,   1e-3,   0.02,  M_PI_2};
    const int degrees[] = {1, 2, 7, 100, 300};
    uint64_t seed = 4;
    for (size_t b = 0; b < COUNT_OF(betas); b++) {
        for (size_t d = 0; d < COUNT_OF(degrees); d++) {
            double rotation[9], flipped[9];
            euler_rotation(random_normal(&seed), betas[b], random_normal(&seed), rotation);
            assert_rotates_harmonics(degrees[d], rotation, &seed);
            multiply(3, 3, 3, rotation, (const double[]){-1, 0, 0, 0, 1, 0, 0, 0, -1}, flipped);
            assert_rotates_harmonics(degrees[d], flipped, &seed);
        }
    }
}

static void quarter_and_half_turns_rotate_the_harmonics(void **state)
{
    (void)state;
    pb_group *group = new_group("O");
    double *rotations = new_rotations(group);
    uint64_t seed = 5;
    for (int g = 0; g < 24; g++) {
        assert_rotates_harmonics(11, rotations + 9 * g, &seed);
        assert_rotates_harmonics(64, rotations + 9 * g, &seed);
    }
    free(rotations);
    pb_group_free(group);
}

static void the_matrices_are_an_orthogonal_representation(void **state)
{
    (void)state;
    uint64_t seed = 6;
    for (int degree = 0; degree <= 100; degree += 25) {
        const size_t side = 2 * degree + 1;
        double left[9], right[9], both[9];
        random_rotation(&seed, left);
        random_rotation(&seed, right);
        multiply(3, 3, 3, left, right, both);
        double *factors[] = {new_wigner(degree, left), new_wigner(degree, right)};
        double *matrix = new_wigner(degree, both);
        double *product = new_doubles(side * side);
        multiply(side, side, side, factors[0], factors[1], product);
        assert_all_near(matrix, product, side * side, 1e-13);
        assert_orthonormal_rows(side, side, matrix, 1e-12);
        free(product);
        free(matrix);
        free(factors[1]);
        free(factors[0]);
    }
}

/* By the polar decomposition, R is the rotation nearest to R times a symmetric stretch. */
static void a_rough_matrix_is_taken_as_the_nearest_rotation(void **state)
{
    (void)state;
    const double stretch[9] = {1 + 3e-5, 2e-5, -1e-5, 2e-5, 1 - 4e-5, 3e-5, -1e-5, 3e-5, 1};
    uint64_t seed = 7;
    double rotation[9], rough[9];
    random_rotation(&seed, rotation);
    multiply(3, 3, 3, rotation, stretch, rough);
    double *actual = new_wigner(10, rough);
    double *expected = new_wigner(10, rotation);
    assert_all_near(actual, expected, 21 * 21, 2e-14);
    free(expected);
    free(actual);
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    const double mirror[9] = {1, 0, 0, 0, 1, 0, 0, 0, -1};
    const double stretched[9] = {1.001, 0, 0, 0, 1, 0, 0, 0, 1};
    const double zero[9] = {0};
    const double huge[9] = {1e308, 1e308, 0, -1e308, 1e308, 0, 0, 0, 1e308};
    const double not_finite[9] = {1, 0, 0, 0, NAN, 0, 0, 0, 1};
    assert_output_length(double, 49, pb_wigner_matrix(3, identity, out, out_len));
    assert_refused_unwritten(pb_wigner_matrix(-1, identity, out, out_len), PB_ERROR_ARGUMENT, "-1");
    assert_refused_unwritten(pb_wigner_matrix(4097, identity, out, out_len), PB_ERROR_ARGUMENT,
                             "4097");
    assert_refused_unwritten(pb_wigner_matrix(3, NULL, out, out_len), PB_ERROR_ARGUMENT, "NULL");
    assert_refused_unwritten(pb_wigner_matrix(3, not_finite, out, out_len), PB_ERROR_NOT_FINITE,
                             "NaN");
    assert_refused_unwritten(pb_wigner_matrix(3, mirror, out, out_len), PB_ERROR_NOT_ROTATION,
                             "mirror");
    const double *const others[] = {stretched, zero, huge};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        assert_refused_unwritten(pb_wigner_matrix(3, others[i], out, out_len),
                                 PB_ERROR_NOT_ROTATION, "rotation");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(degree_one_is_the_rotation_in_the_order_y_z_x),
        cmocka_unit_test(every_degree_to_100_rotates_the_harmonics),
        cmocka_unit_test(high_degrees_rotate_the_harmonics),
        cmocka_unit_test(beta_may_be_at_or_near_0_and_pi),
        cmocka_unit_test(quarter_and_half_turns_rotate_the_harmonics),
        cmocka_unit_test(the_matrices_are_an_orthogonal_representation),
        cmocka_unit_test(a_rough_matrix_is_taken_as_the_nearest_rotation),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return RUN_TESTS(tests);
}
