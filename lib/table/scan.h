/* The syntax of a table: text to blocks of numbers. */
#ifndef PBI_SCAN_H
#define PBI_SCAN_H

#include "base/error.h"
#include "base/options.h"
#include "table/decimal.h"
#include "table/input.h"

/* A block as it is printed. */
typedef struct pbi_printed_block {
    int degree;
    int number;  /* p */
    size_t line; /* where its matrix starts */
    pb_harmonics harmonics;
    size_t rows;
    double *entries; /* [rows][2l+1][2] */
} pbi_printed_block;

typedef struct pbi_scanner {
    const char *name; /* of the file, for messages */
    pb_options options;
    bool has_started; /* past any title */
    pbi_printed_block block;
    size_t capacity; /* of the block's entries, in doubles */
    char word[PBI_MAX_NUMBER_LENGTH + 8];
    pbi_input input;
} pbi_scanner;

/* Reads the next block into the scanner. At the end of the text it has no rows. */
pb_status pbi_scan_block(pbi_scanner *scanner);

/* Puts the file and line before the message of the last failure. */
void pbi_locate_error(const pbi_scanner *scanner, size_t line);

#define PBI_FAIL_AT(scanner, line, status, ...)                                                    \
    (pbi_set_error(__VA_ARGS__), pbi_locate_error(scanner, line), (status))

#endif
