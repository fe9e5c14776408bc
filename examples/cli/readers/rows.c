#include "readers/rows.h"

#include "readers/preamble.h"

#include <math.h>
#include <string.h>
#include <strings.h>

read_result rows_start(row_reader *rows, line_reader *lines, const row_schema *schema,
                       row_hints hints)
{
    *rows = (row_reader){.lines = lines, .schema = schema};
    const read_result result = read_preamble(rows, hints);
    rows->has_row = result == READ_OK;
    rows->first_line = lines->input.line;
    return result;
}

void rows_free(row_reader *rows)
{
    fields_free(&rows->row);
    fields_free(&rows->names);
}

static void split_row(row_reader *rows)
{
    const char separator = rows->separator;
    fields_split(&rows->row, rows->lines->text, separator);
    /* People who align columns mix tabs and spaces. */
    if (separator == '\t' && !fields_fit(&rows->row, rows->n_columns)) {
        fields_split(&rows->row, rows->lines->text, ' ');
    }
}

/* Files that were joined repeat their header. */
static bool repeats_header(const row_reader *rows)
{
    bool is_same = rows->has_header && rows->row.count == rows->names.count;
    for (size_t i = 0; is_same && i < rows->row.count; i++) {
        is_same = strcasecmp(rows->row.items[i], rows->names.items[i]) == 0;
    }
    return is_same;
}

/*
 * Whether a row's first field names a summary, such as "Total". The row would otherwise be read as
 * data, if that column is not used.
 */
static bool is_summary(const char *label)
{
    static const char *const words[] = {"total", "totals", "sum", "mean", "average"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcasecmp(label, words[i]) == 0) {
            return true;
        }
    }
    return false;
}

/*
 * Refuses a file whose only numbers with a mark look like 1,200 or 1.200, among whole numbers: the
 * mark may group thousands. It passes if it is the decimal mark that usually goes with the
 * separator.
 */
static read_result finish_marks(const row_reader *rows)
{
    const decimal_marks *marks = &rows->marks;
    const bool expects_comma =
        rows->separator == ';' && (rows->n_columns > 1 || rows->knows_separator);
    if (marks->first_line == 0 || !marks->saw_whole || marks->saw_fraction ||
        marks->saw_comma == expects_comma) {
        return READ_END;
    }
    const char mark = marks->saw_comma ? ',' : '.';
    return REFUSE_LINE(rows->lines, marks->first_line,
                       "The '%c' is ambiguous: it may group thousands. Write the like of 1%c200 as "
                       "1200, or as 1%c2000.",
                       mark, mark, mark);
}

read_result rows_next(row_reader *rows)
{
    line_reader *lines = rows->lines;
    while (!rows->has_row) {
        const read_result result = lines_next(lines);
        if (result != READ_OK) {
            return result == READ_END ? finish_marks(rows) : result;
        }
        if (!is_empty_row(lines->text)) {
            split_row(rows);
            rows->has_row = !repeats_header(rows);
        }
    }
    rows->has_row = false;
    if (rows->row.is_unclosed) {
        return REFUSE(lines, UNCLOSED_QUOTE);
    }
    if (is_summary(rows->row.items[0])) {
        return REFUSE(
            lines,
            "The row '%s' looks like a summary of the others. Start it with #, or rename it.",
            rows->row.items[0]);
    }
    if (!fields_fit(&rows->row, rows->n_columns)) {
        return REFUSE(lines, "The row '%.*s' has %zu field%s, but the one on line %zu has %zu.",
                      QUOTED(lines->text), COUNTED(rows->row.count), rows->first_line,
                      rows->n_columns);
    }
    return READ_OK;
}

static bool may_be_thousands(const char *field)
{
    static const char digits[] = "0123456789";
    field += strspn(field, "+-");
    const size_t before = strspn(field, digits);
    return before >= 1 && before <= 3 && field[0] != '0' && strlen(field) == before + 4 &&
           strspn(field + before + 1, digits) == 3;
}

static read_result record_mark(row_reader *rows, const char *field, const pbi_number *number)
{
    decimal_marks *marks = &rows->marks;
    if (!number->has_point && !number->has_comma) {
        marks->saw_whole = true;
        return READ_OK;
    }
    marks->saw_point = marks->saw_point || number->has_point;
    marks->saw_comma = marks->saw_comma || number->has_comma;
    marks->saw_fraction = marks->saw_fraction || !may_be_thousands(field);
    marks->first_line = marks->first_line > 0 ? marks->first_line : rows->lines->input.line;
    if (marks->saw_point && marks->saw_comma) {
        return REFUSE(rows->lines,
                      "'%.*s' is ambiguous: the numbers have both points and commas. Use one as "
                      "the decimal mark, and none to group thousands.",
                      QUOTED(field));
    }
    return READ_OK;
}

read_result rows_number(row_reader *rows, size_t column, pbi_number *number)
{
    const char *field = rows->row.items[column];
    if (field[0] == '\0') {
        return REFUSE(rows->lines, "Field %zu is empty.", column + 1);
    }
    if (!pbi_parse_number(field, number) || !isfinite(number->real) ||
        !isfinite(number->imaginary)) {
        return strlen(field) > PBI_MAX_NUMBER_LENGTH
                   ? REFUSE(rows->lines, "Field %zu is longer than the limit of %d characters.",
                            column + 1, PBI_MAX_NUMBER_LENGTH)
                   : REFUSE(rows->lines, "Field %zu, '%.*s', is not a finite number.", column + 1,
                            QUOTED(field));
    }
    return record_mark(rows, field, number);
}

unsigned roles_among(const row_schema *schema, const field_list *names)
{
    unsigned roles = 0;
    for (size_t i = 0; i < names->count; i++) {
        const int role = schema->role_of(names->items[i]);
        roles |= role < 0 ? 0 : 1U << role;
    }
    return roles;
}

read_result rows_find_roles(row_reader *rows, unsigned unique, long columns[MAX_ROLES])
{
    for (int role = 0; role < MAX_ROLES; role++) {
        columns[role] = -1;
    }
    for (size_t i = 0; i < rows->names.count; i++) {
        const int role = rows->schema->role_of(rows->names.items[i]);
        if (role >= 0 && columns[role] >= 0 && (unique >> role & 1)) {
            return REFUSE_LINE(rows->lines, rows->names_line,
                               "The header is ambiguous: columns %ld and %zu are both '%.*s'.",
                               columns[role] + 1, i + 1, QUOTED(rows->names.items[i]));
        }
        if (role >= 0) {
            columns[role] = (long)i;
        }
    }
    return READ_OK;
}
