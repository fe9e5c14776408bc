/* The functions of the complex irreps: their coefficients and their values. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/harmonics.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>

enum {
    MIN_DEGREE = 1,
    MAX_DEGREE = 17
};

static const double point[3] = {0.7, -0.4, 0.3};

typedef void irrep_check(const pb_basis *basis, int complex_irrep);

static void for_each_complex_irrep(const pb_group *group, irrep_check *check)
{
    pb_basis *whole = new_basis_of(group, MIN_DEGREE, MAX_DEGREE, PB_ALL_IRREPS);
    size_t total = 0;
    for (int c = 0; c < pb_complex_irrep_count(group); c++) {
        total += pb_basis_complex_size(whole, c);
        if (c < 20) {
            pb_basis *part =
                new_basis_of(group, MIN_DEGREE, MAX_DEGREE, pb_complex_irrep_parent(group, c));
            check(whole, c);
            check(part, c);
            pb_basis_free(part);
        }
    }
    assert_int_equal(total, pb_basis_size(whole));
    pb_basis_free(whole);
}

static double complex *new_complex_values(const pb_basis *basis, int complex_irrep, size_t n_points,
                                          const double *xyz)
{
    const size_t length = n_points * pb_basis_complex_size(basis, complex_irrep);
    double complex *values = new_marked(length, sizeof *values);
    assert_ok(pb_eval_complex(basis, complex_irrep, n_points, xyz, (double *)values, 2 * length));
    return values;
}

/* The matrix conj(S), [dim][parent's dim], that takes the real rows to the complex ones. */
static void mixing_matrix(const pb_group *group, int complex_irrep, double complex mixing[25])
{
    if (pb_complex_irrep_indicator(group, complex_irrep) == 0) {
        mixing[0] = M_SQRT1_2;
        mixing[1] = (pb_complex_irrep_name(group, complex_irrep)[0] == '1' ? -I : I) * M_SQRT1_2;
        return;
    }
    const int dim = pb_complex_irrep_dim(group, complex_irrep);
    const size_t length = (size_t)pb_group_order(group) * dim * dim;
    double complex *gamma = new_complex_irrep_matrices(group, complex_irrep);
    double *real = new_doubles(length);
    assert_ok(pb_realify(pb_group_order(group), dim, (const double *)gamma, (double *)mixing, 50,
                         real, length));
    for (int i = 0; i < dim * dim; i++) {
        mixing[i] = conj(mixing[i]);
    }
    free(real);
    free(gamma);
}

static void check_mixing(const pb_basis *basis, int complex_irrep)
{
    const pb_group *group = pb_basis_group(basis);
    const int parent = pb_complex_irrep_parent(group, complex_irrep);
    const size_t dim = pb_complex_irrep_dim(group, complex_irrep);
    double complex mixing[25];
    mixing_matrix(group, complex_irrep, mixing);
    double *real = new_basis_values(basis, 1, point);
    double complex *rows = new_complex_copy(pb_basis_size(basis), real);
    double complex *values = new_complex_values(basis, complex_irrep, 1, point);
    size_t done = 0;
    for (size_t i = 0; i < pb_basis_size(basis); i++) {
        int irrep = 0;
        int row = 0;
        assert_ok(pb_basis_label(basis, i, NULL, &irrep, NULL, &row));
        if (irrep == parent && row == 0) {
            double complex expected[5];
            multiply_complex(dim, pb_irrep_dim(group, parent), 1, mixing, rows + i, expected);
            assert_all_near_complex(values + done, expected, dim, 1e-14);
            done += dim;
        }
    }
    assert_int_equal(done, pb_basis_complex_size(basis, complex_irrep));
    free(values);
    free(rows);
    free(real);
}

static void check_law(const pb_basis *basis, int complex_irrep)
{
    const pb_group *group = pb_basis_group(basis);
    const size_t order = pb_group_order(group);
    const size_t dim = pb_complex_irrep_dim(group, complex_irrep);
    const size_t size = pb_basis_complex_size(basis, complex_irrep);
    double *rotations = new_rotations(group);
    double *orbit = new_doubles(3 * order);
    for (size_t g = 0; g < order; g++) {
        rotate_points_back(rotations + 9 * g, 1, point, orbit + 3 * g);
    }
    double complex *gamma = new_complex_irrep_matrices(group, complex_irrep);
    double complex *values = new_complex_values(basis, complex_irrep, order, orbit);
    double complex *expected = new_complexes(size);
    for (size_t g = 0; g < order; g++) {
        multiply_complex(size / dim, dim, dim, values, gamma + g * dim * dim, expected);
        assert_all_near_complex(values + g * size, expected, size, 1e-13);
    }
    free(expected);
    free(values);
    free(gamma);
    free(orbit);
    free(rotations);
}

static double complex *new_harmonics_at_point(int degree, pb_harmonics kind)
{
    double *real = new_doubles(2 * degree + 1);
    reference_harmonics(degree, point, real);
    double complex *harmonics = new_complex_copy(2 * degree + 1, real);
    if (kind == PB_HARMONICS_COMPLEX) {
        reference_complex_harmonics(degree, point, harmonics);
    }
    free(real);
    return harmonics;
}

static void check_coeffs(const pb_basis *basis, int complex_irrep)
{
    const pb_group *group = pb_basis_group(basis);
    const int parent = pb_complex_irrep_parent(group, complex_irrep);
    double complex *values = new_complex_values(basis, complex_irrep, 1, point);
    const double complex *expected = values;
    for (int l = MIN_DEGREE; l <= MAX_DEGREE; l++) {
        const size_t side = 2 * l + 1;
        const size_t count = (size_t)pb_irrep_multiplicity(group, parent, l) *
                             pb_complex_irrep_dim(group, complex_irrep);
        for (pb_harmonics kind = PB_HARMONICS_REAL; kind <= PB_HARMONICS_COMPLEX; kind++) {
            double complex *coeffs = new_marked(count * side, sizeof *coeffs);
            double complex *harmonics = new_harmonics_at_point(l, kind);
            double complex sums[2 * MAX_DEGREE + 1];
            assert_ok(pb_basis_complex_coeffs(basis, l, complex_irrep, kind, (double *)coeffs,
                                              2 * count * side));
            assert_orthonormal_complex_rows(count, side, coeffs, 1e-12);
            multiply_complex(count, side, 1, coeffs, harmonics, sums);
            assert_all_near_complex(sums, expected, count, 1e-13);
            free(harmonics);
            free(coeffs);
        }
        expected += count;
    }
    free(values);
}

static void check_all_mixings(const pb_group *group)
{
    for_each_complex_irrep(group, check_mixing);
}

static void check_all_laws(const pb_group *group)
{
    for_each_complex_irrep(group, check_law);
}

static void check_all_coeffs(const pb_group *group)
{
    for_each_complex_irrep(group, check_coeffs);
}

static void they_are_the_stated_mixtures_of_the_real_rows(void **state)
{
    (void)state;
    for_all_groups(check_all_mixings);
}

static void they_transform_by_the_complex_matrices(void **state)
{
    (void)state;
    for_all_groups(check_all_laws);
}

static void their_coefficients_are_orthonormal_and_give_their_values(void **state)
{
    (void)state;
    for_all_groups(check_all_coeffs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_are_the_stated_mixtures_of_the_real_rows),
        cmocka_unit_test(they_transform_by_the_complex_matrices),
        cmocka_unit_test(their_coefficients_are_orthonormal_and_give_their_values),
    };
    return RUN_TESTS(tests);
}
