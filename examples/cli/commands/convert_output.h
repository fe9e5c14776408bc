/* What `convert` writes. */
#ifndef TOOL_CONVERT_OUTPUT_H
#define TOOL_CONVERT_OUTPUT_H

#include "layout.h"

typedef struct converted {
    layout order;
    coefficient_sets sets;
    char *const *names; /* of the sets, or NULL */
    bool is_complex;
} converted;

void write_converted(const converted *result, output_format format);

#endif
