/*
 * Real and complex numbers to and from decimal text, whatever the host's locale.
 *
 * The tool in examples/cli compiles these sources too, so they use nothing else of the library.
 */
#ifndef PBI_DECIMAL_H
#define PBI_DECIMAL_H

#include <stdbool.h>
#include <stddef.h>

enum {
    /* Room for any complex number and its NUL. */
    PBI_NUMBER_SIZE = 720,
    /* The most characters of a number that is read. */
    PBI_MAX_NUMBER_LENGTH = 1024,
    PBI_MAX_EXACT_POWER = 22
};

/* The powers that a double holds exactly. */
extern const double pbi_powers_of_ten[PBI_MAX_EXACT_POWER + 1];

typedef enum pbi_notation {
    PBI_COMPACT, /* 1.5e-7 and 0.5-2i */
    PBI_TABULAR  /* 0.00000015 and 0.5 - 2i, as in the tables: Mathematica reads no "e" */
} pbi_notation;

/*
 * Writes a finite number, without its imaginary part if that is 0. Each part has the first of 15,
 * 16 and 17 digits that reads back exactly, less trailing zeros; below 1e-280 and from 1e16 it
 * takes 17. Returns the length, without the NUL.
 */
size_t pbi_format_number(double real, double imaginary, pbi_notation notation, char *out);

typedef struct pbi_number {
    double real;
    double imaginary;
    bool has_point;
    bool has_comma; /* as its decimal mark */
} pbi_number;

/*
 * Reads all of `text` as a, bi, a ± bi or (a ± bi), with i, j or I. A part may be spelled 1.5e-3,
 * 1,5E-3, 1.5D-3 or 1.5*^-3. One that overflows is read as infinity.
 */
bool pbi_parse_number(const char *text, pbi_number *number);

/* Reads all of `text` as a whole number of at most nine digits. */
bool pbi_parse_count(const char *text, int *count);

#endif
