/* A table is made from the library's functions by a known random mixing, and then undone. */
#include "tables.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    MAX_DEGREE = 11,
    MAX_WIDTH = 2 * MAX_DEGREE + 1,
    SIZE = (MAX_DEGREE + 1) * (MAX_DEGREE + 1),
    N_SETS = 3
};

typedef struct mixed_table {
    pb_basis *basis;
    pb_table *table;
    /* In the table's order: each function's coefficients on Y(l,m), and its real irrep. */
    double complex functions[SIZE][MAX_WIDTH];
    int irreps[SIZE];
} mixed_table;

/* Turns neighbouring rows into each other; complex functions also get a phase. */
static void mix(double complex (*rows)[MAX_WIDTH], size_t count, bool is_complex, uint64_t *seed)
{
    for (size_t i = 0; i < count; i++) {
        const double angle = random_normal(seed);
        const double complex phase = is_complex ? cexp(I * random_normal(seed)) : -1;
        for (size_t m = 0; m < MAX_WIDTH; m++) {
            const double complex here = phase * rows[i][m];
            rows[i][m] = i == 0 ? here : cos(angle) * here - sin(angle) * rows[i - 1][m];
            if (i > 0) {
                rows[i - 1][m] = sin(angle) * here + cos(angle) * rows[i - 1][m];
            }
        }
    }
}

static size_t fetch_block(mixed_table *made, int degree, int irrep, size_t start)
{
    const pb_group *group = pb_basis_group(made->basis);
    const int parent = pb_complex_irrep_parent(group, irrep);
    const size_t rows =
        (size_t)pb_irrep_multiplicity(group, parent, degree) * pb_complex_irrep_dim(group, irrep);
    const size_t width = 2 * (size_t)degree + 1;
    double pairs[2 * MAX_WIDTH * MAX_WIDTH];
    const bool is_complex = pb_complex_irrep_indicator(group, irrep) == 0;
    assert_ok((is_complex ? pb_basis_complex_coeffs
                          : pb_basis_coeffs)(made->basis, degree, is_complex ? irrep : parent,
                                             PB_HARMONICS_COMPLEX, pairs, COUNT_OF(pairs)));
    for (size_t i = 0; i < rows * width; i++) {
        made->functions[start + i / width][i % width] = pairs[2 * i] + I * pairs[2 * i + 1];
        made->irreps[start + i / width] = parent;
    }
    return rows;
}

/* Its irreps are numbered backwards. */
static mixed_table *new_mixed_table(const char *name)
{
    mixed_table *made = (mixed_table *)new_doubles(sizeof *made / sizeof(double) + 1);
    made->basis = new_basis(name, 0, MAX_DEGREE, PB_ALL_IRREPS);
    const pb_group *group = pb_basis_group(made->basis);
    const int n_irreps = pb_complex_irrep_count(group);
    uint64_t seed = 5;
    text source = {0};
    size_t start = 0;
    for (int block = 0; block < (MAX_DEGREE + 1) * n_irreps; block++) {
        const int degree = block / n_irreps;
        const int irrep = n_irreps - 1 - block % n_irreps;
        const size_t width = 2 * (size_t)degree + 1;
        const size_t rows = fetch_block(made, degree, irrep, start);
        mix(made->functions + start, rows, pb_complex_irrep_indicator(group, irrep) == 0, &seed);
        for (size_t i = 0; i < rows * width; i++) {
            const double complex entry = made->functions[start + i / width][i % width];
            if (i == 0) {
                append(&source, "%d\n%d\n{{", degree, n_irreps - irrep);
            }
            append(&source, "%.17g%+.17gi%s", creal(entry), cimag(entry),
                   i + 1 == rows * width  ? "}}\n"
                   : (i + 1) % width == 0 ? "},{"
                                          : ",");
        }
        start += rows;
    }
    assert_ok(parse_table(name, source, &made->table));
    free(source.bytes);
    return made;
}

static void free_mixed_table(mixed_table *made)
{
    pb_table_free(made->table);
    pb_basis_free(made->basis);
    free(made);
}

static const char *const names[] = {"T", "O", "I:222r", "C5", "D4"};

static void check_change_of_basis(const mixed_table *made, int degree)
{
    const size_t n = 2 * (size_t)degree + 1;
    double own[2 * MAX_WIDTH * MAX_WIDTH];
    double real[MAX_WIDTH * MAX_WIDTH];
    double imaginary[MAX_WIDTH * MAX_WIDTH];
    assert_ok(pb_basis_coeffs(made->basis, degree, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, own,
                              COUNT_OF(own)));
    assert_ok(pb_table_change_of_basis(made->table, degree, PB_ALL_IRREPS, real, imaginary, n * n));
    for (size_t i = 0; i < n; i++) {
        for (size_t m = 0; m < n; m++) {
            double complex sum = 0;
            for (size_t k = 0; k < n; k++) {
                const double *entry = own + 2 * (k * n + m);
                sum += (real[i * n + k] + I * imaginary[i * n + k]) * (entry[0] + I * entry[1]);
            }
            assert_near(cabs(sum - made->functions[(size_t)degree * degree + i][m]), 0, 1e-14);
        }
    }
}

static void the_change_of_basis_rebuilds_the_table(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        mixed_table *made = new_mixed_table(names[i]);
        assert_int_equal(pb_table_irrep_number(made->table, 0),
                         pb_complex_irrep_count(pb_basis_group(made->basis)));
        for (int degree = 0; degree <= MAX_DEGREE; degree++) {
            check_change_of_basis(made, degree);
        }
        free_mixed_table(made);
    }
}

/* Both sets of coefficients give the same sum of harmonics at this degree. */
static void check_same_function(const mixed_table *made, const pb_basis *basis, int degree,
                                const double *coeffs, const double *real, const double *imaginary)
{
    const size_t width = 2 * (size_t)degree + 1;
    const int irrep = pb_basis_irrep(basis);
    double own[2 * MAX_WIDTH * MAX_WIDTH];
    assert_ok(pb_basis_coeffs(basis, degree, irrep, PB_HARMONICS_COMPLEX, own, COUNT_OF(own)));
    for (size_t m = 0; m < width; m++) {
        double complex difference = 0;
        size_t k = 0;
        for (size_t i = (size_t)degree * degree; i < (size_t)degree * degree + width; i++) {
            if (irrep == PB_ALL_IRREPS || made->irreps[i] == irrep) {
                const double *entry = own + 2 * (k * width + m);
                difference += (real[k] + I * imaginary[k]) * made->functions[i][m] -
                              coeffs[k] * (entry[0] + I * entry[1]);
                k++;
            }
        }
        assert_near(cabs(difference), 0, 1e-13);
    }
}

static void check_conversion(const mixed_table *made, const pb_basis *basis)
{
    const size_t length = N_SETS * pb_basis_size(basis);
    uint64_t seed = 9;
    double *coeffs = new_normals(&seed, length);
    double *real = new_normals(&seed, length);
    double *imaginary = new_normals(&seed, length);
    double *back = new_normals(&seed, length);
    assert_ok(pb_to_table(made->table, basis, N_SETS, coeffs, real, imaginary, length));
    for (size_t start = 0; start < length;) {
        for (int degree = pb_basis_min_degree(basis); degree <= MAX_DEGREE; degree++) {
            check_same_function(made, basis, degree, coeffs + start, real + start,
                                imaginary + start);
            start += pb_basis_count(basis, degree, PB_ALL_IRREPS);
        }
    }
    assert_ok(pb_from_table(made->table, basis, N_SETS, real, imaginary, back, length));
    assert_all_near(back, coeffs, length, 1e-14);
    free(back);
    free(imaginary);
    free(real);
    free(coeffs);
}

static void conversion_keeps_the_function_and_comes_back(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        mixed_table *made = new_mixed_table(names[i]);
        check_conversion(made, made->basis);
        for (int irrep = PB_ALL_IRREPS; irrep < pb_irrep_count(pb_basis_group(made->basis));
             irrep++) {
            pb_basis *basis = new_basis(names[i], 3, MAX_DEGREE, irrep);
            check_conversion(made, basis);
            pb_basis_free(basis);
        }
        free_mixed_table(made);
    }
}

static void refused_calls_leave_their_outputs(void **state)
{
    (void)state;
    mixed_table *made = new_mixed_table("T");
    const pb_table *table = made->table;
    pb_basis *other = new_basis("relion:T", 0, 2, PB_ALL_IRREPS);
    pb_basis *longer = new_basis("T", 0, MAX_DEGREE + 1, 0);
    double in[SIZE] = {0};
    double out[SIZE] = {7};
    assert_refused(pb_from_table(table, other, 1, in, NULL, out, SIZE), PB_ERROR_MISMATCH, "frame");
    assert_refused(pb_from_table(table, longer, 1, in, NULL, out, SIZE), PB_ERROR_MISMATCH,
                   "lacks the irrep A at degree 12");
    assert_refused(pb_from_table(table, made->basis, 1, in, NULL, out, SIZE - 1),
                   PB_ERROR_SHORT_BUFFER, "144");
    assert_refused(pb_from_table(table, made->basis, SIZE_MAX / 2, in, NULL, out, SIZE_MAX),
                   PB_ERROR_ARGUMENT, "too large");
    assert_refused(pb_to_table(table, made->basis, 1, in, out, NULL, SIZE), PB_ERROR_ARGUMENT,
                   "imaginary");
    assert_refused(pb_table_change_of_basis(table, 2, 1, out, NULL, SIZE), PB_ERROR_ARGUMENT,
                   "imaginary");
    assert_refused(pb_table_change_of_basis(table, 2, 3, out, NULL, SIZE), PB_ERROR_ARGUMENT, "3");
    in[5] = NAN;
    assert_refused(pb_from_table(table, made->basis, 1, in, NULL, out, SIZE), PB_ERROR_NOT_FINITE,
                   "entry 5");
    assert_near(out[0], 7, 0);
    assert_ok(pb_to_table(table, made->basis, 0, NULL, NULL, NULL, 0));
    pb_basis_free(longer);
    pb_basis_free(other);
    free_mixed_table(made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_change_of_basis_rebuilds_the_table),
        cmocka_unit_test(conversion_keeps_the_function_and_comes_back),
        cmocka_unit_test(refused_calls_leave_their_outputs),
    };
    return RUN_TESTS(tests);
}
