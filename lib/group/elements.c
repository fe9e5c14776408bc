/* The elements in their fixed order, their products, and their conjugacy classes. */
#include "group/elements.h"

#include "base/check.h"
#include "base/constants.h"
#include "group/exact.h"
#include "group/generators.h"

#include <string.h>

/* Extra digits, so that a long product still rounds to the exact matrix. */
typedef struct precise {
    long double entry[9];
} precise;

static precise rotation_about(const long double axis[3], int steps, int order)
{
    const long double angle = 2 * PBI_PI_LONG * steps / order;
    const long double cosine = cosl(angle);
    const long double sine = sinl(angle);
    const long double length = sqrtl(axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]);
    const long double n[3] = {axis[0] / length, axis[1] / length, axis[2] / length};
    const long double cross[9] = {0, -n[2], n[1], n[2], 0, -n[0], -n[1], n[0], 0};
    precise rotation;
    for (int i = 0; i < 9; i++) {
        rotation.entry[i] =
            (i % 4 == 0) * cosine + sine * cross[i] + (1 - cosine) * n[i / 3] * n[i % 3];
    }
    return rotation;
}

static precise multiplied(const precise *left, const precise *right)
{
    precise product = {{0}};
    for (int i = 0; i < 9; i++) {
        for (int k = 0; k < 3; k++) {
            product.entry[i] += left->entry[i / 3 * 3 + k] * right->entry[3 * k + i % 3];
        }
    }
    return product;
}

static void round_matrix(const precise *matrix, double out[9])
{
    for (int i = 0; i < 9; i++) {
        out[i] = pbi_snapped((double)matrix->entry[i]);
    }
}

/* Elements `count` + k are the elements k times a diagonal matrix. */
static void append_coset(pb_group *group, int count, const double diagonal[3])
{
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < 9; i++) {
            group->matrices[count + k][i] = group->matrices[k][i] * diagonal[i % 3] + 0.0;
        }
    }
}

/* Element k is aᵏ, and n + k is aᵏb. */
static void fill_axial(pb_group *group)
{
    for (int k = 0; k < group->n; k++) {
        const precise rotation = rotation_about((const long double[3]){0, 0, 1}, k, group->n);
        round_matrix(&rotation, group->matrices[k]);
        group->matrices[k][8] = group->mirrors == PBI_ALTERNATING && k % 2 == 1 ? -1 : 1;
    }
    if (group->family == PBI_DIHEDRAL) {
        append_coset(group, group->n,
                     (const double[3]){1, -1, group->mirrors == PBI_VERTICAL ? 1 : -1});
    }
}

/* The first of `count` elements with this matrix, or `count`. */
static int find_element(const pb_group *group, int count, const double matrix[9])
{
    for (int k = 0; k < count; k++) {
        int i = 0;
        while (i < 9 && fabs(group->matrices[k][i] - matrix[i]) < 1e-9) {
            i++;
        }
        if (i == 9) {
            return k;
        }
    }
    return count;
}

/* Breadth first: each element in turn is multiplied on the right by both generators. */
static void fill_polyhedral(pb_group *group, pbi_words *words)
{
    const pbi_generator *given = pbi_polyhedron_of(group->family)->generators;
    precise generators[2] = {rotation_about(given[0].axis, 1, given[0].order),
                             rotation_about(given[1].axis, 1, given[1].order)};
    for (int i = 0; i < 9 && group->mirrors == PBI_ALTERNATING; i++) {
        generators[0].entry[i] *= -1;
    }
    precise elements[PBI_MAX_POLYHEDRAL_ORDER] = {{{1, 0, 0, 0, 1, 0, 0, 0, 1}}};
    int times_generator[PBI_MAX_POLYHEDRAL_ORDER][2] = {{0}};
    round_matrix(&elements[0], group->matrices[0]);
    for (int k = 0, count = 1; k < count; k++) {
        for (int g = 0; g < 2; g++) {
            const precise product = multiplied(&elements[k], &generators[g]);
            double rounded[9];
            round_matrix(&product, rounded);
            times_generator[k][g] = find_element(group, count, rounded);
            if (times_generator[k][g] == count) {
                memcpy(group->matrices[count], rounded, sizeof rounded);
                words->parent[count] = k;
                words->last[count] = g;
                elements[count++] = product;
            }
        }
    }
    for (int left = 0; left < group->core_order; left++) {
        unsigned char *row = group->products + left * group->core_order;
        row[0] = (unsigned char)left;
        for (int k = 1; k < group->core_order; k++) {
            row[k] = (unsigned char)times_generator[row[words->parent[k]]][words->last[k]];
        }
    }
}

/* Within the core. */
static int first_conjugate(const pb_group *group, int element)
{
    const int n = group->n;
    if (group->family == PBI_CYCLIC) {
        return element;
    }
    if (group->family == PBI_DIHEDRAL) {
        if (element < n) {
            return 2 * element <= n ? element : n - element;
        }
        return n % 2 == 0 ? n + (element - n) % 2 : n;
    }
    /* The element is h·first·h⁻¹ for some h. */
    int first = 0;
    for (;; first++) {
        for (int h = 0; h < group->core_order; h++) {
            if (pb_group_product(group, h, first) == pb_group_product(group, element, h)) {
                return first;
            }
        }
    }
}

void pbi_fill_elements(pb_group *group, pbi_words *words)
{
    if (pbi_is_polyhedral(group->family)) {
        fill_polyhedral(group, words);
    } else {
        fill_axial(group);
    }
    if (pbi_doubles_core(group->mirrors)) {
        const double xy = group->mirrors == PBI_INVERSION ? -1 : 1;
        append_coset(group, group->core_order, (const double[3]){xy, xy, -1});
    }
    for (int element = 0; element < group->order; element++) {
        const int in_core = element % group->core_order;
        const int first = element - in_core + first_conjugate(group, in_core);
        group->class_of[element] = first == element ? group->n_classes++ : group->class_of[first];
    }
}

static bool is_element(const pb_group *group, int element)
{
    return group != NULL && element >= 0 && element < group->order;
}

int pb_group_order(const pb_group *group)
{
    return group == NULL ? -1 : group->order;
}

static int product_in_core(const pb_group *group, int left, int right)
{
    if (pbi_is_polyhedral(group->family)) {
        return group->products[left * group->core_order + right];
    }
    const int n = group->n;
    const int steps = left < n ? (left + right) % n : (left - right % n) % n;
    return (left < n) == (right < n) ? steps : n + steps;
}

int pb_group_product(const pb_group *group, int left, int right)
{
    if (!is_element(group, left) || !is_element(group, right)) {
        return -1;
    }
    const int core = group->core_order;
    const int left_coset = left < core ? 0 : core;
    const int right_coset = right < core ? 0 : core;
    return (left_coset ^ right_coset) +
           product_in_core(group, left - left_coset, right - right_coset);
}

pb_status pb_group_product_table(const pb_group *group, int *out, size_t out_len)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_output("out", out, out_len, (size_t)group->order * group->order));
    for (int left = 0; left < group->order; left++) {
        for (int right = 0; right < group->order; right++) {
            *out++ = pb_group_product(group, left, right);
        }
    }
    return PB_OK;
}

int pb_group_inverse(const pb_group *group, int element)
{
    if (!is_element(group, element)) {
        return -1;
    }
    if (!pbi_is_polyhedral(group->family)) {
        const int k = element % group->core_order;
        return k < group->n ? element - k + (group->n - k) % group->n : element;
    }
    int inverse = 0;
    while (pb_group_product(group, element, inverse) != 0) {
        inverse++;
    }
    return inverse;
}

int pb_group_class_count(const pb_group *group)
{
    return group == NULL ? -1 : group->n_classes;
}

int pb_group_class_of(const pb_group *group, int element)
{
    return is_element(group, element) ? group->class_of[element] : -1;
}

pb_status pb_group_rotations(const pb_group *group, double *out, size_t out_len)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_output("out", out, out_len, 9 * (size_t)group->order));
    precise frame;
    precise inverse;
    for (int i = 0; i < 9; i++) {
        frame.entry[i] = inverse.entry[i % 3 * 3 + i / 3] = group->frame[i];
    }
    for (int element = 0; element < group->order; element++) {
        /* As 1 + Q (R - 1) Qᵀ, which keeps the identity exact. */
        precise matrix;
        for (int i = 0; i < 9; i++) {
            matrix.entry[i] = (long double)group->matrices[element][i] - (i % 4 == 0);
        }
        matrix = multiplied(&frame, &matrix);
        matrix = multiplied(&matrix, &inverse);
        for (int i = 0; i < 9; i += 4) {
            matrix.entry[i] += 1;
        }
        round_matrix(&matrix, out + 9 * element);
    }
    return PB_OK;
}
