/* Poles, the equator, the zero vector, and lengths from the smallest to the largest. */
#include "support/bases.h"
#include "support/harmonics.h"
#include "support/matrices.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* The functions of C1 are the plain harmonics, in the order m = 0, 1, -1, 2, ... */
static void assert_plain_harmonics(const pb_basis *basis, size_t n_points, const double *xyz)
{
    const int degree = pb_basis_max_degree(basis);
    const size_t size = pb_basis_size(basis);
    double *values = new_basis_values(basis, n_points, xyz);
    double *expected = new_doubles(2 * degree + 1);
    for (size_t p = 0; p < n_points; p++) {
        reference_harmonics(degree, xyz + 3 * p, expected);
        const double *top = values + (p + 1) * size - (2 * degree + 1);
        for (int m = -degree; m <= degree; m++) {
            assert_near(top[m > 0 ? 2 * m - 1 : -2 * m], expected[degree + m],
                        tolerance_at(degree));
        }
    }
    free(expected);
    free(values);
}

static void the_reference_has_the_textbook_forms(void **state)
{
    (void)state;
    const double x = 2.0 / 7, y = 3.0 / 7, z = 6.0 / 7;
    const double one = sqrt(3 / (4 * M_PI));
    const double first[3] = {one * y, one * z, one * x};
    double real[3];
    reference_harmonics(1, (const double[]){2, 3, 6}, real);
    assert_all_near(real, first, 3, 1e-15);

    double complex second[5];
    reference_complex_harmonics(2, (const double[]){2, 3, 6}, second);
    assert_near(cabs(second[1] - sqrt(15 / (8 * M_PI)) * z * (x - y * I)), 0, 1e-15);
    assert_near(cabs(second[2] - sqrt(5 / (16 * M_PI)) * (3 * z * z - 1)), 0, 1e-15);
    assert_near(cabs(second[3] + sqrt(15 / (8 * M_PI)) * z * (x + y * I)), 0, 1e-15);
    assert_near(cabs(second[4] - sqrt(15 / (32 * M_PI)) * cpow(x + y * I, 2)), 0, 1e-15);
}

static void check_where_factorials_underflow(void)
{
    const double xyz[][3] = {{1, 0, 0}, {0, -1, 0}, {1, 1, 0}, {2, 3, 0.1}, {2, 3, 6}};
    for (int degree = 84; degree <= 90; degree++) {
        pb_basis *basis = new_basis("C1", degree, degree, 0);
        assert_plain_harmonics(basis, COUNT_OF(xyz), xyz[0]);
        if (degree == 86) {
            double *values = new_basis_values(basis, 1, xyz[0]);
            assert_near(values[2 * 86 - 1], 1.293318283495, 1e-12);
            free(values);
        }
        pb_basis_free(basis);
    }
}

static void no_digits_are_lost_around_degree_86(void **state)
{
    (void)state;
    for_each_isa(check_where_factorials_underflow);
}

/*
 * From each pole to the equator, in geometric steps. This passes the angles where rounding z
 * matters, and those where sin^m θ underflows although the harmonic is large.
 */
static void check_meridians(void)
{
    enum {
        N_POINTS = 120
    };
    const double tiny[] = {0, 1e-320, 1e-200, 1e-160, 1e-80, 1e-17, 1e-8};
    const size_t n_tiny = COUNT_OF(tiny);
    double xyz[N_POINTS][3];
    for (size_t p = 0; p < N_POINTS; p++) {
        const size_t step = p / 2;
        const double theta =
            step < n_tiny ? tiny[step] : M_PI_2 * pow(0.8, (double)(step - n_tiny));
        xyz[p][0] = 3 * sin(theta) * cos((double)p);
        xyz[p][1] = 3 * sin(theta) * sin((double)p);
        xyz[p][2] = (p % 2 == 0 ? 3 : -3) * cos(theta);
    }
    const int degrees[] = {1, 2, 17, 64, 100, 128, 129, 500, 1001, 2048};
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        print_message("# degree %d\n", degrees[i]);
        pb_basis *basis = new_basis("C1", degrees[i] < 200 ? 0 : degrees[i], degrees[i], 0);
        assert_plain_harmonics(basis, N_POINTS, xyz[0]);
        pb_basis_free(basis);
    }
}

static void harmonics_are_right_from_pole_to_pole(void **state)
{
    (void)state;
    for_each_isa(check_meridians);
}

/* A frame moves the poles of the recursion to the group's own axes. */
static void check_axes(void)
{
    const char *const names[] = {"I", "I:222r", "O", "relion:T", "D7:y"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        for (int degree = 100; degree <= 200; degree += 100) {
            pb_basis *basis = new_basis(names[i], degree - 1, degree, PB_ALL_IRREPS);
            double xyz[3 * 33] = {0, 0, 1, 0, 0, -1};
            assert_ok(pb_group_axes(pb_basis_group(basis), xyz + 6, 3 * 31));
            assert_values_match_coeffs(basis, 2 + pb_group_axis_count(pb_basis_group(basis)), xyz);
            pb_basis_free(basis);
        }
    }
}

static void values_are_right_on_the_symmetry_axes(void **state)
{
    (void)state;
    for_each_isa(check_axes);
}

static void check_zero_vector(void)
{
    const double zeros[5 * 3] = {0, 0, 0, -0.0, -0.0, -0.0, 0, -0.0, 0};
    const char *const names[] = {"I", "I:222r", "T", "C1", "D4"};
    for (size_t i = 0; i < 4 * COUNT_OF(names); i++) {
        const int min_degree = i % 2 == 0 ? 0 : 2;
        pb_basis *basis = new_basis(names[i / 4], min_degree, i % 4 < 2 ? 12 : 130, PB_ALL_IRREPS);
        const size_t size = pb_basis_size(basis);
        for (size_t n_points = 1; n_points <= 5; n_points += 4) {
            double *values = new_basis_values(basis, n_points, zeros);
            for (size_t k = 0; k < n_points * size; k++) {
                const bool is_constant = min_degree == 0 && k % size == 0;
                assert_near(values[k], is_constant / sqrt(4 * M_PI), is_constant * 1e-16);
            }
            free(values);
        }
        pb_basis_free(basis);
    }
}

static void the_zero_vector_gives_the_spherical_mean(void **state)
{
    (void)state;
    for_each_isa(check_zero_vector);
}

static void check_lengths(void)
{
    const double scales[] = {DBL_TRUE_MIN, 0x1p-1040, DBL_MIN, 1e-200, 1e-162, 1e-155,
                             1e-30,        1e30,      1e153,   1e154,  1e200,  DBL_MAX / 8};
    const double extremes[][3] = {
        {DBL_MAX, DBL_MAX, DBL_MAX}, {-DBL_MAX, 1, DBL_TRUE_MIN}, {1e-200, 1e-200, 1e200},
        {DBL_TRUE_MIN, 0, 0},        {0, 0, -DBL_TRUE_MIN},       {1e200, 1e-200, 1e200},
    };
    double xyz[COUNT_OF(scales)][3];
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        xyz[i][0] = 2 * scales[i];
        xyz[i][1] = -3 * scales[i];
        xyz[i][2] = 6 * scales[i];
    }
    const char *const names[] = {"I", "I:222r", "D3"};
    for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
        const int degree = i % 2 == 0 ? 20 : 140;
        pb_basis *basis = new_basis(names[i / 2], degree - 3, degree, PB_ALL_IRREPS);
        assert_values_match_coeffs(basis, COUNT_OF(xyz), xyz[0]);
        assert_values_match_coeffs(basis, COUNT_OF(extremes), extremes[0]);
        for (size_t p = 0; p < COUNT_OF(xyz); p++) {
            assert_values_match_coeffs(basis, 1, xyz[p]);
        }
        pb_basis_free(basis);
    }
}

static void any_finite_length_will_do(void **state)
{
    (void)state;
    for_each_isa(check_lengths);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_has_the_textbook_forms),
        cmocka_unit_test(no_digits_are_lost_around_degree_86),
        cmocka_unit_test(harmonics_are_right_from_pole_to_pole),
        cmocka_unit_test(values_are_right_on_the_symmetry_axes),
        cmocka_unit_test(the_zero_vector_gives_the_spherical_mean),
        cmocka_unit_test(any_finite_length_will_do),
    };
    return RUN_TESTS(tests);
}
