/*
 * Reads a text file line by line, without comments and outer brackets, and words the messages that
 * name a line. table/input.h decodes it.
 */
#ifndef TOOL_LINES_H
#define TOOL_LINES_H

#include "table/input.h"

typedef enum read_result {
    READ_OK,
    READ_END,
    READ_FAILED /* the line reader holds the message */
} read_result;

typedef struct line_reader {
    const char *name;
    size_t max_length; /* in bytes of UTF-8 */
    size_t file_size;  /* 0 if not known */
    int owned_descriptor;
    char *text;    /* the last line, trimmed, without its comment and outer brackets */
    char *comment; /* the text of its comment, or NULL */
    int depth;     /* of the brackets that are open */
    char error[1024];
    char *buffer; /* the last line as it was read, in UTF-8 and without its end */
    size_t capacity;
    pbi_input input;
} line_reader;

/* "-" is standard input. A file that cannot be opened ends the tool. */
line_reader *lines_open(const char *path);
line_reader *lines_from_memory(const void *bytes, size_t length);
void lines_close(line_reader *lines);

read_result lines_next(line_reader *lines);

/* Whether the text starts with the like of #N/A, which is no comment. */
bool is_spreadsheet_error(const char *text);

/* The share of the file that has been read, or -1. */
double lines_progress(const line_reader *lines);

/* Records "FILE, line N: " and the sentence. */
void lines_set_error(line_reader *lines, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define REFUSE_LINE(lines, line, ...) (lines_set_error(lines, line, __VA_ARGS__), READ_FAILED)
#define REFUSE(lines, ...) REFUSE_LINE(lines, (lines)->input.line, __VA_ARGS__)

/* The arguments of "%zu thing%s". */
#define COUNTED(count) (count), (count) == 1 ? "" : "s"

/* The arguments of "%.*s" that quote the start of some text. */
#define QUOTED(text) quoted_length(text), text
int quoted_length(const char *text);

#endif
