#include "readers/coefficients.h"

#include "readers/preamble.h"
#include "report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    N_LABELS = 4,
    TABLE_ROLES = 0x0f,
    OWN_ROLES = 0xf0,
    /* One line may hold a coefficient of every particle. */
    MAX_COEFFICIENT_LINE = 64 << 20
};

static const char *const label_names[] = {"l", "p", "n", "j", "degree", "irrep", "copy", "row"};

typedef struct coefficient_reader {
    coefficient_file *file;
    const pb_group *group;
    row_reader rows;
    long label_columns[MAX_ROLES];
    size_t *value_columns;
    size_t capacity; /* in lines */
} coefficient_reader;

static int role_of(const char *name)
{
    for (int role = 0; role < 2 * N_LABELS; role++) {
        if (strcasecmp(name, label_names[role]) == 0) {
            return role;
        }
    }
    return -1;
}

/*
 * A mix of the two kinds of label counts as a header, so that find_columns() can say what is wrong.
 */
static bool is_header(unsigned roles)
{
    return ((roles | roles >> N_LABELS) & TABLE_ROLES) == TABLE_ROLES;
}

static const row_schema schema = {role_of, is_header, 1};

/* A copy of a name that needs no quotes in CSV or JSON, and cannot be read as a comment. */
static char *plain_name(const char *name)
{
    char *copy = copy_text(name);
    for (char *at = copy; (at = strpbrk(at, ",;\"'\\\t|#%/")) != NULL;) {
        *at = '_';
    }
    return copy;
}

/* A column with an empty name is a spreadsheet's or pandas' row number. */
static void add_column(coefficient_reader *reader, size_t column)
{
    coefficient_file *file = reader->file;
    const char *name = file->names != NULL ? reader->rows.names.items[column] : "value";
    if (name[0] == '\0' || role_of(name) >= 0) {
        return;
    }
    if (!starts_as_number(reader->rows.row.items[column])) {
        file->text_columns[file->n_text_columns++] = column;
        return;
    }
    if (file->names != NULL) {
        file->names[file->n_columns] = plain_name(name);
    }
    reader->value_columns[file->n_columns++] = column;
}

static read_result find_columns(coefficient_reader *reader)
{
    row_reader *rows = &reader->rows;
    coefficient_file *file = reader->file;
    const unsigned roles = roles_among(&schema, &rows->names);
    if (roles != 0 && roles != TABLE_ROLES && roles != OWN_ROLES) {
        return REFUSE_LINE(rows->lines, rows->names_line,
                           "The labels must be l, p, n and j for a table's functions, or degree, "
                           "irrep, copy and row for this library's.");
    }
    file->labels = roles == 0 ? NO_LABELS : roles == TABLE_ROLES ? TABLE_LABELS : OWN_LABELS;
    const bool is_named = rows->has_header || (rows->names.count > 1 && rows->separator != ' ');
    file->names = is_named ? allocate(rows->n_columns, sizeof *file->names) : NULL;
    reader->value_columns = allocate(rows->n_columns, sizeof *reader->value_columns);
    file->text_columns = allocate(rows->n_columns, sizeof *file->text_columns);
    for (size_t column = 0; column < rows->n_columns; column++) {
        add_column(reader, column);
    }
    if (file->n_columns == 0) {
        return REFUSE(rows->lines, "The row has no coefficient beside its labels and text.");
    }
    return rows_find_roles(rows, TABLE_ROLES | OWN_ROLES, reader->label_columns);
}

/* MATLAB's save -ascii writes even labels as 1.0000000e+00. */
static read_result read_index(coefficient_reader *reader, int role, int first, int *index)
{
    row_reader *rows = &reader->rows;
    const size_t column = (size_t)reader->label_columns[role];
    pbi_number number;
    if (rows_number(rows, column, &number) != READ_OK) {
        return READ_FAILED;
    }
    const int last = role % N_LABELS == 0 ? PB_MAX_DEGREE : 2 * PB_MAX_DEGREE + 1;
    if (number.real != floor(number.real) || number.imaginary != 0 || number.real < first ||
        number.real > last) {
        return REFUSE(rows->lines, "%s is %.*s, but must be a whole number from %d to %d.",
                      label_names[role], QUOTED(rows->row.items[column]), first, last);
    }
    *index = (int)number.real;
    return READ_OK;
}

static read_result read_label(coefficient_reader *reader, function_label *label)
{
    const bool is_own = reader->file->labels == OWN_LABELS;
    const int role = is_own ? N_LABELS : 0;
    const int first = is_own ? 0 : 1;
    if (read_index(reader, role, 0, &label->degree) != READ_OK ||
        read_index(reader, role + 2, first, &label->copy) != READ_OK ||
        read_index(reader, role + 3, first, &label->row) != READ_OK) {
        return READ_FAILED;
    }
    label->copy -= first;
    label->row -= first;
    if (!is_own) {
        return read_index(reader, role + 1, 1, &label->irrep);
    }
    const char *name = reader->rows.row.items[reader->label_columns[role + 1]];
    return pb_irrep_find(reader->group, name, &label->irrep) == PB_OK
               ? READ_OK
               : REFUSE(reader->rows.lines, "%s", pb_last_error());
}

/* A column is text only if it never holds a number; else its first row was damaged. */
static read_result check_text_columns(coefficient_reader *reader)
{
    row_reader *rows = &reader->rows;
    const coefficient_file *file = reader->file;
    for (size_t i = 0; i < file->n_text_columns; i++) {
        pbi_number number;
        if (pbi_parse_number(rows->row.items[file->text_columns[i]], &number)) {
            return REFUSE_LINE(rows->lines, rows->first_line,
                               "Field %zu is not a number, but it is on line %zu.",
                               file->text_columns[i] + 1, rows->lines->input.line);
        }
    }
    return READ_OK;
}

static read_result read_line(coefficient_reader *reader)
{
    coefficient_file *file = reader->file;
    line_reader *lines = reader->rows.lines;
    if (file->n_lines == reader->capacity) {
        reader->capacity = 2 * reader->capacity + 1;
        file->lines = reallocate(file->lines, reader->capacity, sizeof *file->lines);
        file->values =
            reallocate(file->values, reader->capacity, file->n_columns * 2 * sizeof(double));
    }
    coefficient_line *line = &file->lines[file->n_lines];
    *line = (coefficient_line){.number = lines->input.line};
    if (file->labels != NO_LABELS && read_label(reader, &line->label) != READ_OK) {
        return READ_FAILED;
    }
    double *values = file->values + file->n_lines++ * file->n_columns * 2;
    for (size_t i = 0; i < file->n_columns; i++) {
        pbi_number number;
        if (rows_number(&reader->rows, reader->value_columns[i], &number) != READ_OK) {
            return READ_FAILED;
        }
        values[2 * i] = number.real;
        values[2 * i + 1] = number.imaginary;
    }
    return READ_OK;
}

/* "1,5" on every line is one set with decimal commas, or two sets of whole numbers. */
static read_result read_lines(coefficient_reader *reader)
{
    row_reader *rows = &reader->rows;
    bool is_ambiguous = !rows->knows_separator && rows->separator == ',' && rows->n_columns == 2 &&
                        reader->file->names == NULL;
    read_result result;
    while ((result = rows_next(rows)) == READ_OK) {
        pbi_number whole_line;
        is_ambiguous = is_ambiguous && pbi_parse_number(rows->lines->text, &whole_line);
        if (check_text_columns(reader) != READ_OK || read_line(reader) != READ_OK) {
            return READ_FAILED;
        }
    }
    if (result == READ_END && is_ambiguous) {
        return REFUSE_LINE(rows->lines, rows->first_line,
                           "The comma is ambiguous. Give --separator semicolon if it is a decimal "
                           "comma, or --separator comma if it parts two sets.");
    }
    return result == READ_END ? READ_OK : result;
}

read_result coefficients_read(coefficient_file *file, line_reader *lines, row_hints hints,
                              const pb_group *group)
{
    *file = (coefficient_file){0};
    lines->max_length = MAX_COEFFICIENT_LINE;
    coefficient_reader reader = {.file = file, .group = group};
    read_result result = rows_start(&reader.rows, lines, &schema, hints);
    if (result == READ_OK) {
        result = find_columns(&reader);
    }
    if (result == READ_OK) {
        result = read_lines(&reader);
    }
    rows_free(&reader.rows);
    free(reader.value_columns);
    return result;
}

void coefficients_free(coefficient_file *file)
{
    for (size_t i = 0; file->names != NULL && i < file->n_columns; i++) {
        free(file->names[i]);
    }
    free(file->names);
    free(file->text_columns);
    free(file->values);
    free(file->lines);
}
