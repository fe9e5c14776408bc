/* The paper's properties for a sample of high degrees, by probes that take quadratic time. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/matrices.h"

#include <math.h>
#include <stdlib.h>

/*
 * C Cᵀ v = v for random signs v. An entry's error is about the length of a whole line of
 * C Cᵀ - 1, so this asks more than the same tolerance on each inner product.
 */
static void probe_orthonormality(const pb_basis *basis, int degree, uint64_t *seed)
{
    const size_t side = 2 * degree + 1;
    const size_t count = pb_basis_size(basis);
    double *coeffs = new_basis_coeffs(basis, degree, PB_ALL_IRREPS, PB_HARMONICS_REAL);
    double *signs = new_doubles(count);
    double *function = new_doubles(side);
    for (int probe = 0; probe < 2; probe++) {
        for (size_t i = 0; i < count; i++) {
            signs[i] = random_uniform(seed) < 0.5 ? -1 : 1;
        }
        multiply(1, count, side, signs, coeffs, function);
        for (size_t i = 0; i < count; i++) {
            assert_near(dot_product(side, coeffs + i * side, function), signs[i], 2e-11);
        }
    }
    free(function);
    free(signs);
    free(coeffs);
}

static void check_degree(const char *name, int degree, int irrep)
{
    print_message("# %s, degree %d\n", name, degree);
    pb_basis *basis = new_basis(name, degree, degree, irrep);
    const pb_group *group = pb_basis_group(basis);
    assert_int_equal(pb_basis_size(basis), irrep == PB_ALL_IRREPS
                                               ? 2 * degree + 1
                                               : pb_irrep_dim(group, irrep) *
                                                     pb_irrep_multiplicity(group, irrep, degree));
    uint64_t seed = degree;
    probe_orthonormality(basis, degree, &seed);

    /* The second point is on the equator, where the highest orders m live. */
    double *xyz = new_normals(&seed, 6);
    xyz[5] = 1e-3;
    assert_values_match_coeffs(basis, 2, xyz);
    assert_transformation_law(basis, 1, pb_group_order(group) > 100 ? xyz + 3 : xyz);
    free(xyz);
    pb_basis_free(basis);
}

static void polyhedral_groups_to_degree_2048(void **state)
{
    (void)state;
    const int degrees[] = {101, 128, 129, 200, 333, 512, 1001, 2048};
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        check_degree("T", degrees[i], PB_ALL_IRREPS);
        check_degree("O", degrees[i], PB_ALL_IRREPS);
        check_degree("I", degrees[i], PB_ALL_IRREPS);
    }
}

static void rotated_frames(void **state)
{
    (void)state;
    check_degree("I:222r", 400, PB_ALL_IRREPS);
    check_degree("relion:T", 257, PB_ALL_IRREPS);
    check_degree("D7:y", 300, PB_ALL_IRREPS);
}

/* B starts at degree n/2, and the second invariant at degree n. */
static void the_largest_axial_groups(void **state)
{
    (void)state;
    check_degree("C1000", 500, PB_ALL_IRREPS);
    check_degree("D1000", 501, PB_ALL_IRREPS);
    check_degree("C1000", 1001, 0);
    check_degree("D1000", 1000, 1);
}

static void groups_with_mirrors(void **state)
{
    (void)state;
    const char *const names[] = {"Td",  "Th", "Oh", "Ih",  "Cs",  "Ci",  "C5v", "C3h",
                                 "C4h", "S6", "S8", "D5h", "D6h", "D4d", "D3d"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        check_degree(names[i], 600, PB_ALL_IRREPS);
        check_degree(names[i], 601, PB_ALL_IRREPS);
    }
    check_degree("relion:Td", 257, PB_ALL_IRREPS);
    check_degree("S2000", 1001, 1);
    check_degree("D1000d", 1001, 0);
    check_degree("D999h", 1000, 502);
}

static void the_highest_degree(void **state)
{
    (void)state;
    check_degree("I", PB_MAX_DEGREE, 0);
    check_degree("D17", PB_MAX_DEGREE, 4);
    check_degree("Td", PB_MAX_DEGREE - 1, 2);
    check_degree("Ih", PB_MAX_DEGREE, 0);
    check_degree("D16d", PB_MAX_DEGREE, 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polyhedral_groups_to_degree_2048),
        cmocka_unit_test(rotated_frames),
        cmocka_unit_test(the_largest_axial_groups),
        cmocka_unit_test(groups_with_mirrors),
        cmocka_unit_test(the_highest_degree),
    };
    return RUN_TESTS(tests);
}
