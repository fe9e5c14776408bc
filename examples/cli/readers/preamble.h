/* Tells titles, comments and the header from the first row, and finds the separator. */
#ifndef TOOL_PREAMBLE_H
#define TOOL_PREAMBLE_H

#include "readers/rows.h"

#define UNCLOSED_QUOTE "The row is cut short: a quote is not closed on its line."

/* On READ_OK the line reader holds the first row, and `rows` has its separator and columns. */
read_result read_preamble(row_reader *rows, row_hints hints);

/* Nothing but separators and empty quotes, a rule of dashes, or a Markdown fence. */
bool is_empty_row(const char *line);

/* NaN and its like count, so that a row with them is refused and not taken for text. */
bool starts_as_number(const char *field);

#endif
