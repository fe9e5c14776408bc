/* The entries of a table to and from decimal text, whatever the host's locale. */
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

/* Those that a double holds exactly. */
extern const double pbi_powers_of_ten[PBI_MAX_EXACT_POWER + 1];

/*
 * Writes a finite number as 0.00000015 or 0.5 - 2i, since Mathematica takes no "e" for an exponent.
 * Each part has the first of 15, 16 and 17 digits that reads back exactly, less trailing zeros;
 * below 1e-280 and from 1e16 it takes 17. Returns the length, without the NUL.
 */
size_t pbi_format_number(double real, double imaginary, char *out);

/*
 * Reads all of `text` as a, bi, a ± bi or (a ± bi), with i, j or I, into (re, im). A part may be
 * spelled 1.5e-3, 1.5D-3 or 1.5*^-3. One that overflows is read as infinity.
 */
bool pbi_parse_number(const char *text, double number[2]);

/* Reads all of `text` as a whole number of at most nine digits. */
bool pbi_parse_count(const char *text, int *count);

#endif
