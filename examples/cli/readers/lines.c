#include "readers/lines.h"

#include "report.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_DEPTH = 2,
    CHARACTER_ROOM = 5, /* the longest character of UTF-8, and a NUL */
    FIRST_CAPACITY = 256
};

static line_reader *new_reader(const char *name)
{
    line_reader *lines = allocate(1, sizeof *lines);
    lines->name = name;
    lines->max_length = PBI_MAX_LINE_LENGTH;
    lines->owned_descriptor = -1;
    lines->capacity = FIRST_CAPACITY;
    lines->buffer = allocate(lines->capacity, 1);
    return lines;
}

line_reader *lines_open(const char *path)
{
    const bool is_standard = strcmp(path, "-") == 0;
    const int descriptor = is_standard ? STDIN_FILENO : open(path, O_RDONLY);
    if (descriptor < 0) {
        fail("%s cannot be opened: %s.", path, strerror(errno));
    }
    line_reader *lines = new_reader(is_standard ? "standard input" : path);
    lines->owned_descriptor = is_standard ? -1 : descriptor;
    struct stat file;
    if (fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode)) {
        lines->file_size = (size_t)file.st_size;
    }
    pbi_input_from_descriptor(&lines->input, descriptor);
    return lines;
}

line_reader *lines_from_memory(const void *bytes, size_t length)
{
    line_reader *lines = new_reader("The text");
    pbi_input_from_memory(&lines->input, bytes, length);
    return lines;
}

void lines_close(line_reader *lines)
{
    if (lines->owned_descriptor >= 0) {
        close(lines->owned_descriptor);
    }
    free(lines->buffer);
    free(lines);
}

double lines_progress(const line_reader *lines)
{
    const size_t done = pbi_input_offset(&lines->input);
    return done > lines->file_size ? -1 : (double)done / (double)lines->file_size;
}

void lines_set_error(line_reader *lines, size_t line, const char *format, ...)
{
    const int length =
        snprintf(lines->error, sizeof lines->error, "%.500s, line %zu: ", lines->name, line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(lines->error + length, sizeof lines->error - (size_t)length, format, arguments);
    va_end(arguments);
}

int quoted_length(const char *text)
{
    size_t length = strnlen(text, 60);
    while (length > 0 && (text[length] & 0xc0) == 0x80) {
        length--;
    }
    return (int)length;
}

/*
 * Spreadsheets in other languages write errors such as #WERT!, #¡DIV/0! and #NOM?. A column that is
 * too narrow is saved as ####.
 */
static bool is_translated_error(const char *text)
{
    static const char *const missing[] = {"#NV", "#N/D", "#N/B", "#I/T", "#YOK", "#Н/Д"};
    const size_t length = strcspn(text, ",;| \t");
    const char after = text[length + strspn(text + length, " ")];
    if (length < 3 || strcspn(text, "abcdefghijklmnopqrstuvwxyz") < length ||
        strchr(",;|\t#+-.0123456789", after) == NULL) {
        return false;
    }
    for (size_t i = 0; i < sizeof missing / sizeof *missing; i++) {
        if (length == strlen(missing[i]) && strncmp(text, missing[i], length) == 0) {
            return true;
        }
    }
    if (strspn(text, "#") == length) {
        const char *rest = text + length;
        return rest[0] != ' ' && strpbrk(rest, "0123456789") != NULL;
    }
    return text[length - 1] == '!' || text[length - 1] == '?';
}

bool is_spreadsheet_error(const char *text)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++) {
        if (strncmp(text, errors[i], strlen(errors[i])) == 0) {
            return true;
        }
    }
    return text[0] == '#' && is_translated_error(text);
}

/* Whether the # at `at` is a number sign, as in "shell #1", and so starts no comment. */
static bool numbers_a_name(const char *line, const char *at)
{
    return at[0] == '#' && isdigit((unsigned char)at[1]) && at - line >= 2 && at[-1] == ' ' &&
           isalpha((unsigned char)at[-2]);
}

/* A comment starts with #, % or //, at the start of a line or after a space, outside quotes. */
static void split_off_comment(line_reader *lines)
{
    lines->comment = NULL;
    bool is_quoted = false;
    for (char *at = lines->text; (at = strpbrk(at, "#%/\"")) != NULL; at++) {
        is_quoted ^= *at == '"';
        if (*at != '"' && !is_quoted && (at == lines->text || at[-1] == ' ' || at[-1] == '\t') &&
            (at[0] != '/' || at[1] == '/') && !is_spreadsheet_error(at) &&
            !numbers_a_name(lines->text, at)) {
            lines->comment = at + strspn(at, "#%/ ");
            *at = '\0';
            return;
        }
    }
}

/* A round bracket opens a list only as in (1, 2); otherwise it belongs to a number. */
static bool opens_list(const char *text)
{
    const char *comma = text[0] == '(' ? text + strcspn(text, ",)") : "";
    return text[0] == '{' || text[0] == '[' ||
           (comma[0] == ',' && (comma[1] == ' ' || strchr(text, '.') != NULL));
}

/* Takes the brackets off a line of a list such as {{1, 2, 3}, or [4, 5, 6]]. */
static read_result strip_brackets(line_reader *lines)
{
    char *text = lines->text;
    for (; opens_list(text); text += 1 + strspn(text + 1, " \t")) {
        if (++lines->depth > MAX_DEPTH) {
            return REFUSE(lines, "Brackets are nested deeper than the limit of %d.", MAX_DEPTH);
        }
    }
    lines->text = text;
    size_t length = strlen(text);
    while (lines->depth > 0 && length > 0 && strchr("}]),; \t", text[length - 1]) != NULL) {
        lines->depth -= strchr("}])", text[--length]) != NULL;
    }
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    text[length] = '\0';
    return READ_OK;
}

/* Reads the next line into the buffer. */
static read_result decode_line(line_reader *lines)
{
    size_t length = 0;
    int code;
    while ((code = pbi_input_next(&lines->input)) >= 0 && code != '\n') {
        if (length + CHARACTER_ROOM > lines->capacity) {
            lines->capacity *= 2;
            lines->buffer = reallocate(lines->buffer, lines->capacity, 1);
        }
        length += pbi_put_utf8(code, lines->buffer + length);
        if (length > lines->max_length) {
            return REFUSE(lines, "The line is longer than the limit of %zu MiB.",
                          lines->max_length >> 20);
        }
    }
    lines->buffer[length] = '\0';
    if (code == PBI_INPUT_FAILED) {
        return REFUSE(lines, "%s", lines->input.failure);
    }
    return code == PBI_INPUT_END && length == 0 ? READ_END : READ_OK;
}

read_result lines_next(line_reader *lines)
{
    const read_result result = decode_line(lines);
    if (result == READ_END && lines->depth > 0) {
        return REFUSE(lines, "The file is cut short: a bracket is not closed.");
    }
    if (result != READ_OK) {
        return result;
    }
    lines->text = lines->buffer + strspn(lines->buffer, " ");
    split_off_comment(lines);
    return strip_brackets(lines);
}
