/* Each kernel against the portable one, and a point's values against their company. */
#include "support/bases.h"
#include "support/outputs.h"

#include <stdio.h>
#include <string.h>

enum {
    N_POINTS = 70, /* over two tiles of the widest kernel */
    LINE = 8       /* the doubles in a cache line */
};

static const struct {
    const char *group;
    int min_degree;
    int max_degree;
    int irrep;
} cases[] = {
    {"I", 0, 0, PB_ALL_IRREPS},
    {"I", 0, 1, PB_ALL_IRREPS},
    {"I", 0, 2, PB_ALL_IRREPS},
    {"I2", 0, 10, PB_ALL_IRREPS},
    {"T", 0, 5, PB_ALL_IRREPS},
    {"I", 0, 16, PB_ALL_IRREPS},
    {"I", 0, 45, 0},
    {"I2", 5, 22, 4},
    {"I", 0, 64, PB_ALL_IRREPS},
    {"I", 63, 65, PB_ALL_IRREPS},
    {"I", 127, 128, PB_ALL_IRREPS},
    {"I", 128, 130, PB_ALL_IRREPS},
    {"I", 0, 140, 0},
    {"O", 0, 15, PB_ALL_IRREPS},
    {"O", 3, 3, 1},
    {"O", 0, 64, PB_ALL_IRREPS},
    {"O", 300, 301, 2},
    {"T", 2, 13, PB_ALL_IRREPS},
    {"relion:T", 0, 30, 1},
    {"C1", 0, 9, PB_ALL_IRREPS},
    {"C1", 0, 64, PB_ALL_IRREPS},
    {"C5", 0, 40, 2},
    {"C2", 200, 200, PB_ALL_IRREPS},
    {"D7:y", 1, 12, PB_ALL_IRREPS},
    {"D100", 0, 210, 0},
    {"Td", 0, 9, PB_ALL_IRREPS},
    {"Td", 0, 40, 2},
    {"Td", 63, 66, PB_ALL_IRREPS},
    {"Ih", 0, 45, 9},
    {"Oh", 0, 131, 0},
    {"D3h", 0, 8, PB_ALL_IRREPS},
    {"S8", 0, 40, 3},
    {"D4d", 60, 70, 6},
};

static pb_basis *new_case(size_t i)
{
    print_message("# %s, degrees %d to %d\n", cases[i].group, cases[i].min_degree,
                  cases[i].max_degree);
    return new_basis(cases[i].group, cases[i].min_degree, cases[i].max_degree, cases[i].irrep);
}

/* Random points, with some that take other paths strewn among them. */
static double *new_mixed_points(void)
{
    const double special[][3] = {
        {0, 0, 0},      {0, 0, 1},           {1e-3, 2e-3, -1}, {1e200, -2e200, 3e200},
        {0.05, 0.1, 1}, {1e-200, 0, 1e-200}, {1, 0, 0},        {1e-9, 0, 1},
    };
    uint64_t seed = 1;
    double *xyz = new_normals(&seed, 3 * N_POINTS);
    for (size_t i = 0; i < COUNT_OF(special); i++) {
        memcpy(xyz + 3 * (2 + 5 * i), special[i], sizeof special[i]);
    }
    return xyz;
}

static void check_against_portable(void)
{
    char isa[16];
    double *xyz = new_mixed_points();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        pb_basis *basis = new_case(i);
        snprintf(isa, sizeof isa, "%s", pb_basis_isa(basis));
        setenv("POLYBASIS_ISA", "portable", 1);
        pb_basis *portable = new_case(i);
        setenv("POLYBASIS_ISA", isa, 1);
        double *actual = new_basis_values(basis, N_POINTS, xyz);
        double *expected = new_basis_values(portable, N_POINTS, xyz);
        assert_all_near(actual, expected, N_POINTS * pb_basis_size(basis),
                        tolerance_at(cases[i].max_degree));
        assert_values_match_coeffs(basis, 12, xyz + 3 * 3);
        free(expected);
        free(actual);
        pb_basis_free(portable);
        pb_basis_free(basis);
    }
    free(xyz);
}

/* Up to degree 10 a complete basis has a kernel of its own, and degree 11 has the usual one. */
static void check_short_bases(void)
{
    static const char *const groups[] = {"I", "I2", "O", "T", "C1", "C3", "D2", "D7:y"};
    double *xyz = new_mixed_points();
    for (size_t g = 0; g < COUNT_OF(groups); g++) {
        pb_basis *longer = new_basis(groups[g], 0, 11, PB_ALL_IRREPS);
        double *expected = new_basis_values(longer, N_POINTS, xyz);
        for (int degree = 2; degree <= 10; degree++) {
            pb_basis *basis = new_basis(groups[g], 0, degree, PB_ALL_IRREPS);
            const size_t size = pb_basis_size(basis);
            double *actual = new_basis_values(basis, N_POINTS, xyz);
            for (size_t p = 0; p < N_POINTS; p++) {
                assert_all_near(actual + p * size, expected + p * pb_basis_size(longer), size,
                                1e-14);
            }
            free(actual);
            pb_basis_free(basis);
        }
        free(expected);
        pb_basis_free(longer);
    }
    free(xyz);
}

static void a_short_basis_is_the_start_of_a_longer_one(void **state)
{
    (void)state;
    for_each_isa(check_short_bases);
}

static void every_kernel_agrees_with_the_portable_one(void **state)
{
    (void)state;
    for_each_isa(check_against_portable);
}

/* The input ends with its allocation, so that a sanitizer sees any read past it. */
static void assert_same_bits(const pb_basis *basis, size_t n_points, const double *xyz,
                             size_t offset, const double *expected)
{
    const size_t length = n_points * pb_basis_size(basis);
    double *input = new_marked(offset + 3 * n_points, sizeof *input);
    memcpy(input + offset, xyz, 3 * n_points * sizeof *xyz);
    double *buffer = new_marked(LINE + offset + length + LINE, sizeof *buffer);
    double *out = buffer + LINE + offset;
    assert_ok(pb_eval(basis, n_points, input + offset, out, length));
    assert_all_near(out, expected, length, 0);
    assert_true(memcmp(out, expected, length * sizeof *out) == 0); /* the signs of zeros */
    assert_true(is_marked(buffer, (LINE + offset) * sizeof *buffer));
    assert_true(is_marked(out + length, LINE * sizeof *buffer));
    free(buffer);
    free(input);
}

static void check_ragged_counts(void)
{
    double *xyz = new_mixed_points();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        pb_basis *basis = new_case(i);
        const size_t size = pb_basis_size(basis);
        double *all = new_basis_values(basis, N_POINTS, xyz);
        for (size_t n = 1; n <= N_POINTS; n += n < 10 || cases[i].max_degree < 100 ? 1 : 11) {
            const size_t first = N_POINTS - n;
            assert_same_bits(basis, n, xyz, (n + i) % LINE, all);
            assert_same_bits(basis, n, xyz + 3 * first, n / 3 % LINE, all + first * size);
        }
        for (size_t p = 0; p < N_POINTS; p++) {
            assert_same_bits(basis, 1, xyz + 3 * p, p % LINE, all + p * size);
        }
        free(all);
        pb_basis_free(basis);
    }
    free(xyz);
}

static void no_bit_depends_on_the_count_the_neighbours_or_the_alignment(void **state)
{
    (void)state;
    for_each_isa(check_ragged_counts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_basis_is_the_start_of_a_longer_one),
        cmocka_unit_test(every_kernel_agrees_with_the_portable_one),
        cmocka_unit_test(no_bit_depends_on_the_count_the_neighbours_or_the_alignment),
    };
    return RUN_TESTS(tests);
}
