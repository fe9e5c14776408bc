/* The order of the functions, and bases of fewer degrees or one irrep. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/outputs.h"

static void assert_label(const pb_basis *basis, size_t index, const int *labels, const int label[4])
{
    assert_true(index < pb_basis_size(basis));
    assert_memory_equal(labels + 4 * index, label, 4 * sizeof *label);
    int read[4];
    assert_ok(pb_basis_label(basis, index, read, read + 1, read + 2, read + 3));
    assert_memory_equal(read, label, sizeof read);
    size_t found = SIZE_MAX;
    assert_ok(pb_basis_index(basis, label[0], label[1], label[2], label[3], &found));
    assert_int_equal(found, index);
}

static void check_order(const pb_group *group, int min_degree, int max_degree, int asked)
{
    pb_basis *basis = new_basis_of(group, min_degree, max_degree, asked);
    assert_int_equal(pb_basis_min_degree(basis), min_degree);
    assert_int_equal(pb_basis_max_degree(basis), max_degree);
    assert_int_equal(pb_basis_irrep(basis), asked);
    assert_string_equal(pb_group_name(pb_basis_group(basis)), pb_group_name(group));
    int *labels = new_marked(4 * pb_basis_size(basis), sizeof *labels);
    assert_ok(pb_basis_labels(basis, labels, 4 * pb_basis_size(basis)));
    size_t index = 0;
    for (int l = min_degree; l <= max_degree; l++) {
        for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
            const int dim = pb_irrep_dim(group, irrep);
            const bool held = asked == PB_ALL_IRREPS || asked == irrep;
            const int count = held ? dim * pb_irrep_multiplicity(group, irrep, l) : 0;
            assert_int_equal(pb_basis_count(basis, l, irrep), count);
            for (int i = 0; i < count; i++) {
                assert_label(basis, index++, labels, (const int[]){l, irrep, i / dim, i % dim});
            }
        }
    }
    assert_int_equal(index, pb_basis_size(basis));
    free(labels);
    pb_basis_free(basis);
}

static void check_orders(const pb_group *group)
{
    check_order(group, 0, 31, PB_ALL_IRREPS);
    check_order(group, 7, 12, PB_ALL_IRREPS);
    check_order(group, 1, 31, 0);
    check_order(group, 0, 20, pb_irrep_count(group) - 1);
}

static void functions_run_by_degree_irrep_copy_and_row(void **state)
{
    (void)state;
    for_all_groups(check_orders);
}

static void any_part_of_a_label_can_be_left_out(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I", 0, 3, PB_ALL_IRREPS);
    int degree = -1;
    int row = -1;
    assert_ok(pb_basis_label(basis, 14, NULL, NULL, NULL, NULL));
    assert_ok(pb_basis_label(basis, 14, &degree, NULL, NULL, &row));
    assert_int_equal(degree, 3);
    assert_int_equal(row, 2);
    pb_basis_free(basis);
}

static void assert_part_of(const pb_basis *part, const pb_basis *whole)
{
    const int irrep = pb_basis_irrep(part);
    for (int l = pb_basis_min_degree(part); l <= pb_basis_max_degree(part); l++) {
        double *actual = new_basis_coeffs(part, l, PB_ALL_IRREPS, PB_HARMONICS_REAL);
        double *expected = new_basis_coeffs(whole, l, irrep, PB_HARMONICS_REAL);
        assert_int_equal(pb_basis_count(part, l, PB_ALL_IRREPS), pb_basis_count(whole, l, irrep));
        assert_all_near(actual, expected, pb_basis_count(whole, l, irrep) * (2 * l + 1), 1e-14);
        free(expected);
        free(actual);
    }
    uint64_t seed = 1;
    double *xyz = new_normals(&seed, 15);
    assert_values_match_coeffs(part, 1, xyz);
    assert_values_match_coeffs(part, 5, xyz);
    free(xyz);
}

static void check_parts(const pb_group *group)
{
    pb_basis *whole = new_basis_of(group, 0, 24, PB_ALL_IRREPS);
    for (int irrep = PB_ALL_IRREPS; irrep < pb_irrep_count(group) && irrep < 12; irrep++) {
        for (int min_degree = 0; min_degree <= 24; min_degree += 11) {
            pb_basis *part = new_basis_of(group, min_degree, 24 - min_degree % 2, irrep);
            assert_part_of(part, whole);
            pb_basis_free(part);
        }
    }
    pb_basis_free(whole);
}

static void a_partial_basis_has_the_functions_of_the_whole(void **state)
{
    (void)state;
    for_all_groups(check_parts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_run_by_degree_irrep_copy_and_row),
        cmocka_unit_test(any_part_of_a_label_can_be_left_out),
        cmocka_unit_test(a_partial_basis_has_the_functions_of_the_whole),
    };
    return RUN_TESTS(tests);
}
