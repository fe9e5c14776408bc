#include "bases.h"

#include "groups.h"
#include "harmonics.h"
#include "matrices.h"
#include "outputs.h"

#include <stdio.h>
#include <string.h>

double tolerance_at(int degree)
{
    return degree <= 100 ? 1e-12 : 2e-11;
}

pb_basis *new_basis_of(const pb_group *group, int min_degree, int max_degree, int irrep)
{
    pb_basis *basis = NULL;
    assert_ok(pb_basis_new(group, min_degree, max_degree, irrep, NULL, &basis));
    return basis;
}

void for_each_isa(void (*check)(void))
{
    const char *const names[] = {"portable", "avx2", "avx512"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_int_equal(setenv("POLYBASIS_ISA", names[i], 1), 0);
        pb_basis *probe = new_basis("C1", 0, 0, PB_ALL_IRREPS);
        const bool runs = strcmp(pb_basis_isa(probe), names[i]) == 0;
        pb_basis_free(probe);
        assert_true(runs || i > 0);
        printf("# %s%s\n", names[i], runs ? "" : " does not run on this processor");
        if (runs) {
            check();
        }
    }
    assert_int_equal(unsetenv("POLYBASIS_ISA"), 0);
}

double *new_basis_coeffs(const pb_basis *basis, int degree, int irrep, pb_harmonics harmonics)
{
    const size_t parts = harmonics == PB_HARMONICS_COMPLEX ? 2 : 1;
    const size_t length = pb_basis_count(basis, degree, irrep) * (2 * degree + 1) * parts;
    double *coeffs = new_marked(length, sizeof *coeffs);
    assert_ok(pb_basis_coeffs(basis, degree, irrep, harmonics, coeffs, length));
    return coeffs;
}

double *new_basis_values(const pb_basis *basis, size_t n_points, const double *xyz)
{
    const size_t length = n_points * pb_basis_size(basis);
    double *values = new_marked(length, sizeof *values);
    assert_ok(pb_eval(basis, n_points, xyz, values, length));
    return values;
}

/* `values` starts at the degree's first function, and has the basis' size as its stride. */
static void check_degree_values(const pb_basis *basis, int degree, size_t n_points,
                                const double *xyz, const double *values)
{
    const size_t side = 2 * degree + 1;
    const size_t count = pb_basis_count(basis, degree, PB_ALL_IRREPS);
    double *coeffs = new_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_REAL);
    double *harmonics = new_doubles(side);
    double *expected = new_doubles(count);
    for (size_t p = 0; p < n_points; p++) {
        reference_harmonics(degree, xyz + 3 * p, harmonics);
        for (size_t i = 0; i < count; i++) {
            expected[i] = dot_product(side, coeffs + i * side, harmonics);
        }
        assert_all_near(values + p * pb_basis_size(basis), expected, count, tolerance_at(degree));
    }
    free(expected);
    free(harmonics);
    free(coeffs);
}

void assert_values_match_coeffs(const pb_basis *basis, size_t n_points, const double *xyz)
{
    double *values = new_basis_values(basis, n_points, xyz);
    size_t start = 0;
    for (int l = pb_basis_min_degree(basis); l <= pb_basis_max_degree(basis); l++) {
        check_degree_values(basis, l, n_points, xyz, values + start);
        start += pb_basis_count(basis, l, PB_ALL_IRREPS);
    }
    assert_int_equal(start, pb_basis_size(basis));
    free(values);
}

/* `rotated` is [order][size]: the values at R_g⁻¹ x. Element 0 is the identity. */
static void check_irrep_law(const pb_basis *basis, int irrep, const double *rotated)
{
    const pb_group *group = pb_basis_group(basis);
    const size_t dim = pb_irrep_dim(group, irrep);
    double *gamma = new_irrep_matrices(group, irrep);
    for (int l = pb_basis_min_degree(basis); l <= pb_basis_max_degree(basis); l++) {
        for (size_t copy = 0; copy < pb_basis_count(basis, l, irrep) / dim; copy++) {
            size_t start = 0;
            assert_ok(pb_basis_index(basis, l, irrep, (int)copy, 0, &start));
            for (int g = 0; g < pb_group_order(group); g++) {
                double expected[5];
                multiply(1, dim, dim, rotated + start, gamma + g * dim * dim, expected);
                assert_all_near(rotated + g * pb_basis_size(basis) + start, expected, dim,
                                tolerance_at(l));
            }
        }
    }
    free(gamma);
}

void assert_transformation_law(const pb_basis *basis, size_t n_points, const double *xyz)
{
    const pb_group *group = pb_basis_group(basis);
    const size_t order = pb_group_order(group);
    double *rotations = new_rotations(group);
    double *orbit = new_doubles(3 * order);
    for (size_t p = 0; p < n_points; p++) {
        for (size_t g = 0; g < order; g++) {
            rotate_points_back(rotations + 9 * g, 1, xyz + 3 * p, orbit + 3 * g);
        }
        double *rotated = new_basis_values(basis, order, orbit);
        for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
            check_irrep_law(basis, irrep, rotated);
        }
        free(rotated);
    }
    free(orbit);
    free(rotations);
}
