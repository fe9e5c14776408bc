/* One line, split into fields. */
#ifndef TOOL_FIELDS_H
#define TOOL_FIELDS_H

#include <stdbool.h>
#include <stddef.h>

/* Starts zeroed. */
typedef struct field_list {
    char **items;  /* trimmed, and without quotes */
    size_t count;  /* up to the last one that is not empty */
    size_t padded; /* with the empty ones after it */
    char separator;
    bool is_unclosed; /* a quote is still open at the end */
    size_t capacity;
    char *storage;
    size_t storage_size;
} field_list;

/*
 * The separator ' ' stands for any run of spaces and tabs; a unit in brackets, or "in degrees",
 * then stays with the name before it. Any other separator may have empty fields between.
 */
void fields_split(field_list *fields, const char *line, char separator);

/* Drops the fields for which `keep` is negative. */
void fields_filter(field_list *fields, int (*keep)(const char *field));

/* Whether the line can be a row of so many columns. */
bool fields_fit(const field_list *fields, size_t columns);

void fields_free(field_list *fields);

#endif
