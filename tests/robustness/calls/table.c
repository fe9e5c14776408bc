/* Published tables. */
#include "arguments.h"

#define CHANGE_SIDE ((size_t)COPIES * DIM)

static void describe_table(trial *t, const void *table)
{
    add_result(t, pb_table_max_degree(table));
    add_result(t, pb_table_deviation(table));
}
HANDLE_KIND(table);

static size_t text_length_in(trial *t)
{
    const size_t length = t->scene->table_length;
    return spoils(t, ANY_STATUS) ? draw_spoiling(t, length) : length;
}

/* Keeps a weighted sum of the text. */
static int take_text(const char *text, size_t length, void *user_data)
{
    trial *t = user_data;
    double sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += text[i] * (double)(i + 1);
    }
    add_result(t, sum);
    return 0;
}

static int refuse_text(const char *text, size_t length, void *user_data)
{
    (void)text;
    (void)length;
    trial *t = user_data;
    if (t->due == ONLY(PB_ERROR_IO) && t->outcome.n_results > 0) {
        break_rule(t, "it went on writing after a refusal");
    }
    add_result(t, 0);
    return 1;
}

static pb_output_fn output_in(trial *t)
{
    if (!spoils(t, 0)) {
        return take_text;
    }
    const bool missing = draw_spoiling(t, 2) == 0;
    t->due |=
        missing ? ONLY(PB_ERROR_ARGUMENT) : ONLY(PB_ERROR_IO) | (COPIES > 0 ? 0 : ONLY(PB_OK));
    return missing ? NULL : refuse_text;
}

CALL(pb_table_read, SCENE(group), SCENE(table_path), options_in(t), NEW(table, &table_kind));
CALL(pb_table_parse, SCENE(group), text_length_in(t),
     bytes_in(t, t->scene->table_text, t->scene->table_length), options_in(t),
     NEW(table, &table_kind));
FREES_NULL(pb_table_free);
GETTER(pb_table_min_degree, -1, SCENE(table));
GETTER(pb_table_max_degree, -1, SCENE(table));
GETTER(pb_table_irrep_number, -1, SCENE(table), COMPLEX_IRREP);
GETTER(pb_table_repair_count, 0, SCENE(table));
GETTER(pb_table_deviation, -1, SCENE(table));
CALL(pb_table_change_of_basis, SCENE(table), ranged(t, t->degree, 0, PB_MAX_DEGREE),
     ranged(t, t->irrep, PB_ALL_IRREPS, N_IRREPS - 1),
     array_out(t, DOUBLES, pbi_mul(CHANGE_SIDE, CHANGE_SIDE)),
     lend_output(t, DOUBLES, pbi_mul(CHANGE_SIDE, CHANGE_SIDE)),
     capacity_in(t, pbi_mul(CHANGE_SIDE, CHANGE_SIDE)));
CALL(pb_from_table, SCENE(table), SCENE(basis), SETS(SIZE),
     optional_normals_in(t, pbi_mul(t->n_sets, SIZE)), OUT(DOUBLES, pbi_mul(t->n_sets, SIZE)));
CALL(pb_to_table, SCENE(table), SCENE(basis), SETS(SIZE),
     array_out(t, DOUBLES, pbi_mul(t->n_sets, SIZE)),
     lend_output(t, DOUBLES, pbi_mul(t->n_sets, SIZE)), capacity_in(t, pbi_mul(t->n_sets, SIZE)));
CALL(pb_table_write, SCENE(basis),
     ranged(t, t->wants_all ? PB_ALL_IRREPS : t->complex_irrep, PB_ALL_IRREPS,
            N_COMPLEX_IRREPS - 1),
     HARMONICS, output_in(t), t);
