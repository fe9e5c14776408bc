/*
 * Lines of UTF-8 from text as people save it: UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends.
 * Every space but a tab becomes ' ', and every minus sign '-'. Byte-order marks are dropped.
 */
#ifndef TOOL_TEXT_H
#define TOOL_TEXT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum read_result {
    READ_OK,
    READ_END,
    READ_FAILED /* the reader holds the message */
} read_result;

/* Too large for a small stack. */
typedef struct text_source {
    int descriptor;             /* -1 when there is no more to read */
    const unsigned char *bytes; /* those at hand */
    size_t n_bytes;
    size_t n_decoded;
    size_t unit; /* 1, 2 or 4 bytes; 0 until the encoding is known */
    bool is_big_endian;
    bool after_return;

    size_t line;   /* the number of the last line, from 1 */
    char *text;    /* that line, without its end */
    size_t length; /* in bytes */
    size_t capacity;
    char failure[160];
    unsigned char buffer[1 << 16];
} text_source;

/* For a source that is zeroed and then given a descriptor, or else -1 and its bytes. */
read_result text_next_line(text_source *source, size_t max_length);

/* Whether the next line would have to wait. The second half of a CRLF may be at hand. */
static inline bool text_is_drained(const text_source *source)
{
    return source->descriptor >= 0 && source->n_bytes <= source->unit;
}

#endif
