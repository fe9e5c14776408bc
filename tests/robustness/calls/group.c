/* Groups, irreps, real forms and Wigner matrices. */
#include "arguments.h"

#include <stdlib.h>

#define N_CLASSES ((size_t)pb_group_class_count(t->scene->group))
#define N_AXES pb_group_axis_count(t->scene->group)
#define COMPLEX_DIM pb_complex_irrep_dim(t->scene->group, t->complex_irrep)
#define COMPLEX_ENTRIES ((size_t)COMPLEX_DIM * (size_t)COMPLEX_DIM)

static void describe_group(trial *t, const void *group)
{
    DESCRIBE(9 * (size_t)pb_group_order(group), pb_group_rotations(group, out, out_len));
}
HANDLE_KIND(group);

static int count_aliases(const pb_group *group)
{
    int count = 0;
    while (pb_group_alias(group, count) != NULL) {
        count++;
    }
    return count;
}

/* Elements at random, which generate the group or a subgroup; some negated, if asked. */
static const double *matrices_in(trial *t, size_t count, bool with_mirrors)
{
    double *rotations = new_doubles(9 * (size_t)ORDER);
    double *chosen = new_doubles(9 * count);
    expect_ok(t, pb_group_rotations(t->scene->group, rotations, 9 * (size_t)ORDER));
    for (size_t k = 0; k < count; k++) {
        const size_t element_drawn = draw(t, (size_t)ORDER);
        const double sign = with_mirrors && draw(t, 2) == 0 ? -1 : 1;
        for (size_t i = 0; i < 9; i++) {
            chosen[9 * k + i] = sign * rotations[9 * element_drawn + i];
        }
    }
    free(rotations);
    return given_in(t, chosen, 9 * count);
}

static const double *irrep_matrices_in(trial *t, bool needs_real_form)
{
    const pb_group *group = t->scene->group;
    const size_t length = 2 * (size_t)ORDER * COMPLEX_ENTRIES;
    double *matrices = new_doubles(length);
    expect_ok(t, pb_complex_irreps(group, t->complex_irrep, matrices, length));
    if (needs_real_form && pb_complex_irrep_indicator(group, t->complex_irrep) == 0) {
        t->due |= ONLY(PB_ERROR_COMPLEX_IRREP);
    }
    return given_in(t, matrices, length);
}

CALL(pb_group_new, text_in(t, t->scene->setting.group), NEW(group, &group_kind));
CALL(pb_group_from_rotations, count_in(t, t->n_sets + 1, 9), matrices_in(t, t->n_sets + 1, false),
     NEW(group, &group_kind));
CALL(pb_group_from_matrices, count_in(t, t->n_sets + 1, 9), matrices_in(t, t->n_sets + 1, true),
     NEW(group, &group_kind));
CALL(pb_group_turn, SCENE(group), rotation_in(t), NEW(group, &group_kind));
FREES_NULL(pb_group_free);
TEXT_GETTER(pb_group_name, SCENE(group));
TEXT_GETTER(pb_group_symbol, SCENE(group));
TEXT_GETTER(pb_group_alias, SCENE(group), index_in(t, count_aliases(t->scene->group)));
CALL(pb_group_frame, SCENE(group), OUT(DOUBLES, 9));
LISTED(pb_frame_count, answer(t, pb_frame_count(), -1));
TEXT_GETTER(pb_frame_name, index_in(t, pb_frame_count()), ranged(t, 0, 0, 100));
GETTER(pb_group_order, -1, SCENE(group));
GETTER(pb_group_has_mirrors, -1, SCENE(group));
CALL(pb_group_rotations, SCENE(group), OUT(DOUBLES, 9 * (size_t)ORDER));
GETTER(pb_group_product, -1, SCENE(group), index_in(t, ORDER), index_in(t, ORDER));
CALL(pb_group_product_table, SCENE(group), OUT(INTS, pbi_mul((size_t)ORDER, (size_t)ORDER)));
GETTER(pb_group_inverse, -1, SCENE(group), index_in(t, ORDER));
GETTER(pb_group_class_count, -1, SCENE(group));
GETTER(pb_group_class_of, -1, SCENE(group), index_in(t, ORDER));
GETTER(pb_group_axis_count, -1, SCENE(group));
CALL(pb_group_axes, SCENE(group), OUT(DOUBLES, 3 * (size_t)N_AXES));
GETTER(pb_group_axis_order, -1, SCENE(group), index_in(t, N_AXES));

GETTER(pb_irrep_count, -1, SCENE(group));
GETTER(pb_irrep_dim, -1, SCENE(group), IRREP);
TEXT_GETTER(pb_irrep_name, SCENE(group), IRREP);
CALL(pb_irrep_find, SCENE(group), text_in(t, pb_irrep_name(t->scene->group, t->irrep)),
     array_out(t, INTS, 1));
GETTER(pb_irrep_multiplicity, -1, SCENE(group), IRREP, index_in(t, PB_MAX_DEGREE + 1));
CALL(pb_real_irreps, SCENE(group), IRREP, OUT(DOUBLES, pbi_mul3((size_t)ORDER, DIM, DIM)));
CALL(pb_real_characters, SCENE(group), IRREP, OUT(DOUBLES, N_CLASSES));
GETTER(pb_complex_irrep_count, -1, SCENE(group));
GETTER(pb_complex_irrep_dim, -1, SCENE(group), COMPLEX_IRREP);
TEXT_GETTER(pb_complex_irrep_name, SCENE(group), COMPLEX_IRREP);
GETTER(pb_complex_irrep_parent, -1, SCENE(group), COMPLEX_IRREP);
GETTER(pb_complex_irrep_indicator, -1, SCENE(group), COMPLEX_IRREP);
CALL(pb_complex_irreps, SCENE(group), COMPLEX_IRREP, OUT(DOUBLES, 2 * COMPLEX_ENTRIES * ORDER));
CALL(pb_complex_characters, SCENE(group), COMPLEX_IRREP, OUT(DOUBLES, 2 * N_CLASSES));

CALL(pb_frobenius_schur, count_in(t, (size_t)ORDER, 2), ranged(t, COMPLEX_DIM, 1, 1024),
     irrep_matrices_in(t, false), array_out(t, INTS, 1));
CALL(pb_realify, count_in(t, (size_t)ORDER, 2), ranged(t, COMPLEX_DIM, 1, 1024),
     irrep_matrices_in(t, true), OUT(DOUBLES, 2 * COMPLEX_ENTRIES),
     OUT(DOUBLES, pbi_mul(COMPLEX_ENTRIES, ORDER)));

CALL(pb_wigner_matrix, ranged(t, t->degree, 0, PB_MAX_DEGREE), rotation_in(t),
     OUT(DOUBLES, pbi_mul(SIDE, SIDE)));
