/* Against Xu and Doerschuk's own results. The files are parsed here too, apart from the library. */
#include "support/support.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DEGREE = 45,
    SIZE = (MAX_DEGREE + 1) * (MAX_DEGREE + 1),
    MAX_WIDTH = 2 * MAX_DEGREE + 1,
    MAX_ENTRIES = MAX_WIDTH * MAX_WIDTH,
    MAX_ORDER = 60
};

typedef struct published {
    const char *name;
    int irreps[5]; /* the complex irrep of p = 1, 2, ... */
    int vector_number;
    bool has_misprint;
} published;

static const published tables[] = {
    {"T", {0, 1, 2, 3}, 4, false},
    {"O", {0, 1, 2, 4, 3}, 5, true},
    {"I", {0, 1, 2, 3, 4}, 2, false},
};

typedef struct fixture {
    const published *about;
    pb_basis *basis;
    const pb_group *group;
    pb_table *table;
    FILE *file;
    char *line;
    size_t capacity;
    /* The last block or matrix that was read. */
    int degree;
    int number;
    size_t count;
    double complex entries[MAX_ENTRIES];
} fixture;

static const char *path_of(const char *kind, const char *name)
{
    char relative[64];
    snprintf(relative, sizeof relative, "tables/%s_%s.txt", kind, name);
    return data_path(relative);
}

static fixture *open_fixture(const published *about, const char *kind)
{
    FILE *file = fopen(path_of(kind, about->name), "r");
    assert_non_null(file);
    fixture *made = (fixture *)new_doubles(sizeof *made / sizeof(double) + 1);
    made->file = file;
    made->about = about;
    made->basis = new_basis(about->name, 0, MAX_DEGREE, PB_ALL_IRREPS);
    made->group = pb_basis_group(made->basis);
    assert_ok(pb_table_read(made->group, path_of("BasisCoeff", about->name), NULL, &made->table));
    return made;
}

static void close_fixture(fixture *with)
{
    fclose(with->file);
    free(with->line);
    pb_table_free(with->table);
    pb_basis_free(with->basis);
    free(with);
}

/* All numbers of the next line that has any. */
static bool read_numbers(fixture *with)
{
    with->count = 0;
    while (with->count == 0 && getline(&with->line, &with->capacity, with->file) > 0) {
        for (char *at = with->line; (at = strpbrk(at, "-0123456789")) != NULL;) {
            double complex entry = strtod(at, &at);
            if (at[0] == ' ' && (at[1] == '+' || at[1] == '-')) {
                const double sign = at[1] == '+' ? 1 : -1;
                entry += I * sign * strtod(at + 2, &at);
            }
            assert_true(with->count < MAX_ENTRIES);
            with->entries[with->count++] = entry;
        }
    }
    return with->count > 0;
}

static bool read_block(fixture *with)
{
    if (!read_numbers(with)) {
        return false;
    }
    with->degree = (int)creal(with->entries[0]);
    assert_true(read_numbers(with));
    with->number = (int)creal(with->entries[0]);
    return read_numbers(with);
}

/* Takes from a row its part along each of ours, which leaves nothing if it lies in their span. */
static void check_in_span(double complex *row, const double *own, size_t rows, size_t width)
{
    for (const double *function = own; function < own + 2 * rows * width; function += 2 * width) {
        double complex share = 0;
        for (size_t m = 0; m < width; m++) {
            share += row[m] * (function[2 * m] - I * function[2 * m + 1]);
        }
        for (size_t m = 0; m < width; m++) {
            row[m] -= share * (function[2 * m] + I * function[2 * m + 1]);
        }
    }
    for (size_t m = 0; m < width; m++) {
        assert_near(cabs(row[m]), 0, 2e-6);
    }
}

static bool repair(double complex *row, size_t width)
{
    double squares = 0;
    for (size_t m = 0; m < width; m++) {
        squares += creal(row[m] * conj(row[m]));
    }
    for (size_t m = 0; squares > 900 && m < width; m++) {
        row[m] *= I / 31.0;
    }
    return squares > 900;
}

/* How far row `index` of this degree lies from the same row of U times our functions. */
static double rebuilding_error(const fixture *with, const double complex *row, size_t index)
{
    const size_t width = 2 * (size_t)with->degree + 1;
    const size_t count = width * width;
    double *real = new_doubles(4 * count);
    double *imaginary = real + count;
    double *own = imaginary + count;
    assert_ok(
        pb_table_change_of_basis(with->table, with->degree, PB_ALL_IRREPS, real, imaginary, count));
    assert_ok(pb_basis_coeffs(with->basis, with->degree, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, own,
                              2 * count));
    double worst = 0;
    for (size_t m = 0; m < width; m++) {
        double complex rest = row[m];
        for (size_t k = 0; k < width; k++) {
            const double *entry = own + 2 * (k * width + m);
            rest -= (real[index * width + k] + I * imaginary[index * width + k]) *
                    (entry[0] + I * entry[1]);
        }
        worst = fmax(worst, fmax(fabs(creal(rest)), fabs(cimag(rest))));
    }
    free(real);
    return worst;
}

static void subspaces_agree(void **state)
{
    fixture *with = open_fixture(*state, "BasisCoeff");
    double *own = new_doubles(2 * (size_t)MAX_ENTRIES);
    size_t functions = 0;
    size_t repairs = 0;
    double deviation = 0;
    while (read_block(with)) {
        const int irrep = with->about->irreps[with->number - 1];
        const size_t width = 2 * (size_t)with->degree + 1;
        const size_t rows = with->count / width;
        const int parent = pb_complex_irrep_parent(with->group, irrep);
        assert_int_equal(pb_table_irrep_number(with->table, irrep), with->number);
        assert_int_equal(rows, pb_irrep_multiplicity(with->group, parent, with->degree) *
                                   pb_complex_irrep_dim(with->group, irrep));
        assert_ok(pb_basis_complex_coeffs(with->basis, with->degree, irrep, PB_HARMONICS_COMPLEX,
                                          own, 2 * with->count));
        for (size_t row = 0; row < rows; row++) {
            repairs += repair(with->entries + row * width, width);
            const size_t index = functions + row - (size_t)with->degree * with->degree;
            deviation = fmax(deviation, rebuilding_error(with, with->entries + row * width, index));
            check_in_span(with->entries + row * width, own, rows, width);
        }
        functions += rows;
    }
    assert_int_equal(functions, SIZE);
    assert_int_equal(repairs > 0, with->about->has_misprint);
    assert_int_equal(pb_table_repair_count(with->table), repairs);
    assert_near(pb_table_deviation(with->table), deviation, 1e-15);
    free(own);
    close_fixture(with);
}

/* The largest difference between a published matrix and conj(U) Γ(g) Uᵀ, with U from one copy. */
static double misfit(const fixture *with, int number, int element, const double complex *matrix)
{
    const int irrep = with->about->irreps[number - 1];
    const int parent = pb_complex_irrep_parent(with->group, irrep);
    const int dim = pb_irrep_dim(with->group, parent);
    const int side = pb_complex_irrep_dim(with->group, irrep);
    const int first_row = pb_complex_irrep_parent(with->group, irrep - 1) == parent ? 1 : 0;
    int degree = 0;
    while (pb_irrep_multiplicity(with->group, parent, degree) != 1) {
        degree++;
    }
    double real[25];
    double imaginary[25];
    double gamma[MAX_ORDER * 25];
    assert_ok(pb_table_change_of_basis(with->table, degree, parent, real, imaginary, 25));
    assert_ok(pb_real_irreps(with->group, parent, gamma, COUNT_OF(gamma)));
    double worst = 0;
    for (int i = 0; i < side * side; i++) {
        double complex sum = 0;
        for (int k = 0; k < dim * dim; k++) {
            const int left = (first_row + i / side) * dim + k / dim;
            const int right = (first_row + i % side) * dim + k % dim;
            sum += (real[left] - I * imaginary[left]) * gamma[element * dim * dim + k] *
                   (real[right] + I * imaginary[right]);
        }
        worst = fmax(worst, cabs(sum - matrix[i]));
    }
    return worst;
}

/* Their matrices for x, y and z tell which of our elements each of theirs is. */
static void irreps_are_equivalent(void **state)
{
    fixture *with = open_fixture(*state, "RealIrreps");
    const int order = pb_group_order(with->group);
    const int n_irreps = pb_complex_irrep_count(with->group);
    double complex(*matrices)[MAX_ORDER][25] = (void *)new_doubles(2UL * 5 * MAX_ORDER * 25);
    for (int number = 1; number <= n_irreps; number++) {
        assert_true(read_numbers(with));
        assert_near(creal(with->entries[0]), number, 0);
        for (int element = 0; element < order; element++) {
            assert_true(read_numbers(with));
            memcpy(matrices[number - 1][element], with->entries, sizeof matrices[0][0]);
        }
    }
    const int vector = with->about->vector_number;
    uint64_t seen = 0;
    for (int theirs = 0; theirs < order; theirs++) {
        int ours = 0;
        while (ours < order - 1 && misfit(with, vector, ours, matrices[vector - 1][theirs]) > 0.1) {
            ours++;
        }
        seen |= UINT64_C(1) << ours;
        for (int number = 1; number <= n_irreps; number++) {
            assert_near(misfit(with, number, ours, matrices[number - 1][theirs]), 0, 2e-6);
        }
    }
    assert_true(seen == (UINT64_C(1) << order) - 1);
    free(matrices);
    close_fixture(with);
}

/* Half a unit in the last of six digits. */
static double rounding_of(double value)
{
    return value == 0 ? 0 : 0.5e-5 * pow(10, floor(log10(fabs(value))));
}

/*
 * Each function of the block, as stored coefficients, is converted and summed at the block's point.
 * The printed angles are rounded too, which moves the value by as much as its slopes say.
 */
static void check_values(const fixture *with, const pb_basis *basis, size_t start)
{
    const size_t size = pb_basis_size(basis);
    const double theta = creal(with->entries[0]);
    const double phi = creal(with->entries[1]);
    const double angles[] = {theta, phi,   theta + rounding_of(theta),
                             phi,   theta, phi + rounding_of(phi)};
    double values[3 * MAX_WIDTH];
    assert_ok(pb_eval_angles(basis, 3, angles, values, COUNT_OF(values)));
    for (size_t i = 0; i < 2 * (with->count - 2); i++) {
        /* A coefficient of 1 gives the function's real part, and one of -i its imaginary part. */
        double stored[2][MAX_WIDTH] = {{0}};
        double coeffs[MAX_WIDTH];
        stored[i % 2][start + i / 2] = i % 2 == 0 ? 1 : -1;
        assert_ok(pb_from_table(with->table, basis, 1, stored[0], stored[1], coeffs, size));
        double sums[3] = {0};
        for (size_t k = 0; k < 3 * size; k++) {
            sums[k / size] += coeffs[k % size] * values[k];
        }
        const double complex entry = with->entries[2 + i / 2];
        const double printed = i % 2 == 0 ? creal(entry) : cimag(entry);
        assert_near(sums[0], printed,
                    2e-6 + rounding_of(printed) + fabs(sums[1] - sums[0]) +
                        fabs(sums[2] - sums[0]));
    }
}

static void converted_coefficients_give_the_published_values(void **state)
{
    fixture *with = open_fixture(*state, "RealBasisTest");
    size_t functions = 0;
    while (read_block(with)) {
        pb_basis *basis = new_basis(with->about->name, with->degree, with->degree, PB_ALL_IRREPS);
        check_values(with, basis, functions - (size_t)with->degree * with->degree);
        functions += with->count - 2;
        pb_basis_free(basis);
    }
    assert_int_equal(functions, SIZE);
    close_fixture(with);
}

static void other_groups_and_frames_refuse_it(void **state)
{
    const published *about = *state;
    const char *path = path_of("BasisCoeff", about->name);
    const char *const names[] = {"T", "O", "I", "I1", "I2", "I3", "relion:T", "D2", "D5"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(names[i], about->name) != 0) {
            pb_group *group = new_group(names[i]);
            pb_table *table;
            assert_refused(pb_table_read(group, path, NULL, &table), PB_ERROR_MISMATCH,
                           "another group or frame");
            pb_group_free(group);
        }
    }
}

#define ON_TABLE(test, index) cmocka_unit_test_prestate(test, (void *)&tables[index])
#define ON_EACH_TABLE(test) ON_TABLE(test, 0), ON_TABLE(test, 1), ON_TABLE(test, 2)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_TABLE(subspaces_agree),
        ON_EACH_TABLE(irreps_are_equivalent),
        ON_EACH_TABLE(converted_coefficients_give_the_published_values),
        ON_EACH_TABLE(other_groups_and_frames_refuse_it),
    };
    return RUN_TESTS(tests);
}
