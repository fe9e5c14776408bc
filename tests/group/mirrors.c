/* Where the groups with mirrors stand, and the order of their elements. */
#include "support/groups.h"
#include "support/matrices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double INVERSION[3] = {-1, -1, -1};
static const double MIRROR_Z[3] = {1, 1, -1};
static const double MIRROR_Y[3] = {1, -1, 1};
static const double HALF_TURN_X[3] = {1, -1, -1};

static void times_diagonal(double matrix[9], const double diagonal[3])
{
    for (int i = 0; i < 9; i++) {
        matrix[i] *= diagonal[i % 3];
    }
}

/* Element k + period·(j + 2i) is aᵏ bʲ cⁱ, without j if there is no b. */
static void check_axial_elements(const pb_group *group)
{
    const char *symbol = pb_group_symbol(group);
    const int n = axial_order(group);
    if (n == 0) {
        return;
    }
    const bool is_staggered = strpbrk(symbol, "Sdi") != NULL;
    const bool alternates = is_staggered && n % 2 == 0;
    const int period = alternates ? 2 * n : n;
    const double *b = strchr(symbol, 'v') != NULL ? MIRROR_Y
                      : symbol[0] == 'D'          ? HALF_TURN_X
                                                  : NULL;
    const double *c = is_staggered || n % 2 == 0 ? INVERSION : MIRROR_Z;
    double *matrices = new_rotations(group);
    for (int element = 0; element < pb_group_order(group); element++) {
        const int k = element % period;
        const int coset = element / period;
        double expected[9];
        axis_rotation((const double[3]){0, 0, 1}, 2 * M_PI * k / period, expected);
        expected[8] = alternates && k % 2 == 1 ? -1 : 1;
        if (b != NULL && coset % 2 == 1) {
            times_diagonal(expected, b);
        }
        if (coset >= (b != NULL ? 2 : 1)) {
            times_diagonal(expected, c);
        }
        assert_all_near(matrices + 9 * element, expected, 9, 4e-15);
    }
    free(matrices);
}

static void axial_elements_are_words_in_their_generators(void **state)
{
    (void)state;
    for_standard_mirror_groups(check_axial_elements);
    for_named_groups(4, (const char *[]){"S2000", "D1000d", "D999h", "C1000v"},
                     check_axial_elements);
}

static void polyhedral_elements_are_those_of_rotations_with_signs(void **state)
{
    (void)state;
    const char *const pairs[][2] = {{"Td", "O"}, {"Th", "T"},   {"Oh", "O"},
                                    {"Ih", "I"}, {"I2h", "I2"}, {"relion:Th", "relion:T"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        pb_group *group = new_group(pairs[i][0]);
        pb_group *image = new_group(pairs[i][1]);
        double *matrices = new_rotations(group);
        double *rotations = new_rotations(image);
        const int order = pb_group_order(image);
        for (int element = 0; element < pb_group_order(group); element++) {
            double *matrix = matrices + 9 * element;
            const bool is_improper = determinant(matrix) < 0;
            assert_true(i == 0 || is_improper == (element >= order));
            if (is_improper) {
                times_diagonal(matrix, INVERSION);
            }
            assert_all_near(matrix, rotations + 9 * (element % order), 9, 4e-15);
        }
        free(rotations);
        free(matrices);
        pb_group_free(image);
        pb_group_free(group);
    }
}

static void the_rotations_are_the_group_of_the_same_frame(void **state)
{
    (void)state;
    const char *const pairs[][2] = {{"Td", "T"},       {"relion:Td", "relion:T"},
                                    {"Td:z3", "T:z3"}, {"Ih:2n3", "I:2n3"},
                                    {"D3d:y", "D3:y"}, {"D5h:y", "D5:y"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        pb_group *group = new_group(pairs[i][0]);
        pb_group *proper = new_group(pairs[i][1]);
        double frames[2][9];
        assert_ok(pb_group_frame(group, frames[0], 9));
        assert_ok(pb_group_frame(proper, frames[1], 9));
        assert_all_near(frames[0], frames[1], 9, 0);
        double *rotations = new_rotations(proper);
        for (int element = 0; element < pb_group_order(proper); element++) {
            assert_true(find_element(group, rotations + 9 * element, 4e-15) >= 0);
        }
        free(rotations);
        pb_group_free(proper);
        pb_group_free(group);
    }
}

static int count_text(const char *text, size_t length, void *user_data)
{
    (void)text;
    *(size_t *)user_data += length;
    return 0;
}

static void the_table_format_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("Td", 0, 2, PB_ALL_IRREPS);
    const pb_group *group = pb_basis_group(basis);
    pb_table *table = NULL;
    size_t written = 0;
    assert_refused(pb_table_write(basis, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, count_text, &written),
                   PB_ERROR_ARGUMENT, "Td has mirrors");
    assert_refused(pb_table_parse(group, 10, "0\n1\n{{1}}\n", NULL, &table), PB_ERROR_ARGUMENT,
                   "Td has mirrors");
    assert_refused(pb_table_read(group, "BasisCoeff_O.txt", NULL, &table), PB_ERROR_ARGUMENT,
                   "Td has mirrors");
    assert_int_equal(written, 0);
    assert_null(table);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(axial_elements_are_words_in_their_generators),
        cmocka_unit_test(polyhedral_elements_are_those_of_rotations_with_signs),
        cmocka_unit_test(the_rotations_are_the_group_of_the_same_frame),
        cmocka_unit_test(the_table_format_is_refused),
    };
    return RUN_TESTS(tests);
}
