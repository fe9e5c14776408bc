/* Matches the lines of a file of coefficients with the functions of a table or of the library. */
#include "layout.h"

#include "report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAIL_AT(lines, line, ...)                                                                  \
    (lines_set_error(lines, line, __VA_ARGS__), fail("%s", (lines)->error))

enum {
    LABEL_SIZE = 96
};

/* The complex irrep that the table numbers p, or -1. */
static int irrep_numbered(const pb_group *group, const pb_table *table, int number)
{
    int irrep = pb_complex_irrep_count(group) - 1;
    while (irrep >= 0 && pb_table_irrep_number(table, irrep) != number) {
        irrep--;
    }
    return irrep;
}

static void mark_named_irreps(const pb_group *group, const char *list, bool *irreps)
{
    field_list names = {0};
    fields_split(&names, list, ',');
    for (size_t i = 0; i < names.padded; i++) {
        int irrep;
        check(pb_irrep_find(group, names.items[i], &irrep));
        irreps[irrep] = true;
    }
    fields_free(&names);
}

static void cover_labels(extent *range, const coefficient_file *file, line_reader *lines,
                         const pb_group *group, const pb_table *table)
{
    range->min_degree = PB_MAX_DEGREE;
    for (size_t i = 0; i < file->n_lines; i++) {
        const function_label *label = &file->lines[i].label;
        int irrep = label->irrep;
        if (file->labels == TABLE_LABELS) {
            irrep = pb_complex_irrep_parent(group, irrep_numbered(group, table, label->irrep));
        }
        if (irrep < 0) {
            FAIL_AT(lines, file->lines[i].number, "The table has no irrep p = %d.", label->irrep);
        }
        range->irreps[irrep] = true;
        range->min_degree = label->degree < range->min_degree ? label->degree : range->min_degree;
        range->max_degree = label->degree > range->max_degree ? label->degree : range->max_degree;
    }
}

extent find_extent(const arguments *given, const coefficient_file *file, line_reader *lines,
                   const pb_group *group, const pb_table *table)
{
    const int n_irreps = pb_irrep_count(group);
    extent range = {.irreps = allocate((size_t)n_irreps, sizeof(bool))};
    if (file->labels != NO_LABELS) {
        cover_labels(&range, file, lines, group, table);
    } else if (!has(given, OPTION_MAX_DEGREE)) {
        fail_usage("%s has no columns of labels, so --max-degree is needed.", lines->name);
    }
    if (file->labels == NO_LABELS || has(given, OPTION_IRREP)) {
        memset(range.irreps, !has(given, OPTION_IRREP), (size_t)n_irreps * sizeof(bool));
    }
    if (has(given, OPTION_IRREP)) {
        mark_named_irreps(group, given->values[OPTION_IRREP], range.irreps);
    }
    range.min_degree = has(given, OPTION_MIN_DEGREE) ? given->min_degree : range.min_degree;
    range.max_degree = has(given, OPTION_MAX_DEGREE) ? given->max_degree : range.max_degree;
    for (int irrep = 0, seen = 0; irrep < n_irreps; irrep++) {
        if (range.irreps[irrep]) {
            range.only_irrep = seen++ == 0 ? irrep : PB_ALL_IRREPS;
        }
    }
    return range;
}

static int compare_labels(const void *left, const void *right)
{
    const function_label *a = left;
    const function_label *b = right;
    return a->degree != b->degree ? a->degree - b->degree
           : a->irrep != b->irrep ? a->irrep - b->irrep
           : a->copy != b->copy   ? a->copy - b->copy
                                  : a->row - b->row;
}

/*
 * The table's label for the place of one of the library's functions. Rows 0 and 1 of a conjugate
 * pair get the labels of its two complex irreps.
 */
static function_label table_label(const pb_group *group, const pb_table *table, function_label own)
{
    int irrep = own.irrep;
    while (pb_complex_irrep_parent(group, irrep) != own.irrep) {
        irrep++;
    }
    const bool is_pair = pb_complex_irrep_dim(group, irrep) < pb_irrep_dim(group, own.irrep);
    const int number = pb_table_irrep_number(table, irrep + (is_pair ? own.row : 0));
    return (function_label){own.degree, number, own.copy, is_pair ? 0 : own.row};
}

layout make_layout(label_kind kind, const extent *range, const pb_basis *basis,
                   const pb_table *table)
{
    layout order = {.kind = kind, .group = pb_basis_group(basis), .set_size = pb_basis_size(basis)};
    order.functions = allocate(order.set_size, sizeof *order.functions);
    /* Until the functions are sorted, a position says whether its function is wanted. */
    for (size_t i = 0; i < order.set_size; i++) {
        function_label own;
        check(pb_basis_label(basis, i, &own.degree, &own.irrep, &own.copy, &own.row));
        order.functions[i].label = kind == OWN_LABELS ? own : table_label(order.group, table, own);
        order.functions[i].position = range->irreps[own.irrep];
    }
    qsort(order.functions, order.set_size, sizeof *order.functions, compare_labels);
    for (size_t i = 0; i < order.set_size; i++) {
        if (order.functions[i].position != 0) {
            order.functions[order.count++] = (placed_function){order.functions[i].label, i};
        }
    }
    return order;
}

coefficient_sets new_sets(size_t n_sets, size_t set_size)
{
    return (coefficient_sets){n_sets, allocate(n_sets, set_size * sizeof(double)),
                              allocate(n_sets, set_size * sizeof(double))};
}

void free_sets(const coefficient_sets *sets)
{
    free(sets->real);
    free(sets->imaginary);
}

static const char *spell_label(const layout *order, function_label label, char text[LABEL_SIZE])
{
    if (order->kind == TABLE_LABELS) {
        snprintf(text, LABEL_SIZE, "l = %d, p = %d, n = %d, j = %d", label.degree, label.irrep,
                 label.copy + 1, label.row + 1);
    } else {
        snprintf(text, LABEL_SIZE, "degree %d, irrep %s, copy %d, row %d", label.degree,
                 pb_irrep_name(order->group, label.irrep), label.copy, label.row);
    }
    return text;
}

/* For each function of the layout, its line of the file, from 1. */
static size_t *match_labels(const coefficient_file *file, line_reader *lines, const layout *order)
{
    char text[LABEL_SIZE];
    size_t *sources = allocate(order->count, sizeof *sources);
    for (size_t i = 0; i < file->n_lines; i++) {
        const coefficient_line *line = &file->lines[i];
        const placed_function *found = bsearch(&line->label, order->functions, order->count,
                                               sizeof *order->functions, compare_labels);
        if (found == NULL) {
            FAIL_AT(lines, line->number, "The degrees and irreps to convert have no function %s.",
                    spell_label(order, line->label, text));
        }
        size_t *source = &sources[found - order->functions];
        if (*source != 0) {
            FAIL_AT(lines, line->number, "The function %s is also on line %zu.",
                    spell_label(order, line->label, text), file->lines[*source - 1].number);
        }
        *source = i + 1;
    }
    for (size_t i = 0; i < order->count; i++) {
        if (sources[i] == 0) {
            FAIL_AT(lines, lines->input.line, "The file is cut short or has a gap: it lacks %s.",
                    spell_label(order, order->functions[i].label, text));
        }
    }
    return sources;
}

/*
 * Whether the first column is the degrees. Labels without a header would be read as four more sets.
 */
static bool starts_with_degrees(const coefficient_file *file, const layout *order)
{
    bool matches = file->n_columns > 4 && order->functions[order->count - 1].label.degree > 0;
    for (size_t i = 0; matches && i < order->count; i++) {
        matches = file->values[i * file->n_columns * 2] == order->functions[i].label.degree;
    }
    return matches;
}

static void check_unlabelled(const coefficient_file *file, line_reader *lines, const layout *order,
                             bool is_transposed)
{
    const size_t found = is_transposed ? file->n_columns : file->n_lines;
    if (found != order->count) {
        const size_t line = is_transposed ? 0 : found > order->count ? order->count : found - 1;
        FAIL_AT(lines, file->lines[line].number,
                "A set has %zu coefficients, but the degrees and irreps have %zu functions. %s",
                found, order->count,
                !is_transposed && file->n_columns == order->count
                    ? "If each line is a set, give --transpose."
                : found < order->count ? "The file is cut short, its first row is not a number, or "
                                         "it needs --irrep or other degrees."
                                       : "Check --max-degree, --min-degree and --irrep.");
    }
    if (!is_transposed && starts_with_degrees(file, order)) {
        FAIL_AT(lines, file->lines[0].number,
                "The first column looks like the degrees. Name the columns, in a header or as in "
                "--columns l,p,n,j,value.");
    }
}

coefficient_sets place_coefficients(const coefficient_file *file, line_reader *lines,
                                    const layout *order, bool is_transposed)
{
    size_t *sources = NULL;
    if (file->labels == NO_LABELS) {
        check_unlabelled(file, lines, order, is_transposed);
    } else {
        sources = match_labels(file, lines, order);
    }
    const coefficient_sets sets =
        new_sets(is_transposed ? file->n_lines : file->n_columns, order->set_size);
    for (size_t i = 0; i < order->count; i++) {
        const size_t source = sources == NULL ? i : sources[i] - 1;
        for (size_t set = 0; set < sets.n_sets; set++) {
            const size_t cell =
                is_transposed ? set * file->n_columns + source : source * file->n_columns + set;
            const size_t position = set * order->set_size + order->functions[i].position;
            sets.real[position] = file->values[2 * cell];
            sets.imaginary[position] = file->values[2 * cell + 1];
        }
    }
    free(sources);
    return sets;
}
