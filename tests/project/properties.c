/* The paper's four properties, in every group and frame. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/harmonics.h"
#include "support/matrices.h"

#include <stdlib.h>

/* On the complex harmonics, each function's sum has no imaginary part and equals its value. */
static void assert_real_valued(const pb_basis *basis, int degree, const double xyz[3],
                               const double *values)
{
    const size_t side = 2 * degree + 1;
    const size_t count = pb_basis_count(basis, degree, PB_ALL_IRREPS);
    double *coeffs = new_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX);
    double complex *harmonics = new_complexes(side);
    double complex *sums = new_complexes(count);
    double complex *expected = new_complex_copy(count, values);
    reference_complex_harmonics(degree, xyz, harmonics);
    multiply_complex(count, side, 1, (const double complex *)coeffs, harmonics, sums);
    assert_all_near_complex(sums, expected, count, tolerance_at(degree));
    free(expected);
    free(sums);
    free(harmonics);
    free(coeffs);
}

static void assert_complete_and_orthonormal(const pb_basis *basis, int degree)
{
    const pb_group *group = pb_basis_group(basis);
    const size_t side = 2 * degree + 1;
    assert_int_equal(pb_basis_count(basis, degree, PB_ALL_IRREPS), side);
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        assert_int_equal(pb_basis_count(basis, degree, irrep),
                         pb_irrep_dim(group, irrep) * pb_irrep_multiplicity(group, irrep, degree));
    }
    double *coeffs = new_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_REAL);
    assert_orthonormal_rows(side, side, coeffs, tolerance_at(degree));
    free(coeffs);
}

static void check_degrees(const pb_group *group, int min_degree, int max_degree)
{
    const size_t n_points = pb_group_order(group) > 100 ? 1 : 5;
    uint64_t seed = max_degree + pb_group_order(group);
    double *xyz = new_normals(&seed, 3 * n_points);
    pb_basis *basis = new_basis_of(group, min_degree, max_degree, PB_ALL_IRREPS);
    assert_values_match_coeffs(basis, n_points, xyz);
    assert_transformation_law(basis, n_points, xyz);
    double *values = new_basis_values(basis, 1, xyz);
    for (int l = min_degree; l <= max_degree; l++) {
        assert_real_valued(basis, l, xyz, values + l * l - min_degree * min_degree);
        assert_complete_and_orthonormal(basis, l);
    }
    free(values);
    pb_basis_free(basis);
    free(xyz);
}

static void check_every_degree(const pb_group *group)
{
    check_degrees(group, 0, 100);
}

static void they_hold_for_every_degree_to_100(void **state)
{
    (void)state;
    for_named_groups(6, (const char *[]){"T", "O", "I", "I:222r", "C5", "D7"}, check_every_degree);
}

static void check_some_degrees(const pb_group *group)
{
    check_degrees(group, 0, 36);
    check_degrees(group, 99, 100);
}

static void they_hold_in_every_group_and_frame(void **state)
{
    (void)state;
    for_all_groups(check_some_degrees);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_hold_for_every_degree_to_100),
        cmocka_unit_test(they_hold_in_every_group_and_frame),
    };
    return RUN_TESTS(tests);
}
