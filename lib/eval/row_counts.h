/* Code specialised to a count of rows. For kernel sources alone. */
#ifndef PBI_ROW_COUNTS_H
#define PBI_ROW_COUNTS_H

#include "base/simd.h"
#include "project/basis.h"

/* Runs statement(n) with n a constant, for a count from `least` to `most`, which is 12 at most. */
#define PBI_FOR_COUNT(count, least, most, statement)                                               \
    switch (count) {                                                                               \
        PBI_FOUR_CASES(0, least, most, statement)                                                  \
        PBI_FOUR_CASES(4, least, most, statement)                                                  \
        PBI_FOUR_CASES(8, least, most, statement)                                                  \
        PBI_CASE(12, least, most, statement)                                                       \
    default:                                                                                       \
        __builtin_unreachable();                                                                   \
    }
#define PBI_FOUR_CASES(n, least, most, statement)                                                  \
    PBI_CASE(n, least, most, statement)                                                            \
    PBI_CASE((n) + 1, least, most, statement)                                                      \
    PBI_CASE((n) + 2, least, most, statement)                                                      \
    PBI_CASE((n) + 3, least, most, statement)
#define PBI_CASE(n, least, most, statement)                                                        \
    case n:                                                                                        \
        if ((n) >= (least) && (n) <= (most)) {                                                     \
            statement(n);                                                                          \
        }                                                                                          \
        break;

/* The same for the rows of the next strip, when so many rows are left. */
#define PBI_FOR_STRIP_ROWS(rows_left, statement)                                                   \
    PBI_FOR_COUNT(pbi_strip_rows(rows_left, 0), 1, PBI_STRIP_ROWS, statement)

#endif
