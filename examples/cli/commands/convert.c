/* polybasis convert: coefficients from a published table's basis to the library's, or back. */
#include "commands/commands.h"
#include "commands/convert_output.h"
#include "output.h"
#include "progress.h"
#include "report.h"
#include "selection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static pb_table *read_table(const selection *chosen, const char *path)
{
    const char *symbol = pb_group_symbol(chosen->group);
    pb_table *table = NULL;
    check(pb_options_set_progress(chosen->options, progress_callback, "Reading the table"));
    const pb_status status = pb_table_read(chosen->group, strcmp(path, "-") ? path : "/dev/stdin",
                                           chosen->options, &table);
    if (status == PB_ERROR_MISMATCH && strcmp(symbol, pb_group_name(chosen->group)) != 0) {
        fail("%s The published tables are in the standard frame, '%s'.", pb_last_error(), symbol);
    }
    check(status);
    check(pb_options_set_progress(chosen->options, progress_callback, "Building the basis"));
    if (pb_table_repair_count(table) > 0) {
        note("%s: repaired %zu row%s with the misprint of 31 for the imaginary unit.", path,
             pb_table_repair_count(table), pb_table_repair_count(table) == 1 ? "" : "s");
    }
    return table;
}

static void describe_table(const pb_group *group, const pb_table *table)
{
    output_printf("A table of %s, degrees %d to %d\n", pb_group_name(group),
                  pb_table_min_degree(table), pb_table_max_degree(table));
    for (int irrep = 0; irrep < pb_complex_irrep_count(group); irrep++) {
        if (pb_table_irrep_number(table, irrep) > 0) {
            output_printf("  %s is p = %d\n", pb_complex_irrep_name(group, irrep),
                          pb_table_irrep_number(table, irrep));
        }
    }
    output_printf("Repaired rows: %zu\nLargest deviation: %.1e\n", pb_table_repair_count(table),
                  pb_table_deviation(table));
}

/* Refuses what the table lacks before a large basis is built for it. */
static pb_basis *basis_within(selection *chosen, const pb_table *table, const extent *range)
{
    chosen->irrep = range->only_irrep;
    for (int degree = pb_table_max_degree(table) + 1; degree <= range->max_degree; degree++) {
        check(pb_table_change_of_basis(table, degree, chosen->irrep, NULL, NULL, 0));
    }
    pb_basis *basis = selected_basis(chosen, range->min_degree, range->max_degree);
    check(pb_from_table(table, basis, 0, NULL, NULL, NULL, 0));
    return basis;
}

/*
 * A real function has conjugate coefficients on the halves of a pair, but only to the digits that
 * were stored. What that leaves in the imaginary part is dropped.
 */
static void drop_rounding(const coefficient_sets *sets, size_t size)
{
    for (size_t start = 0; start < sets->n_sets * size; start += size) {
        double real = 0;
        double imaginary = 0;
        for (size_t i = start; i < start + size; i++) {
            real = fmax(real, fabs(sets->real[i]));
            imaginary = fmax(imaginary, fabs(sets->imaginary[i]));
        }
        if (imaginary <= 1e-4 * real) {
            memset(sets->imaginary + start, 0, size * sizeof(double));
        }
    }
}

static bool has_pair(const pb_group *group, const extent *range)
{
    bool found = false;
    for (int irrep = 0; irrep < pb_complex_irrep_count(group); irrep++) {
        found |=
            is_half_of_pair(group, irrep) && range->irreps[pb_complex_irrep_parent(group, irrep)];
    }
    return found;
}

/* The library gives the real part of an expansion, and Im f = Re(-i f). This changes `in`. */
static coefficient_sets from_table(const pb_table *table, const pb_basis *basis,
                                   const coefficient_sets *in)
{
    const size_t length = in->n_sets * pb_basis_size(basis);
    const coefficient_sets out = new_sets(in->n_sets, pb_basis_size(basis));
    check(pb_from_table(table, basis, in->n_sets, in->real, in->imaginary, out.real, length));
    for (size_t i = 0; i < length; i++) {
        in->real[i] = -in->real[i];
    }
    check(pb_from_table(table, basis, in->n_sets, in->imaginary, in->real, out.imaginary, length));
    return out;
}

static coefficient_sets to_table(const pb_table *table, const pb_basis *basis,
                                 const coefficient_sets *in)
{
    const size_t length = in->n_sets * pb_basis_size(basis);
    const coefficient_sets out = new_sets(in->n_sets, pb_basis_size(basis));
    const coefficient_sets rest = new_sets(in->n_sets, pb_basis_size(basis));
    check(pb_to_table(table, basis, in->n_sets, in->real, out.real, out.imaginary, length));
    check(pb_to_table(table, basis, in->n_sets, in->imaginary, rest.real, rest.imaginary, length));
    for (size_t i = 0; i < length; i++) {
        out.real[i] -= rest.imaginary[i];
        out.imaginary[i] += rest.real[i];
    }
    free_sets(&rest);
    return out;
}

static void inspect(converted *result)
{
    for (size_t i = 0; i < result->sets.n_sets * result->order.set_size; i++) {
        if (!isfinite(result->sets.real[i]) || !isfinite(result->sets.imaginary[i])) {
            fail("The coefficients are too large: the result overflows.");
        }
        result->is_complex = result->is_complex || result->sets.imaginary[i] != 0;
    }
    if (result->is_complex && result->order.kind == OWN_LABELS) {
        note("The expansion is not real-valued, so its coefficients are complex.");
    }
}

static void check_labels(const arguments *given, const coefficient_file *file, const char *name)
{
    if (file->labels == OWN_LABELS && !has(given, OPTION_TO_TABLE)) {
        fail_usage("%s is labelled with this library's functions. Give --to-table.", name);
    }
    if (file->labels == TABLE_LABELS && has(given, OPTION_TO_TABLE)) {
        fail_usage("%s is labelled with a table's functions. Leave out --to-table.", name);
    }
    if (file->labels != NO_LABELS && has(given, OPTION_TRANSPOSE)) {
        fail_usage("%s has a labelled line for each function. Leave out --transpose.", name);
    }
}

static void convert(const arguments *given, selection *chosen, const pb_table *table,
                    const coefficient_file *file, line_reader *lines)
{
    const bool is_to_table = has(given, OPTION_TO_TABLE);
    const extent range = find_extent(given, file, lines, chosen->group, table);
    pb_basis *basis = basis_within(chosen, table, &range);
    const layout order = make_layout(is_to_table ? OWN_LABELS : TABLE_LABELS, &range, basis, table);
    const bool is_row_vector = file->labels == NO_LABELS && file->n_lines == 1 && order.count > 1;
    const bool is_transposed = has(given, OPTION_TRANSPOSE) || is_row_vector;
    const coefficient_sets in = place_coefficients(file, lines, &order, is_transposed);

    converted result = {
        .order = make_layout(is_to_table ? TABLE_LABELS : OWN_LABELS, &range, basis, table),
        .sets = (is_to_table ? to_table : from_table)(table, basis, &in),
        .names = is_transposed ? NULL : file->names,
    };
    if (!is_to_table && has_pair(chosen->group, &range)) {
        drop_rounding(&result.sets, order.set_size);
    }
    inspect(&result);
    write_converted(&result, given->format);
    free_sets(&result.sets);
    free_sets(&in);
    free(result.order.functions);
    free(order.functions);
    free(range.irreps);
    pb_basis_free(basis);
}

static void convert_file(const arguments *given, selection *chosen, const pb_table *table)
{
    line_reader *lines = lines_open(given->operands[2]);
    const row_hints hints = {given->values[OPTION_COLUMNS], given->separator};
    coefficient_file file;
    if (coefficients_read(&file, lines, hints, chosen->group) != READ_OK) {
        fail("%s", lines->error);
    }
    check_labels(given, &file, lines->name);
    for (size_t i = 0; i < file.n_text_columns; i++) {
        note("%s: column %zu holds no numbers, and is left out.", lines->name,
             file.text_columns[i] + 1);
    }
    convert(given, chosen, table, &file, lines);
    coefficients_free(&file);
    lines_close(lines);
}

static int run(const arguments *given)
{
    if (given->format == FORMAT_TABLE) {
        fail_usage("'convert' writes csv, json or npy.");
    }
    for (int option = 0; given->operands[2] == NULL && option < OPTION_COUNT; option++) {
        if (has(given, option) && (convert_command.options >> option & 1)) {
            fail_usage("COEFFS is missing. Usage: polybasis %s", convert_command.usage);
        }
    }
    selection chosen = select_group(given);
    pb_table *table = read_table(&chosen, given->operands[1]);
    if (given->operands[2] == NULL) {
        describe_table(chosen.group, table);
    } else {
        convert_file(given, &chosen, table);
    }
    pb_table_free(table);
    free_selection(&chosen);
    return EXIT_SUCCESS;
}

const command convert_command = {
    .name = "convert",
    .usage = "convert GROUP TABLE [COEFFS]",
    .summary = "take coefficients from a published table's basis to this one, or back",
    .details =
        "TABLE is a BasisCoeff file. COEFFS ('-' is standard input) has a line for each\n"
        "function and a column for each set. Either a header names its label columns\n"
        "l, p, n and j, with p, n and j counted from 1, or its lines are in the table's\n"
        "order and --max-degree is given. With --to-table the labels are degree, irrep,\n"
        "copy and row, as this command writes them. Complex numbers read 0.5-2i.\n"
        "--irrep takes a list here, such as A,T. The output is csv, json or npy.\n"
        "Without COEFFS, the table is checked and described.\n\n"
        "Examples:\n"
        "  polybasis convert O BasisCoeff_O.txt\n"
        "  polybasis convert I BasisCoeff_I.txt old.txt --max-degree 45 --irrep A -o new.csv\n"
        "  polybasis convert I BasisCoeff_I.txt new.csv --to-table\n",
    .required_operands = {"GROUP", "TABLE"},
    .max_operands = 3,
    .options = FLAG(MAX_DEGREE) | FLAG(MIN_DEGREE) | FLAG(IRREP) | FLAG(FORMAT) | FLAG(TO_TABLE) |
               FLAG(TRANSPOSE) | FLAG(COLUMNS) | FLAG(SEPARATOR),
    .default_format = FORMAT_CSV,
    .run = run,
};
