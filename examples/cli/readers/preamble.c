/*
 * Finds the first row of numbers, and takes the column names from the best header above it. A line
 * that might be either a title or a damaged row is refused, so that no data is skipped.
 */
#include "readers/preamble.h"

#include "report.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In the order that settles ties: "0,5;1,5" has semicolons, and "0,5 1,5" spaces. */
static const char all_separators[] = ";\t,| ";

typedef enum header_source {
    NO_HEADER,
    FROM_MENTION, /* a comment that has mostly other words */
    FROM_COMMENT, /* as NumPy writes it; but it too may just mention the names */
    FROM_LINE,
    FROM_USER
} header_source;

typedef struct preamble {
    row_reader *rows;
    char separators[sizeof all_separators];
    header_source source;
    size_t n_words; /* of the header's line */
    char *title;    /* the last line that was not understood */
    size_t title_line;
    char *damaged; /* the first of them that looks more like a row than a title */
    size_t damaged_line;
    size_t loop_line; /* where a table of a STAR or CIF file starts, or 0 */
} preamble;

bool is_empty_row(const char *line)
{
    return strncmp(line, "```", 3) == 0 || line[strspn(line, " \t,;|\"")] == '\0' ||
           (line[strspn(line, " \t|+:=-")] == '\0' &&
            (strstr(line, "--") != NULL || strstr(line, "==") != NULL));
}

static bool is_number(const char *field)
{
    static const char *const words[] = {"nan", "inf", "infinity", "indeterminate", "na", "n/a"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcasecmp(field + strspn(field, "+-"), words[i]) == 0) {
            return true;
        }
    }
    pbi_number number;
    return is_spreadsheet_error(field) || pbi_parse_number(field, &number);
}

bool starts_as_number(const char *field)
{
    const char first = field[strspn(field, "+-.(")];
    return (first >= '0' && first <= '9') || is_number(field);
}

static size_t count_fields(const field_list *fields, bool (*test)(const char *))
{
    size_t count = 0;
    for (size_t i = 0; i < fields->count; i++) {
        count += test(fields->items[i]);
    }
    return count;
}

/* Splits the line where that gives the most numbers. With `columns`, a split that fits wins. */
static void split_for_numbers(const preamble *state, size_t columns)
{
    field_list *row = &state->rows->row;
    const char *line = state->rows->lines->text;
    char best = state->separators[0];
    size_t best_score = 0;
    for (const char *separator = state->separators; *separator != '\0'; separator++) {
        fields_split(row, line, *separator);
        const size_t numbers = count_fields(row, is_number);
        const size_t length = strlen(line) + 1;
        const size_t score = (columns > 0 && fields_fit(row, columns) ? 8 * length : 0) +
                             (numbers == row->count ? 4 * length : 0) + 2 * numbers +
                             (row->count > 1);
        if (score > best_score) {
            best_score = score;
            best = *separator;
        }
    }
    fields_split(row, line, best);
}

static bool resembles_row(const field_list *row)
{
    const size_t numeric = count_fields(row, starts_as_number);
    size_t filled = 0;
    for (size_t i = 0; i < row->count; i++) {
        filled += row->items[i][0] != '\0';
    }
    return 2 * numeric > filled ||
           (numeric > 0 && 2 * numeric == filled && starts_as_number(row->items[0]));
}

/* Whether the columns with known names mostly hold numbers. Other columns may be text. */
static bool fills_roles(const row_reader *rows)
{
    int balance = 0;
    for (size_t i = 0; i < rows->names.count; i++) {
        if (rows->schema->role_of(rows->names.items[i]) >= 0) {
            balance += starts_as_number(rows->row.items[i]) ? 1 : -1;
        }
    }
    return balance > 0;
}

static bool is_mostly_names(const row_reader *rows)
{
    size_t count = 0;
    for (size_t i = 0; i < rows->row.count; i++) {
        count += rows->schema->role_of(rows->row.items[i]) >= 0;
    }
    return 2 * count >= rows->row.count;
}

static bool take_names(preamble *state, const char *line, char separator, header_source source)
{
    row_reader *rows = state->rows;
    fields_split(&rows->row, line, separator);
    source = source == FROM_COMMENT && !is_mostly_names(rows) ? FROM_MENTION : source;
    if (state->source > source || !rows->schema->is_header(roles_among(rows->schema, &rows->row))) {
        return false;
    }
    fields_split(&rows->names, line, separator);
    rows->names_line = rows->lines->input.line;
    state->source = source;
    state->n_words = rows->names.count;
    return true;
}

static bool take_header(preamble *state, const char *line, header_source source)
{
    for (const char *separator = all_separators; *separator != '\0'; separator++) {
        if (take_names(state, line, *separator, source)) {
            return true;
        }
    }
    return false;
}

/* Names in a sentence, as in "coordinates (z, y, x)". */
static void take_mention(preamble *state, const char *line)
{
    char *words = copy_text(line);
    for (char *at = words; (at = strpbrk(at, ",;:.()[]{}")) != NULL;) {
        *at = ' ';
    }
    if (take_names(state, words, ' ', FROM_MENTION)) {
        fields_filter(&state->rows->names, state->rows->schema->role_of);
    }
    free(words);
}

static void take_comment(preamble *state, const char *comment)
{
    const char *colon = strchr(comment, ':');
    if (!take_header(state, colon == NULL ? comment : colon + 1, FROM_COMMENT)) {
        take_mention(state, comment);
    }
}

/* Excel's "sep=;" */
static bool take_separator_line(preamble *state, const char *line)
{
    if (strncasecmp(line, "sep=", 4) != 0 || line[4] == '\0' || line[5] != '\0') {
        return false;
    }
    state->separators[0] = line[4];
    state->separators[1] = '\0';
    return true;
}

static void take_title(preamble *state, const char *line)
{
    line_reader *lines = state->rows->lines;
    if (state->damaged == NULL && resembles_row(&state->rows->row)) {
        state->damaged = copy_text(line);
        state->damaged_line = lines->input.line;
    }
    free(state->title);
    state->title = copy_text(line);
    state->title_line = lines->input.line;
    state->loop_line = strcmp(line, "loop_") == 0 ? lines->input.line : state->loop_line;
}

static bool is_first_row(const preamble *state)
{
    const row_reader *rows = state->rows;
    const field_list *row = &rows->row;
    split_for_numbers(state, rows->names.count);
    if (state->source == FROM_LINE) {
        return true;
    }
    if (state->source != NO_HEADER && fields_fit(row, rows->names.count) &&
        (resembles_row(row) || fills_roles(rows))) {
        return true;
    }
    return row->count >= rows->schema->min_columns && count_fields(row, is_number) == row->count;
}

static read_result find_first_row(preamble *state)
{
    line_reader *lines = state->rows->lines;
    for (int titles = 0; titles <= PBI_MAX_TITLE_LINES;) {
        const int depth = lines->depth;
        const read_result result = lines_next(lines);
        if (result != READ_OK) {
            return result;
        }
        if (take_separator_line(state, lines->text) || is_empty_row(lines->text)) {
            if (lines->comment != NULL) {
                take_comment(state, lines->comment);
            }
            continue;
        }
        if (take_header(state, lines->text, FROM_LINE)) {
            free(state->damaged); /* Anything may stand above a header. */
            state->damaged = NULL;
        } else if (is_first_row(state)) {
            return READ_OK;
        } else {
            take_title(state, lines->text);
        }
        lines->depth = resembles_row(&state->rows->row) ? lines->depth : depth;
        take_mention(state, lines->text);
        titles++;
    }
    return REFUSE(lines, "No row of numbers starts within the limit of %d title lines.",
                  PBI_MAX_TITLE_LINES);
}

static bool is_in_usual_order(const row_reader *rows)
{
    for (size_t i = 1; i < rows->names.count; i++) {
        if (rows->schema->role_of(rows->names.items[i - 1]) >
            rows->schema->role_of(rows->names.items[i])) {
            return false;
        }
    }
    return true;
}

/* Keeps the header if it fits the rows, or if its known names alone do, as in "Points x y z". */
static read_result settle_header(const preamble *state)
{
    row_reader *rows = state->rows;
    const size_t n_names = state->n_words;
    if (!fields_fit(&rows->row, rows->names.count) && state->source != FROM_USER &&
        (state->source <= FROM_COMMENT || rows->names.separator == ' ')) {
        fields_filter(&rows->names, rows->schema->role_of);
        split_for_numbers(state, rows->names.count);
    }
    rows->has_header = fields_fit(&rows->row, rows->names.count);
    if (rows->has_header && n_names > rows->names.count + 2 && !is_in_usual_order(rows)) {
        return REFUSE_LINE(
            rows->lines, rows->names_line,
            "This text may or may not give the order of the columns. Name them with --columns.");
    }
    if (rows->has_header || (state->source <= FROM_COMMENT && rows->names.count < n_names)) {
        return READ_OK;
    }
    if (state->source == FROM_USER) {
        return REFUSE(rows->lines, "The row has %zu field%s, but --columns names %zu.",
                      COUNTED(rows->row.count), n_names);
    }
    return REFUSE(rows->lines, "The row has %zu field%s, but the header on line %zu has %zu.",
                  COUNTED(rows->row.count), rows->names_line, n_names);
}

static read_result refuse_damaged(const preamble *state, const char *line, size_t number)
{
    return REFUSE_LINE(state->rows->lines, number,
                       "'%.*s' is not a whole row of numbers. If it is a title, start it with #; "
                       "if a column holds text, name all columns with --columns.",
                       QUOTED(line));
}

/* The line above the rows, if it has as many fields, is a header or else a damaged row. */
static read_result settle_title(const preamble *state)
{
    row_reader *rows = state->rows;
    const char *title = state->title == NULL ? "" : state->title;
    fields_split(&rows->names, title, rows->separator);
    rows->names_line = state->title_line;
    if (state->loop_line > 0) {
        return REFUSE_LINE(
            rows->lines, state->loop_line,
            "The names of a STAR or CIF table are not read. Name all columns with --columns.");
    }
    if (title[0] == '"' && rows->lines->text[0] == '"' &&
        rows->names.count + 1 == rows->n_columns) {
        return REFUSE(rows->lines, "The row starts with a name of its own, as R writes it. Name "
                                   "all columns with --columns, that one too.");
    }
    rows->names.count = rows->names.count == rows->n_columns ? rows->n_columns : 0;
    if (2 * count_fields(&rows->names, is_number) >= rows->n_columns) {
        return refuse_damaged(state, title, state->title_line);
    }
    return READ_OK;
}

static read_result settle_columns(const preamble *state)
{
    row_reader *rows = state->rows;
    if (rows->row.is_unclosed) {
        return REFUSE(rows->lines, UNCLOSED_QUOTE);
    }
    if (state->source != NO_HEADER && settle_header(state) != READ_OK) {
        return READ_FAILED;
    }
    rows->separator = rows->row.separator;
    rows->knows_separator = state->separators[1] == '\0';
    rows->n_columns = rows->has_header ? rows->names.count : rows->row.count;
    return rows->has_header ? READ_OK : settle_title(state);
}

read_result read_preamble(row_reader *rows, row_hints hints)
{
    preamble state = {.rows = rows, .separators = {hints.separator}};
    if (hints.separator == '\0') {
        memcpy(state.separators, all_separators, sizeof all_separators);
    }
    if (hints.columns != NULL) {
        fields_split(&rows->names, hints.columns, ',');
        state.source = FROM_USER;
        state.n_words = rows->names.count;
    }
    read_result result = find_first_row(&state);
    if (state.damaged != NULL) {
        result = refuse_damaged(&state, state.damaged, state.damaged_line);
    } else if (result == READ_END) {
        result = REFUSE(rows->lines, "The file holds no row of numbers.");
    } else if (result == READ_OK) {
        result = settle_columns(&state);
    }
    free(state.damaged);
    free(state.title);
    return result;
}
