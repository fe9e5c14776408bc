/* Rows of numbers under an optional title and header, with the separator found from the text. */
#ifndef TOOL_ROWS_H
#define TOOL_ROWS_H

#include "readers/fields.h"
#include "readers/lines.h"
#include "table/decimal.h"

enum {
    MAX_ROLES = 16
};

/* What one kind of file calls its columns. */
typedef struct row_schema {
    /* The role of a column by its name, below MAX_ROLES, or -1. */
    int (*role_of)(const char *name);
    /* Whether names with these roles, a bit for each, make a header. */
    bool (*is_header)(unsigned roles);
    size_t min_columns;
} row_schema;

/* What the user says about the text; NULL and 0 leave it to the reader. */
typedef struct row_hints {
    const char *columns;
    char separator;
} row_hints;

/* What the numbers so far say of their points and commas. */
typedef struct decimal_marks {
    bool saw_point;
    bool saw_comma;
    bool saw_whole;    /* a number with neither */
    bool saw_fraction; /* one that cannot be thousands, as 1,200 can */
    size_t first_line; /* with either mark, or 0 */
} decimal_marks;

typedef struct row_reader {
    line_reader *lines;
    const row_schema *schema;
    char separator;
    bool knows_separator; /* from the user or the file, and not by a guess */
    size_t n_columns;
    field_list row;
    /* The header, if `has_header`. Otherwise the line above the rows if it has as many fields. */
    field_list names;
    bool has_header;
    size_t names_line;
    size_t first_line;
    bool has_row; /* the first one, read and not yet handed out */
    decimal_marks marks;
} row_reader;

/* Reads up to the first row. Whatever the result, call rows_free(). */
read_result rows_start(row_reader *rows, line_reader *lines, const row_schema *schema,
                       row_hints hints);
void rows_free(row_reader *rows);

/* On READ_OK, `row.items` has `n_columns` fields. */
read_result rows_next(row_reader *rows);

/* A field of the current row as a finite number. */
read_result rows_number(row_reader *rows, size_t column, pbi_number *number);

/* The roles of some names, a bit for each. */
unsigned roles_among(const row_schema *schema, const field_list *names);

/* The header's column for each role, or -1. Fails if one of the `unique` roles has two. */
read_result rows_find_roles(row_reader *rows, unsigned unique, long columns[MAX_ROLES]);

#endif
