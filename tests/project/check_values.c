/* The numbers that fix the basis for good. No release may change them. */
#include "support/bases.h"

#include <math.h>
#include <stdlib.h>

/* At the direction (2,3,6)/7, from a dense computation in NumPy. */
static const struct {
    const char *group;
    const char *irrep;
    int degree;
    int copy;
    double rows[5];
} check_values[] = {
    {"O", "A1", 4, 0, {-0.032035353527}},
    {"O", "E", 100, 16, {0.000267913507, 0.145724335504}},
    {"T", "T", 45, 22, {-0.702233773815, 0.199887867122, -0.000000000163}},
    {"I", "A", 6, 0, {-0.253737337508}},
    {"I", "A", 15, 0, {-0.190088614210}},
    {"I", "A", 30, 1, {0.095046261976}},
    {"I",
     "H",
     45,
     6,
     {-0.279185593951, -0.390437687449, -0.338111827159, 0.214521399225, 0.423291419085}},
    {"I", "G", 100, 12, {-0.227636872524, -0.411464763407, 0.203874504598, -0.356122014538}},
    {"I", "A", 1000, 33, {-0.425384829354}},
    {"D7", "E3", 10, 2, {-0.000927814450, -0.000395733476}},
};

static void check_table(void)
{
    for (size_t i = 0; i < COUNT_OF(check_values); i++) {
        const int degree = check_values[i].degree;
        pb_group *group = new_group(check_values[i].group);
        int irrep = -1;
        assert_ok(pb_irrep_find(group, check_values[i].irrep, &irrep));
        const int dim = pb_irrep_dim(group, irrep);
        pb_basis *basis = new_basis_of(group, degree, degree, irrep);
        double *values = new_basis_values(basis, 1, (const double[]){2, 3, 6});
        assert_all_near(values + check_values[i].copy * dim, check_values[i].rows, dim,
                        tolerance_at(degree));
        free(values);
        pb_basis_free(basis);
        pb_group_free(group);
    }
}

static void the_check_values_hold(void **state)
{
    (void)state;
    for_each_isa(check_table);
}

/* The one invariant of a degree is √share S(l,0) + √(1 - share) S(l,m). */
static void assert_invariant(const char *name, int degree, int m, double share)
{
    pb_basis *basis = new_basis(name, degree, degree, 0);
    assert_int_equal(pb_basis_size(basis), 1);
    double *actual = new_basis_coeffs(basis, degree, 0, PB_HARMONICS_REAL);
    double expected[13] = {0};
    expected[degree] = sqrt(share);
    expected[degree + m] = sqrt(1 - share);
    assert_all_near(actual, expected, 2 * degree + 1, 1e-14);
    free(actual);
    pb_basis_free(basis);
}

static void the_first_invariants_have_their_closed_forms(void **state)
{
    (void)state;
    assert_invariant("O", 4, 4, 7.0 / 12);
    assert_invariant("I", 6, 5, 11.0 / 25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_check_values_hold),
        cmocka_unit_test(the_first_invariants_have_their_closed_forms),
    };
    return RUN_TESTS(tests);
}
