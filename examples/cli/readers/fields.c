#include "readers/fields.h"

#include "report.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool starts_angle_unit(const char *at)
{
    return strncasecmp(at, " in deg", 7) == 0 || strncasecmp(at, " in rad", 7) == 0;
}

/* `first` is where the field starts. */
static bool ends_field(const char *first, const char *at, char separator)
{
    if (separator != ' ' || *at == '\0') {
        return *at == separator || *at == '\0';
    }
    return is_blank(at[0]) &&
           !((at[1] == '(' || at[1] == '[') && !strchr("0123456789+-.", at[2])) &&
           !starts_angle_unit(at) && !(at - first > 3 && starts_angle_unit(at - 3));
}

/* From the opening quote to after the closing one. Two quotes in a row stand for one. */
static const char *copy_quoted(field_list *fields, const char *at, char **out)
{
    const char quote = *at++;
    for (; *at != '\0'; at++) {
        if (at[0] == quote && *++at != quote) {
            return at;
        }
        *(*out)++ = *at;
    }
    fields->is_unclosed = true;
    return at;
}

/* Copies one field, and returns what ends it. */
static const char *copy_field(field_list *fields, const char *at, char **out)
{
    char *start = *out;
    at += strspn(at, fields->separator == '\t' ? " " : " \t");
    if (*at == '"' || *at == '\'') {
        at = copy_quoted(fields, at, out);
    }
    for (const char *first = at; !ends_field(first, at, fields->separator);) {
        *(*out)++ = *at++;
    }
    while (*out > start && is_blank((*out)[-1])) {
        --*out;
    }
    *(*out)++ = '\0';
    if (fields->padded == fields->capacity) {
        fields->capacity = 2 * fields->capacity + 8;
        fields->items = reallocate(fields->items, fields->capacity, sizeof *fields->items);
    }
    fields->items[fields->padded++] = start + strspn(start, " \t");
    return at;
}

/* MATLAB ends a row with a semicolon, whatever separates the fields. */
static void drop_final_semicolon(const field_list *fields)
{
    char *last = fields->items[fields->padded - 1];
    const size_t length = strlen(last);
    if (length > 0 && last[length - 1] == ';') {
        last[length - 1] = '\0';
    }
}

void fields_split(field_list *fields, const char *line, char separator)
{
    const size_t size = strlen(line) + 1;
    if (size > fields->storage_size) {
        fields->storage_size = 2 * size;
        fields->storage = reallocate(fields->storage, fields->storage_size, 1);
    }
    fields->separator = separator;
    fields->is_unclosed = false;
    fields->padded = 0;
    char *out = fields->storage;
    do {
        line = copy_field(fields, line, &out);
    } while (*line++ != '\0');
    drop_final_semicolon(fields);
    fields->count = fields->padded;
    while (fields->count > 0 && fields->items[fields->count - 1][0] == '\0') {
        fields->count--;
    }
    fields->padded = separator == ' ' ? fields->count : fields->padded;
}

void fields_filter(field_list *fields, int (*keep)(const char *field))
{
    size_t kept = 0;
    for (size_t i = 0; i < fields->count; i++) {
        if (keep(fields->items[i]) >= 0) {
            fields->items[kept++] = fields->items[i];
        }
    }
    fields->count = kept;
    fields->padded = kept;
}

bool fields_fit(const field_list *fields, size_t columns)
{
    return fields->count <= columns && columns <= fields->padded;
}

void fields_free(field_list *fields)
{
    free(fields->items);
    free(fields->storage);
}
