/* The tool's one stream of results. Any failure to write ends the tool. */
#ifndef TOOL_OUTPUT_H
#define TOOL_OUTPUT_H

#include "table/decimal.h"

/*
 * NULL and "-" mean standard output. A regular file is written under another name, which is
 * removed on failure or on a signal, and takes its own name in output_finish().
 */
void output_open(const char *path);
void output_finish(void);

void output_bytes(const void *bytes, size_t length);
void output_text(const char *text);
void output_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
void output_number(double real, double imaginary, pbi_notation style);
void output_flush(void);

#endif
