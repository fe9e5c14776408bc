/* Real and complex irreps, their characters and their multiplicities. */
#include "support/groups.h"
#include "support/harmonics.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The rows that define an irrep. Each is a sum of two terms ±√|square| S(degree,m). */
typedef struct reference_rows {
    int degree;
    int dim;
    struct {
        int m;
        double square;
    } terms[5][2];
} reference_rows;

static void evaluate_rows(const reference_rows *rows, const double xyz[3], double *out)
{
    double *harmonics = new_doubles(2 * rows->degree + 1);
    reference_harmonics(rows->degree, xyz, harmonics);
    for (int j = 0; j < rows->dim; j++) {
        out[j] = 0;
        for (int t = 0; t < 2; t++) {
            const double square = rows->terms[j][t].square;
            out[j] += copysign(sqrt(fabs(square)), square) *
                      harmonics[rows->degree + rows->terms[j][t].m];
        }
    }
    free(harmonics);
}

static void assert_irrep_of_rows(const pb_group *group, const char *name, reference_rows rows)
{
    int irrep = -1;
    assert_ok(pb_irrep_find(group, name, &irrep));
    assert_int_equal(pb_irrep_dim(group, irrep), rows.dim);
    double *gamma = new_irrep_matrices(group, irrep);
    double *rotations = new_rotations(group);
    for (int p = 0; p < 2 * rows.dim; p++) {
        /* S(l,±l) is far from zero only near the equator. */
        const double xyz[3] = {cos(p + 0.3), sin(p + 0.3), 2 * cos(2.1 * p) / (rows.degree + 1)};
        double plain[5], rotated[3], actual[5], expected[5];
        evaluate_rows(&rows, xyz, plain);
        for (int g = 0; g < pb_group_order(group); g++) {
            rotate_points_back(rotations + 9 * g, 1, xyz, rotated);
            evaluate_rows(&rows, rotated, expected);
            multiply(1, rows.dim, rows.dim, plain, gamma + g * rows.dim * rows.dim, actual);
            assert_all_near(actual, expected, rows.dim, 1e-14 * (rows.degree + 1));
        }
    }
    free(rotations);
    free(gamma);
}

static reference_rows plain_rows(int degree, int dim, const int *orders)
{
    reference_rows rows = {.degree = degree, .dim = dim};
    for (int j = 0; j < dim; j++) {
        rows.terms[j][0].m = orders[j];
        rows.terms[j][0].square = 1;
    }
    return rows;
}

#define ROWS(degree, ...) plain_rows(degree, COUNT_OF(((int[]){__VA_ARGS__})), (int[]){__VA_ARGS__})

static void polyhedral_irreps_are_those_of_their_reference_rows(void **state)
{
    (void)state;
    const reference_rows t2 = {3, 3, {{{2, .6}, {3, .4}}, {{-2, .6}, {-3, -.4}}, {{0, 1}}}};
    const reference_rows g = {
        3, 4, {{{1, 1}}, {{-1, 1}}, {{2, .4}, {3, -.6}}, {{-2, .4}, {-3, .6}}}};
    const struct {
        const char *group;
        const char *irrep;
        reference_rows rows;
    } table[] = {
        {"I", "A", ROWS(0, 0)},
        {"I", "T1", ROWS(1, 1, -1, 0)},
        {"I", "T2", t2},
        {"I", "G", g},
        {"I", "H", ROWS(2, 0, 1, -1, 2, -2)},
        {"O", "A1", ROWS(0, 0)},
        {"O", "A2", ROWS(3, -2)},
        {"O", "E", ROWS(2, 0, 2)},
        {"O", "T1", ROWS(1, 1, -1, 0)},
        {"O", "T2", ROWS(2, -1, 1, -2)},
        {"T", "A", ROWS(0, 0)},
        {"T", "E", ROWS(2, 0, 2)},
        {"T", "T", ROWS(1, 1, -1, 0)},
        {"D2", "A", ROWS(0, 0)},
        {"D2", "B1", ROWS(1, 0)},
        {"D2", "B2", ROWS(1, -1)},
        {"D2", "B3", ROWS(1, 1)},
    };
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        pb_group *group = new_group(table[i].group);
        assert_irrep_of_rows(group, table[i].irrep, table[i].rows);
        pb_group_free(group);
    }
}

static void check_axial_rows(const pb_group *group)
{
    const int n = axial_order(group);
    const bool dihedral = pb_group_symbol(group)[0] == 'D';
    if (n == 0 || (dihedral && n == 2)) {
        return;
    }
    assert_irrep_of_rows(group, dihedral ? "A1" : "A", ROWS(0, 0));
    if (dihedral) {
        assert_irrep_of_rows(group, "A2", ROWS(1, 0));
    }
    if (n % 2 == 0) {
        assert_irrep_of_rows(group, dihedral ? "B1" : "B", ROWS(n / 2, n / 2));
    }
    if (n % 2 == 0 && dihedral) {
        assert_irrep_of_rows(group, "B2", ROWS(n / 2, -n / 2));
    }
    const int step = n > 100 ? 249 : 1;
    for (int k = 1; 2 * k < n; k += step) {
        char name[16];
        snprintf(name, sizeof name, "E%d", k);
        assert_irrep_of_rows(group, n <= 4 ? "E" : name, ROWS(k, k, -k));
    }
}

static void axial_irreps_are_those_of_their_reference_rows(void **state)
{
    (void)state;
    for_standard_groups(check_axial_rows);
    for_named_groups(2, (const char *[]){"C1000", "D1000"}, check_axial_rows);
}

static void assert_names(const pb_group *group, int count,
                         const char *(*name_of)(const pb_group *, int), const char *expected)
{
    char list[80] = "";
    for (int i = 0; i < count; i++) {
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, " %s", name_of(group, i));
    }
    assert_string_equal(list + 1, expected);
}

static void irreps_have_their_mulliken_symbols_in_order(void **state)
{
    (void)state;
    /* The group, its real irreps, and its complex ones where they differ. */
    const char *const table[][3] = {
        {"I", "A T1 T2 G H"},
        {"O", "A1 A2 E T1 T2"},
        {"T", "A E T", "A 1E 2E T"},
        {"C1", "A"},
        {"C2", "A B"},
        {"C3", "A E", "A 1E 2E"},
        {"C4", "A B E", "A B 1E 2E"},
        {"C6", "A B E1 E2", "A B 1E1 2E1 1E2 2E2"},
        {"D2", "A B1 B2 B3"},
        {"D3", "A1 A2 E"},
        {"D4", "A1 A2 B1 B2 E"},
        {"D7", "A1 A2 E1 E2 E3"},
        {"D8", "A1 A2 B1 B2 E1 E2 E3"},
        {"Td", "A1 A2 E T1 T2"},
        {"Th", "Ag Eg Tg Au Eu Tu", "Ag 1Eg 2Eg Tg Au 1Eu 2Eu Tu"},
        {"Oh", "A1g A2g Eg T1g T2g A1u A2u Eu T1u T2u"},
        {"Ih", "Ag T1g T2g Gg Hg Au T1u T2u Gu Hu"},
        {"Cs", "A' A''"},
        {"Ci", "Ag Au"},
        {"C2v", "A1 A2 B1 B2"},
        {"C5v", "A1 A2 E1 E2"},
        {"C2h", "Ag Bg Au Bu"},
        {"C3h", "A' E' A'' E''", "A' 1E' 2E' A'' 1E'' 2E''"},
        {"S4", "A B E", "A B 1E 2E"},
        {"S6", "Ag Eg Au Eu", "Ag 1Eg 2Eg Au 1Eu 2Eu"},
        {"D2h", "Ag B1g B2g B3g Au B1u B2u B3u"},
        {"D5h", "A1' A2' E1' E2' A1'' A2'' E1'' E2''"},
        {"D2d", "A1 A2 B1 B2 E"},
        {"D3d", "A1g A2g Eg A1u A2u Eu"},
        {"D4d", "A1 A2 B1 B2 E1 E2 E3"},
    };
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        pb_group *group = new_group(table[i][0]);
        assert_names(group, pb_irrep_count(group), pb_irrep_name, table[i][1]);
        assert_names(group, pb_complex_irrep_count(group), pb_complex_irrep_name,
                     table[i][table[i][2] != NULL ? 2 : 1]);
        pb_group_free(group);
    }
}

static void irreps_are_found_by_symbol(void **state)
{
    (void)state;
    pb_group *group = new_group("T");
    int irrep = -1;
    assert_ok(pb_irrep_find(group, "t", &irrep));
    assert_refused(pb_irrep_find(group, "1E", &irrep), PB_ERROR_COMPLEX_IRREP, "1E");
    assert_refused(pb_irrep_find(group, "2e", &irrep), PB_ERROR_COMPLEX_IRREP, "real");
    assert_refused(pb_irrep_find(group, "T1", &irrep), PB_ERROR_ARGUMENT, "A, E, T");
    assert_refused(pb_irrep_find(group, "", &irrep), PB_ERROR_ARGUMENT, "A, E, T");
    assert_int_equal(irrep, 2);
    pb_group_free(group);
}

static void primes_may_be_typed_in_any_way(void **state)
{
    (void)state;
    const char *const typed[][2] = {{"a1'", "A1'"},   {"A1′", "A1'"},  {"E’", "E'"},
                                    {"A2\"", "A2''"}, {"A2″", "A2''"}, {"e′′", "E''"},
                                    {" E” ", "E''"}};
    pb_group *group = new_group("D3h");
    int irrep = -1;
    for (size_t i = 0; i < COUNT_OF(typed); i++) {
        assert_ok(pb_irrep_find(group, typed[i][0], &irrep));
        assert_string_equal(pb_irrep_name(group, irrep), typed[i][1]);
    }
    assert_refused(pb_irrep_find(group, "A1", &irrep), PB_ERROR_ARGUMENT, "A1', A2'");
    assert_refused(pb_irrep_find(group, "E'\"", &irrep), PB_ERROR_ARGUMENT, "A1', A2'");
    pb_group_free(group);
}

static double complex complex_trace(int dim, const double complex *matrix)
{
    double complex sum = 0;
    for (int i = 0; i < dim; i++) {
        sum += matrix[i * dim + i];
    }
    return sum;
}

static void check_complex_irrep(const pb_group *group, int c)
{
    const int order = pb_group_order(group);
    const int dim = pb_complex_irrep_dim(group, c);
    double complex *gamma = new_complex_irrep_matrices(group, c);
    const int step = order > 100 ? 997 : 1;
    double complex indicator = 0;
    for (int g = 0; g < order; g++) {
        assert_orthonormal_complex_rows(dim, dim, gamma + g * dim * dim, 1e-14);
        for (int h = 0; h < order; h += step) {
            double complex product[25];
            multiply_complex(dim, dim, dim, gamma + g * dim * dim, gamma + h * dim * dim, product);
            assert_all_near_complex(gamma + pb_group_product(group, g, h) * dim * dim, product,
                                    dim * dim, 1e-14);
        }
        indicator += complex_trace(dim, gamma + pb_group_product(group, g, g) * dim * dim) / order;
    }
    assert_near(cabs(indicator - pb_complex_irrep_indicator(group, c)), 0, 1e-12);
    free(gamma);
}

static void check_complex_irreps(const pb_group *group)
{
    int squares = 0;
    for (int c = 0; c < pb_complex_irrep_count(group); c++) {
        if (c < 20 || c % 50 == 0) {
            check_complex_irrep(group, c);
        }
        squares += pb_complex_irrep_dim(group, c) * pb_complex_irrep_dim(group, c);
    }
    assert_int_equal(squares, pb_group_order(group));
    assert_int_equal(pb_complex_irrep_count(group), pb_group_class_count(group));
}

static void complex_irreps_are_a_full_set_of_unitary_homomorphisms(void **state)
{
    (void)state;
    for_all_groups(check_complex_irreps);
}

static void check_complex_characters(const pb_group *group)
{
    const int order = pb_group_order(group);
    const int count = pb_complex_irrep_count(group);
    double complex *characters = new_complexes(count);
    double complex *rows = new_complexes(count * order);
    for (int c = 0; c < count; c++) {
        const int dim = pb_complex_irrep_dim(group, c);
        double complex *gamma = new_complex_irrep_matrices(group, c);
        assert_ok(pb_complex_characters(group, c, (double *)characters, 2 * count));
        for (int g = 0; g < order; g++) {
            const double complex character = characters[pb_group_class_of(group, g)];
            assert_near(cabs(character - complex_trace(dim, gamma + g * dim * dim)), 0, 1e-14);
            rows[c * order + g] = character / sqrt(order);
        }
        free(gamma);
    }
    assert_orthonormal_complex_rows(count, order, rows, 1e-14);
    free(rows);
    free(characters);
}

static void complex_characters_are_orthonormal_traces(void **state)
{
    (void)state;
    for_standard_groups(check_complex_characters);
    for_standard_mirror_groups(check_complex_characters);
}

static void check_real_characters(const pb_group *group)
{
    const int count = pb_group_class_count(group);
    double *characters = new_doubles(count);
    double complex *part = new_complexes(count);
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const int dim = pb_irrep_dim(group, irrep);
        double *gamma = new_irrep_matrices(group, irrep);
        assert_ok(pb_real_characters(group, irrep, characters, count));
        for (int g = 0; g < pb_group_order(group); g++) {
            assert_near(characters[pb_group_class_of(group, g)],
                        matrix_trace(dim, gamma + g * dim * dim), 1e-14);
        }
        for (int c = 0; c < count; c++) {
            if (pb_complex_irrep_parent(group, c) == irrep) {
                assert_ok(pb_complex_characters(group, c, (double *)part, 2 * count));
                for (int k = 0; k < count; k++) {
                    characters[k] -= creal(part[k]);
                }
            }
        }
        assert_near(dot_product(count, characters, characters), 0, 1e-26);
        free(gamma);
    }
    free(part);
    free(characters);
}

static void a_real_character_is_the_sum_of_its_complex_parts(void **state)
{
    (void)state;
    for_all_groups(check_real_characters);
}

/* The character of the harmonics of a degree: det^l sin((l + 1/2) ω) / sin(ω/2). */
static double harmonic_character(int degree, const double r[9])
{
    const double sign = determinant(r) < 0 ? -1 : 1;
    const double axis[3] = {r[7] - r[5], r[2] - r[6], r[3] - r[1]};
    const double angle = atan2(sqrt(dot_product(3, axis, axis)), sign * matrix_trace(3, r) - 1);
    return (degree % 2 == 0 ? 1 : sign) *
           (angle < 1e-9 ? 2 * degree + 1 : sin((degree + 0.5) * angle) / sin(angle / 2));
}

static void check_multiplicities(const pb_group *group)
{
    const int order = pb_group_order(group);
    double *rotations = new_rotations(group);
    double *traces = new_doubles(order);
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep += irrep < 12 ? 1 : 61) {
        const int dim = pb_irrep_dim(group, irrep);
        double *gamma = new_irrep_matrices(group, irrep);
        for (int g = 0; g < order; g++) {
            traces[g] = matrix_trace(dim, gamma + g * dim * dim);
        }
        for (int degree = 0; degree <= PB_MAX_DEGREE; degree += degree < 100 ? 1 : 111) {
            double overlap = 0;
            for (int g = 0; g < order; g++) {
                overlap += traces[g] * harmonic_character(degree, rotations + 9 * g);
            }
            assert_near(pb_irrep_multiplicity(group, irrep, degree),
                        overlap / dot_product(order, traces, traces), 5e-11);
        }
        free(gamma);
    }
    free(traces);
    free(rotations);
}

static void multiplicities_follow_from_the_characters(void **state)
{
    (void)state;
    for_all_groups(check_multiplicities);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polyhedral_irreps_are_those_of_their_reference_rows),
        cmocka_unit_test(axial_irreps_are_those_of_their_reference_rows),
        cmocka_unit_test(irreps_have_their_mulliken_symbols_in_order),
        cmocka_unit_test(irreps_are_found_by_symbol),
        cmocka_unit_test(primes_may_be_typed_in_any_way),
        cmocka_unit_test(complex_irreps_are_a_full_set_of_unitary_homomorphisms),
        cmocka_unit_test(complex_characters_are_orthonormal_traces),
        cmocka_unit_test(a_real_character_is_the_sum_of_its_complex_parts),
        cmocka_unit_test(multiplicities_follow_from_the_characters),
    };
    return RUN_TESTS(tests);
}
