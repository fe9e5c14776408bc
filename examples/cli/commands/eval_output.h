/* What `eval` writes, a point at a time. */
#ifndef TOOL_EVAL_OUTPUT_H
#define TOOL_EVAL_OUTPUT_H

#include "selection.h"

typedef struct value_writer {
    const selection *chosen;
    const pb_basis *basis;
    output_format format;
    size_t dimension; /* of a point: 3, or 2 for angles */
    size_t n_written;
    double *halves; /* room for a point's values */
} value_writer;

/* Only npy needs the true number of points. */
void values_start(value_writer *writer, size_t n_points);
void values_write(value_writer *writer, const double *point, const double *values);
void values_finish(const value_writer *writer);

#endif
