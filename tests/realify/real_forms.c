/* Real forms of irreps that have one: the built-in ones, and those that a caller brings. */
#include "support/groups.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>

typedef struct real_form {
    double complex *similarity;
    double *matrices;
} real_form;

/* Runs pb_realify() and checks its promise: S is unitary, and the matrices are Sᴴ Γ S. */
static real_form new_real_form(size_t order, size_t dim, const double complex *gamma,
                               double tolerance)
{
    const size_t length = order * dim * dim;
    const real_form form = {new_marked(dim * dim, sizeof(double complex)),
                            new_marked(length, sizeof(double))};
    int indicator = 0;
    assert_ok(pb_frobenius_schur(order, (int)dim, (const double *)gamma, &indicator));
    assert_int_equal(indicator, 1);
    assert_ok(pb_realify(order, (int)dim, (const double *)gamma, (double *)form.similarity,
                         2 * dim * dim, form.matrices, length));
    assert_orthonormal_complex_rows(dim, dim, form.similarity, tolerance);

    double complex *changed = new_complexes(length);
    for (size_t i = 0; i < length; i++) {
        changed[i] = gamma[i];
    }
    change_basis(order, dim, form.similarity, changed);
    double complex *real = new_complex_copy(length, form.matrices);
    assert_all_near_complex(real, changed, length, tolerance);
    free(real);
    free(changed);
    return form;
}

static void free_real_form(real_form form)
{
    free(form.similarity);
    free(form.matrices);
}

/* Changes the basis by `dim` random complex reflections, each with a random phase. */
static void disguise(uint64_t *seed, size_t order, size_t dim, double complex *gamma)
{
    double complex *unitary = new_complexes(dim * dim);
    for (size_t step = 0; step < dim; step++) {
        double *parts = new_normals(seed, 2 * dim);
        const double complex *v = (const double complex *)parts;
        const double complex factor =
            (cexp(2 * M_PI * random_uniform(seed) * I) - 1) / dot_product(2 * dim, parts, parts);
        for (size_t i = 0; i < dim * dim; i++) {
            unitary[i] = (i % (dim + 1) == 0) + factor * v[i / dim] * conj(v[i % dim]);
        }
        change_basis(order, dim, unitary, gamma);
        free(parts);
    }
    free(unitary);
}

static void check_built_in(const pb_group *group)
{
    const size_t order = pb_group_order(group);
    for (int c = 0; c < pb_complex_irrep_count(group); c++) {
        if (pb_complex_irrep_indicator(group, c) == 1) {
            const size_t dim = pb_complex_irrep_dim(group, c);
            double complex *gamma = new_complex_irrep_matrices(group, c);
            double *expected = new_irrep_matrices(group, pb_complex_irrep_parent(group, c));
            const real_form form = new_real_form(order, dim, gamma, 1e-13);
            assert_all_near(form.matrices, expected, order * dim * dim, 1e-13);
            free_real_form(form);
            free(expected);
            free(gamma);
        }
    }
}

static void the_built_in_complex_irreps_give_the_real_ones(void **state)
{
    (void)state;
    for_standard_groups(check_built_in);
}

static void check_real_input(size_t order, size_t dim, const double *real)
{
    double complex *gamma = new_complex_copy(order * dim * dim, real);
    const real_form form = new_real_form(order, dim, gamma, 1e-13);
    for (size_t i = 0; i < dim * dim; i++) {
        assert_near(cabs(form.similarity[i] - (i % (dim + 1) == 0)), 0, 2e-14);
    }
    free_real_form(form);
    free(gamma);
}

/*
 * The order of the elements changes the rounding of every sum, which sends LAPACK to other vectors
 * of the degenerate eigenspace, as another LAPACK would. S must not follow it.
 */
static void check_disguised_input(uint64_t *seed, size_t order, size_t dim, const double *real)
{
    double complex *gamma = new_complex_copy(order * dim * dim, real);
    disguise(seed, order, dim, gamma);
    const real_form form = new_real_form(order, dim, gamma, 1e-12);
    shuffle_lines(seed, order, 2 * dim * dim, (double *)gamma);
    const real_form shuffled = new_real_form(order, dim, gamma, 1e-12);
    assert_all_near_complex(shuffled.similarity, form.similarity, dim * dim, 5e-14);
    round_to_decimals(5, 2 * order * dim * dim, (double *)gamma);
    free_real_form(new_real_form(order, dim, gamma, 1e-4));
    free_real_form(shuffled);
    free_real_form(form);
    free(gamma);
}

static void check_callers_irreps(const pb_group *group)
{
    const size_t order = pb_group_order(group);
    uint64_t seed = order;
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        double *real = new_irrep_matrices(group, irrep);
        check_real_input(order, pb_irrep_dim(group, irrep), real);
        for (int trial = 0; trial < 10; trial++) {
            check_disguised_input(&seed, order, pb_irrep_dim(group, irrep), real);
        }
        free(real);
    }
}

static void point_group_irreps_in_any_basis_have_real_forms(void **state)
{
    (void)state;
    for_named_groups(5, (const char *[]){"C1", "D4", "D7", "O", "I"}, check_callers_irreps);
}

/* Entry k of vector i in Helmert's orthonormal basis of the vectors whose entries add up to 0. */
static double helmert(size_t i, size_t k)
{
    const double ones = (double)i + 1;
    return (k <= i ? 1 : k == i + 1 ? -ones : 0) / sqrt(ones * (ones + 1));
}

/* The maps k -> a k + b modulo a prime p permute those vectors irreducibly. */
static double *new_affine_irrep(size_t p)
{
    const size_t dim = p - 1;
    double *real = new_doubles(p * dim * dim * dim);
    for (size_t g = 0; g < p * dim; g++) {
        for (size_t i = 0; i < dim * dim; i++) {
            for (size_t k = 0; k < p; k++) {
                const size_t image = ((g / p + 1) * k + g % p) % p;
                real[g * dim * dim + i] += helmert(i / dim, image) * helmert(i % dim, k);
            }
        }
    }
    return real;
}

static void irreps_of_other_groups_have_real_forms(void **state)
{
    (void)state;
    const size_t primes[] = {5, 7, 13, 17};
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(primes); i++) {
        const size_t dim = primes[i] - 1;
        double *real = new_affine_irrep(primes[i]);
        check_real_input(primes[i] * dim, dim, real);
        check_disguised_input(&seed, primes[i] * dim, dim, real);
        free(real);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_built_in_complex_irreps_give_the_real_ones),
        cmocka_unit_test(point_group_irreps_in_any_basis_have_real_forms),
        cmocka_unit_test(irreps_of_other_groups_have_real_forms),
    };
    return RUN_TESTS(tests);
}
