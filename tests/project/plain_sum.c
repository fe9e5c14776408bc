/* The fast method against the definition: a plain sum over the group, and the pivot rule. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/harmonics.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>
#include <string.h>

/* D(R_g)ᵀ for every element, so that line m holds the coefficients of the turned S(l,m).
 * An improper -R acts as (-1)^l D(R). */
static double *new_rotated_harmonics(const pb_group *group, int degree)
{
    const size_t side = 2 * degree + 1;
    double *rotations = new_rotations(group);
    double *wigner = new_doubles(side * side);
    double *rotated = new_doubles(pb_group_order(group) * side * side);
    for (int g = 0; g < pb_group_order(group); g++) {
        const bool is_improper = determinant(rotations + 9 * g) < 0;
        for (int i = 0; i < 9 && is_improper; i++) {
            rotations[9 * g + i] *= -1;
        }
        assert_ok(pb_wigner_matrix(degree, rotations + 9 * g, wigner, side * side));
        for (size_t i = 0; i < side * side && is_improper && degree % 2 == 1; i++) {
            wigner[i] *= -1;
        }
        transpose(side, side, wigner, rotated + g * side * side);
    }
    free(wigner);
    free(rotations);
    return rotated;
}

/* (d/|G|) Σ_g Γ(g)[row][column] D(R_g)ᵀ for all rows and columns, [d][d][2l+1][2l+1]. */
static double *new_projectors(const pb_group *group, int irrep, int degree, const double *rotated)
{
    const size_t order = pb_group_order(group);
    const size_t dim = pb_irrep_dim(group, irrep);
    const size_t area = (size_t)(2 * degree + 1) * (2 * degree + 1);
    double *gamma = new_irrep_matrices(group, irrep);
    double *weights = new_doubles(order * dim * dim);
    transpose(order, dim * dim, gamma, weights);
    for (size_t i = 0; i < order * dim * dim; i++) {
        weights[i] *= (double)dim / (double)order;
    }
    double *projectors = new_doubles(dim * dim * area);
    multiply(dim * dim, order, area, weights, rotated, projectors);
    free(weights);
    free(gamma);
    return projectors;
}

static void assert_projector(const pb_basis *basis, int degree, int irrep, int row, int column,
                             const double *expected)
{
    const size_t side = 2 * degree + 1;
    double complex *actual = new_marked(side * side, sizeof *actual);
    assert_ok(pb_basis_projector(basis, degree, irrep, row, column, PB_HARMONICS_REAL,
                                 (double *)actual, side * side));
    assert_all_near((double *)actual, expected, side * side, 1e-13);

    /* On complex harmonics, each line is the same function. */
    assert_ok(pb_basis_projector(basis, degree, irrep, row, column, PB_HARMONICS_COMPLEX,
                                 (double *)actual, 2 * side * side));
    const double xyz[3] = {3, 6, 2};
    double *real_harmonics = new_doubles(side);
    double complex *harmonics = new_complexes(side);
    reference_harmonics(degree, xyz, real_harmonics);
    reference_complex_harmonics(degree, xyz, harmonics);
    for (size_t m = 0; m < side; m++) {
        double complex value = 0;
        multiply_complex(1, side, 1, actual + m * side, harmonics, &value);
        assert_near(cabs(value - dot_product(side, expected + m * side, real_harmonics)), 0, 1e-13);
    }
    free(harmonics);
    free(real_harmonics);
    free(actual);
}

static void check_projectors(const pb_group *group)
{
    pb_basis *basis = new_basis_of(group, 0, 21, PB_ALL_IRREPS);
    for (int degree = 0; degree <= 21; degree += degree < 6 ? 1 : 5) {
        const size_t side = 2 * degree + 1;
        double *rotated = new_rotated_harmonics(group, degree);
        for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
            const int dim = pb_irrep_dim(group, irrep);
            double *projectors = new_projectors(group, irrep, degree, rotated);
            for (int i = 0; i < dim * dim; i++) {
                assert_projector(basis, degree, irrep, i / dim, i % dim,
                                 projectors + i * side * side);
            }
            free(projectors);
        }
        free(rotated);
    }
    pb_basis_free(basis);
}

static void projectors_equal_the_plain_sum(void **state)
{
    (void)state;
    for_standard_groups(check_projectors);
    for_rotated_groups(check_projectors);
    for_standard_mirror_groups(check_projectors);
}

/* The first column, in the order m = 0, 1, -1, 2, ..., with π/4 of the largest weight. */
static size_t pick_pivot(int degree, const double *left)
{
    double largest = 0;
    for (int i = 0; i <= 2 * degree; i++) {
        largest = fmax(largest, left[i]);
    }
    int m = 0;
    while (left[degree + m] < M_PI_4 * largest) {
        m = m > 0 ? -m : 1 - m;
    }
    return degree + m;
}

/* The functions [copy][row][2l+1] that the pivot rule takes from the projectors. */
static double *new_functions_by_rule(int degree, size_t copies, size_t dim, size_t seed_row,
                                     const double *projectors)
{
    const size_t side = 2 * degree + 1;
    double *functions = new_doubles(copies * dim * side);
    double *left = new_doubles(side);
    for (size_t i = 0; i < side; i++) {
        left[i] = projectors[((seed_row * dim + seed_row) * side + i) * side + i];
    }
    for (size_t n = 0; n < copies; n++) {
        const size_t m = pick_pivot(degree, left);
        for (size_t j = 0; j < dim; j++) {
            for (size_t i = 0; i < side; i++) {
                double entry = projectors[((j * dim + seed_row) * side + m) * side + i];
                for (size_t k = 0; k < n; k++) {
                    entry -= functions[(k * dim + seed_row) * side + m] *
                             functions[(k * dim + j) * side + i];
                }
                functions[(n * dim + j) * side + i] = entry / sqrt(left[m]);
            }
        }
        for (size_t i = 0; i < side; i++) {
            left[i] -= pow(functions[(n * dim + seed_row) * side + i], 2);
        }
    }
    free(left);
    return functions;
}

/* (S(l,m), ±S(l,-m)) for each m > 0 whose S(l,m) the projectors keep. */
static double *new_cyclic_pairs(int degree, const double *projectors)
{
    const size_t side = 2 * degree + 1;
    double *functions = new_doubles(side * side);
    double *pair = functions;
    for (int m = 1; m <= degree; m++) {
        const double *line = projectors + (degree + m) * side;
        if (line[degree + m] > 0.5) {
            pair[degree + m] = 1;
            pair[side + degree - m] = round(line[2 * side * side + degree - m]);
            pair += 2 * side;
        }
    }
    return functions;
}

static double *new_expected_functions(const pb_group *group, int irrep, int degree,
                                      const double *rotated)
{
    const int dim = pb_irrep_dim(group, irrep);
    const bool is_pair = dim == 2 && pb_complex_irrep_count(group) > pb_irrep_count(group);
    /* At odd degrees, Td's E has O's row 0 as minus its row 1. */
    const bool is_turned = dim == 2 && degree % 2 == 1 && strcmp(pb_group_symbol(group), "Td") == 0;
    const size_t copies = pb_irrep_multiplicity(group, irrep, degree);
    double *projectors = new_projectors(group, irrep, degree, rotated);
    double *functions =
        is_pair ? new_cyclic_pairs(degree, projectors)
                : new_functions_by_rule(degree, copies, dim, dim == 3 ? 2 : is_turned, projectors);
    for (size_t i = 0; is_turned && i < copies * dim * (2 * degree + 1); i++) {
        functions[i] *= -1;
    }
    free(projectors);
    return functions;
}

static void check_rule(const pb_group *group)
{
    if (strcmp(pb_group_symbol(group), "T") == 0 || strcmp(pb_group_symbol(group), "Th") == 0) {
        return; /* They take O's functions. */
    }
    const int last_in_a_row = axial_order(group) == 0 && !has_mirrors(group) ? 46 : 19;
    pb_basis *basis = new_basis_of(group, 0, 100, PB_ALL_IRREPS);
    for (int l = 0; l <= (has_mirrors(group) ? 46 : 100); l += l < last_in_a_row ? 1 : 27) {
        double *rotated = new_rotated_harmonics(group, l);
        for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
            double *actual = new_basis_coeffs(basis, l, irrep, PB_HARMONICS_REAL);
            double *expected = new_expected_functions(group, irrep, l, rotated);
            assert_all_near(actual, expected, pb_basis_count(basis, l, irrep) * (2 * l + 1), 1e-12);
            free(expected);
            free(actual);
        }
        free(rotated);
    }
    pb_basis_free(basis);
}

static void the_basis_follows_the_pivot_rule(void **state)
{
    (void)state;
    for_standard_groups(check_rule);
    for_standard_mirror_groups(check_rule);
}

/* A is A1 and then A2, and T is T1 and then T2, so even the order is the same. */
static void the_tetrahedral_functions_are_the_octahedral_ones(void **state)
{
    (void)state;
    pb_basis *tetrahedral = new_basis("T", 0, 100, PB_ALL_IRREPS);
    pb_basis *octahedral = new_basis("O", 0, 100, PB_ALL_IRREPS);
    for (int l = 0; l <= 100; l++) {
        double *actual = new_basis_coeffs(tetrahedral, l, PB_ALL_IRREPS, PB_HARMONICS_REAL);
        double *expected = new_basis_coeffs(octahedral, l, PB_ALL_IRREPS, PB_HARMONICS_REAL);
        assert_all_near(actual, expected, (2 * l + 1) * (2 * l + 1), 1e-14);
        free(expected);
        free(actual);
    }
    pb_basis_free(octahedral);
    pb_basis_free(tetrahedral);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(projectors_equal_the_plain_sum),
        cmocka_unit_test(the_basis_follows_the_pivot_rule),
        cmocka_unit_test(the_tetrahedral_functions_are_the_octahedral_ones),
    };
    return RUN_TESTS(tests);
}
