/* The sweep of matrices that are built from its answer, and the product against plain loops. */
#include "image/fit/dense.h"
#include "support/matrices.h"
#include "support/support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STRIDE = 24,
    SIZE = STRIDE * STRIDE
};

/* L·Lᵀ for a random triangle L, whose diagonal gives the determinants of the leading blocks. */
static double *new_positive(size_t side, size_t count, double *log_determinant)
{
    uint64_t seed = side;
    double lower[SIZE] = {0};
    *log_determinant = 0;
    for (size_t i = 0; i < side; i++) {
        for (size_t j = 0; j < i; j++) {
            lower[i * STRIDE + j] = random_normal(&seed) / 4;
        }
        lower[i * (STRIDE + 1)] = 1 + random_uniform(&seed);
        *log_determinant += i < count ? 2 * log(lower[i * (STRIDE + 1)]) : 0;
    }
    double *matrix = new_doubles(SIZE);
    for (size_t i = 0; i < SIZE; i++) {
        matrix[i] = dot_product(side, lower + i / STRIDE * STRIDE, lower + i % STRIDE * STRIDE);
    }
    return matrix;
}

/* For (A B; Bᵀ C) swept to (P Q; Qᵀ S), the laws are AP = -I, AQ = B and BᵀQ = C - S. */
static void check_sweep(pbi_sweep_fn *sweep, size_t side, size_t count)
{
    double log_determinant;
    double *given = new_positive(side, count, &log_determinant);
    double whole[SIZE];
    double corner[SIZE];
    memcpy(whole, given, sizeof whole);
    memcpy(corner, given, sizeof corner);
    assert_near(sweep((pbi_dense){whole, side, STRIDE}, count, true), log_determinant, 1e-13);
    assert_near(sweep((pbi_dense){corner, side, STRIDE}, count, false), log_determinant, 1e-13);
    for (size_t i = 0; i < side; i++) {
        for (size_t j = 0; j < side; j++) {
            const size_t at = i * STRIDE + j;
            double product = 0;
            for (size_t k = 0; k < count; k++) {
                product += given[i * STRIDE + k] * whole[k * STRIDE + j];
            }
            assert_near(whole[at], whole[j * STRIDE + i], 2e-14);
            if (i < count) {
                assert_near(product, j < count ? -(double)(i == j) : given[at], 1e-13);
            } else if (j >= count) {
                assert_near(whole[at], given[at] - product, 1e-13);
                assert_near(corner[at], given[at] - product, 1e-13);
            }
        }
    }
    if (count > 0) {
        given[(count - 1) * (STRIDE + 1)] = -1;
        assert_true(isnan(sweep((pbi_dense){given, side, STRIDE}, count, false)));
    }
    free(given);
}

static pbi_isa best_isa(void)
{
    pbi_isa best = PBI_PORTABLE;
    assert_ok(pbi_isa_choose(&best));
    return best;
}

static void the_sweep_inverts_and_leaves_the_schur_complement(void **state)
{
    (void)state;
    for (pbi_isa isa = PBI_PORTABLE; isa <= best_isa(); isa++) {
        for (size_t side = 1; side <= STRIDE; side++) {
            for (size_t count = 0; count <= side; count++) {
                check_sweep(PBI_PICK_KERNEL(pbi_sweep, isa), side, count);
            }
        }
    }
}

static void the_product_is_that_of_plain_loops(void **state)
{
    (void)state;
    uint64_t seed = 1;
    double *a = new_normals(&seed, SIZE);
    double *b = new_normals(&seed, SIZE);
    for (pbi_isa isa = PBI_PORTABLE; isa <= best_isa(); isa++) {
        for (size_t rows = 1; rows < STRIDE; rows++) {
            const size_t columns = 1 + random_bits(&seed) % STRIDE;
            const size_t inner = 1 + random_bits(&seed) % STRIDE;
            double c[SIZE] = {0};
            PBI_PICK_KERNEL(pbi_multiply, isa)(rows, columns, inner, a, b, c, STRIDE);
            for (size_t i = 0; i < STRIDE; i++) {
                double expected[STRIDE];
                multiply(1, i < rows ? inner : 0, STRIDE, a + i * STRIDE, b, expected);
                assert_all_near(c + i * STRIDE, expected, columns, 1e-13);
            }
        }
    }
    free(a);
    free(b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sweep_inverts_and_leaves_the_schur_complement),
        cmocka_unit_test(the_product_is_that_of_plain_loops),
    };
    return RUN_TESTS(tests);
}
