/* Tells titles, comments and the header from the first row, and finds the separator. */
#ifndef TOOL_PREAMBLE_H
#define TOOL_PREAMBLE_H

#include "readers/rows.h"

/* On READ_OK the line reader holds the first row, and `rows` has its separator and columns. */
read_result read_preamble(row_reader *rows, row_hints hints);

/* Nothing but separators and empty quotes, or a rule of dashes. */
bool is_empty_row(const char *line);

#endif
