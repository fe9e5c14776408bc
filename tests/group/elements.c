/* Elements, products, inverses, classes and axes. */
#include "support/groups.h"
#include "support/matrices.h"
#include "support/outputs.h"

#include <math.h>
#include <string.h>

static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};

typedef struct census {
    int order;
    int classes;
    int axes;
} census;

static int dihedral_classes(int n)
{
    return n / 2 + (n % 2 == 0 ? 3 : 2);
}

static census rotation_census(const pb_group *group)
{
    const int n = axial_order(group);
    switch (pb_group_symbol(group)[0]) {
    case 'C':
    case 'S':
        return (census){n, n, n > 1};
    case 'D':
        return (census){2 * n, dihedral_classes(n), n + (n > 1)};
    case 'T':
        return (census){12, 4, 7};
    case 'O':
        return (census){24, 5, 13};
    default:
        return (census){60, 5, 31};
    }
}

/* Cnv is isomorphic to Dn, Dnd to D2n, and Td to O. The others have twice their rotations' classes.
 */
static census textbook_census(const pb_group *group)
{
    const census proper = rotation_census(group);
    if (!has_mirrors(group)) {
        return proper;
    }
    const char *symbol = pb_group_symbol(group);
    const int n = axial_order(group);
    const int classes = strchr(symbol, 'v') != NULL   ? dihedral_classes(n)
                        : strchr(symbol, 'd') == NULL ? 2 * proper.classes
                        : n > 0                       ? dihedral_classes(2 * n)
                                                      : 5;
    return (census){2 * proper.order, classes, proper.axes};
}

static void check_elements(const pb_group *group)
{
    assert_int_equal(pb_group_order(group), textbook_census(group).order);
    double *rotations = new_rotations(group);
    assert_all_near(rotations, identity, 9, 0);
    int n_proper = 0;
    for (int g = 0; g < pb_group_order(group); g++) {
        assert_orthonormal_rows(3, 3, rotations + 9 * g, 1e-14);
        n_proper += determinant(rotations + 9 * g) > 0;
        for (int h = 0; h < g; h++) {
            assert_true(largest_difference(9, rotations + 9 * g, rotations + 9 * h) > 1e-3);
        }
    }
    assert_int_equal(n_proper, rotation_census(group).order);
    free(rotations);
}

static void elements_are_distinct_and_orthogonal_with_the_identity_first(void **state)
{
    (void)state;
    for_all_groups(check_elements);
}

static void check_products(const pb_group *group)
{
    const int order = pb_group_order(group);
    double *rotations = new_rotations(group);
    int *table = new_marked(order * order, sizeof *table);
    assert_ok(pb_group_product_table(group, table, order * order));
    const int step = order > 100 ? 37 : 1;
    for (int i = 0; i < order * order; i += step) {
        double product[9];
        multiply(3, 3, 3, rotations + 9 * (i / order), rotations + 9 * (i % order), product);
        assert_in_range(table[i], 0, order - 1);
        assert_all_near(rotations + 9 * table[i], product, 9, 1e-14);
        assert_int_equal(pb_group_product(group, i / order, i % order), table[i]);
    }
    for (int g = 0; g < order; g++) {
        assert_int_equal(pb_group_product(group, g, pb_group_inverse(group, g)), 0);
    }
    free(table);
    free(rotations);
}

static void products_and_inverses_follow_the_matrices(void **state)
{
    (void)state;
    for_all_groups(check_products);
}

/* No label spans two classes, since there are as many labels as classes. */
static void check_classes(const pb_group *group)
{
    const int step = pb_group_order(group) > 100 ? 37 : 1;
    int n_seen = 0;
    for (int g = 0; g < pb_group_order(group); g++) {
        const int label = pb_group_class_of(group, g);
        assert_in_range(label, 0, n_seen);
        n_seen += label == n_seen;
        for (int h = 0; h < pb_group_order(group); h += step) {
            const int conjugate =
                pb_group_product(group, pb_group_product(group, h, g), pb_group_inverse(group, h));
            assert_int_equal(pb_group_class_of(group, conjugate), label);
        }
    }
    assert_int_equal(n_seen, textbook_census(group).classes);
    assert_int_equal(pb_group_class_count(group), n_seen);
}

static void classes_are_numbered_by_their_first_elements(void **state)
{
    (void)state;
    for_all_groups(check_classes);
}

/* Each proper element but the identity rotates about exactly one axis. */
static void check_axes(const pb_group *group)
{
    const int count = pb_group_axis_count(group);
    assert_int_equal(count, textbook_census(group).axes);
    double *axes = new_marked(3 * count, sizeof *axes);
    assert_ok(pb_group_axes(group, axes, 3 * count));
    int n_elements = 1;
    for (int a = 0; a < count; a++) {
        const int order = pb_group_axis_order(group, a);
        assert_in_range(order, 2, pb_group_axis_order(group, a > 0 ? a - 1 : 0));
        assert_near(dot_product(3, axes + 3 * a, axes + 3 * a), 1, 1e-14);
        double rotation[9];
        axis_rotation(axes + 3 * a, 2 * M_PI / order, rotation);
        assert_true(find_element(group, rotation, 1e-13) > 0);
        for (int b = 0; b < a; b++) {
            assert_true(fabs(dot_product(3, axes + 3 * a, axes + 3 * b)) < 1 - 1e-6);
        }
        n_elements += order - 1;
    }
    assert_int_equal(n_elements, rotation_census(group).order);
    free(axes);
}

static void the_axes_account_for_every_rotation(void **state)
{
    (void)state;
    for_all_groups(check_axes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elements_are_distinct_and_orthogonal_with_the_identity_first),
        cmocka_unit_test(products_and_inverses_follow_the_matrices),
        cmocka_unit_test(classes_are_numbered_by_their_first_elements),
        cmocka_unit_test(the_axes_account_for_every_rotation),
    };
    return RUN_TESTS(tests);
}
