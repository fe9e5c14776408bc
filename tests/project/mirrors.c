/* The functions of groups with mirrors: those of groups of rotations, under the chemists' labels.
 */
#include "support/bases.h"
#include "support/groups.h"

#include <math.h>
#include <stdlib.h>

enum {
    N_ORBITALS = 8
};

/* With the inversion only the names change, so even the order is the same. */
static void the_inversion_changes_no_function(void **state)
{
    (void)state;
    const char *const pairs[][2] = {{"Th", "T"},   {"Oh", "O"},  {"I2h", "I2"}, {"Ci", "C1"},
                                    {"C4h", "C4"}, {"S6", "C3"}, {"D6h", "D6"}, {"D5d:y", "D5:y"}};
    const double point[3] = {2, 3, 6};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        pb_basis *basis = new_basis(pairs[i][0], 0, 70, PB_ALL_IRREPS);
        pb_basis *proper = new_basis(pairs[i][1], 0, 70, PB_ALL_IRREPS);
        double *actual = new_basis_values(basis, 1, point);
        double *expected = new_basis_values(proper, 1, point);
        assert_all_near(actual, expected, pb_basis_size(proper), 0);
        free(expected);
        free(actual);
        pb_basis_free(proper);
        pb_basis_free(basis);
    }
}

/* The right-hand columns of any character table. */
static void orbitals_have_their_textbook_irreps(void **state)
{
    (void)state;
    static const int harmonics[N_ORBITALS][2] = {{1, 1}, {1, -1}, {1, 0}, {2, -2},
                                                 {2, 1}, {2, 2},  {2, 0}, {3, -2}};
    /* clang-format off */
    static const char *const table[][1 + N_ORBITALS] = {
        /*      x      y      z       xy     xz      x²-y²  z²     xyz */
        {"Td",  "T2",  "T2",  "T2",   "T2",  "T2",   "E",   "E",   "A1"},
        {"Th",  "Tu",  "Tu",  "Tu",   "Tg",  "Tg",   "Eg",  "Eg",  "Au"},
        {"Oh",  "T1u", "T1u", "T1u",  "T2g", "T2g",  "Eg",  "Eg",  "A2u"},
        {"I1h", "T1u", "T1u", "T1u",  "Hg",  "Hg",   "Hg",  "Hg",  "Gu"},
        {"Cs",  "A'",  "A'",  "A''",  "A'",  "A''",  "A'",  "A'",  "A''"},
        {"C2v", "B1",  "B2",  "A1",   "A2",  "B1",   "A1",  "A1",  "A2"},
        {"C4v", "E",   "E",   "A1",   "B2",  "E",    "B1",  "A1",  "B2"},
        {"C2h", "Bu",  "Bu",  "Au",   "Ag",  "Bg",   "Ag",  "Ag",  "Au"},
        {"C5h", "E1'", "E1'", "A''",  "E2'", "E1''", "E2'", "A'",  "E2''"},
        {"S4",  "E",   "E",   "B",    "B",   "E",    "B",   "A",   "A"},
        {"S8",  "E1",  "E1",  "B",    "E2",  "E3",   "E2",  "A",   "E2"},
        {"D2h", "B3u", "B2u", "B1u",  "B1g", "B2g",  "Ag",  "Ag",  "Au"},
        {"D3h", "E'",  "E'",  "A2''", "E'",  "E''",  "E'",  "A1'", "E''"},
        {"D4h", "Eu",  "Eu",  "A2u",  "B2g", "Eg",   "B1g", "A1g", "B1u"},
        {"D2d", "E",   "E",   "B2",   "B2",  "E",    "B1",  "A1",  "A1"},
        {"D5d", "E1u", "E1u", "A2u",  "E2g", "E1g",  "E2g", "A1g", "E2u"},
        {"D6d", "E1",  "E1",  "B2",   "E2",  "E5",   "E2",  "A1",  "E4"},
    };
    /* clang-format on */
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        pb_basis *basis = new_basis(table[i][0], 0, 3, PB_ALL_IRREPS);
        for (int orbital = 0; orbital < N_ORBITALS; orbital++) {
            const int l = harmonics[orbital][0];
            int irrep = 0;
            assert_ok(pb_irrep_find(pb_basis_group(basis), table[i][1 + orbital], &irrep));
            double *coeffs = new_basis_coeffs(basis, l, irrep, PB_HARMONICS_REAL);
            double share = 0;
            for (size_t row = 0; row < pb_basis_count(basis, l, irrep); row++) {
                share += pow(coeffs[row * (2 * l + 1) + l + harmonics[orbital][1]], 2);
            }
            assert_near(share, 1, 2e-14);
            free(coeffs);
        }
        pb_basis_free(basis);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_inversion_changes_no_function),
        cmocka_unit_test(orbitals_have_their_textbook_irreps),
    };
    return RUN_TESTS(tests);
}
