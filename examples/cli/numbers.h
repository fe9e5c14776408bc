/* Numbers as people and other programs spell them. The tool stays in the C locale. */
#ifndef TOOL_NUMBERS_H
#define TOOL_NUMBERS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    NUMBER_SIZE = 720, /* holds any complex number and its NUL */
    MAX_NUMBER_LENGTH = 1024
};

typedef struct parsed_number {
    double real;
    double imaginary;
    bool has_point;
    bool has_comma; /* as its decimal mark */
} parsed_number;

/*
 * Reads all of `text` as a, bi, a ± bi or (a ± bi), with i, j or I. Either may be spelled 1.5e-3,
 * 1,5E-3, 1.5D-3 or 1.5*^-3. One that overflows is read as infinity.
 */
bool parse_number(const char *text, parsed_number *number);

/* Reads all of `text` as a whole number of at most nine digits. */
bool parse_count(const char *text, int *count);

typedef enum notation {
    COMPACT, /* 1.5e-7, and 0.5-2i */
    TABULAR  /* 0.00000015, and 0.5 - 2i, as in the published tables */
} notation;

/*
 * Writes a finite number with the first of 15, 16 and 17 digits that reads back exactly, and leaves
 * out an imaginary part of 0. Returns the length, without the NUL.
 */
size_t format_number(double real, double imaginary, notation style, char *out);

#endif
