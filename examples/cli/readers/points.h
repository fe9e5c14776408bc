/* Points, as x y z or as θ φ, one at a time. */
#ifndef TOOL_POINTS_H
#define TOOL_POINTS_H

#include "readers/rows.h"

typedef struct point_reader {
    row_reader rows;
    size_t dimension; /* 3 for x y z, 2 for θ φ */
    size_t columns[3];
    bool in_degrees[2];
} point_reader;

/* Whatever the result, call points_free(). */
read_result points_start(point_reader *points, line_reader *lines, row_hints hints,
                         bool in_degrees);
void points_free(point_reader *points);

/* Gives `dimension` numbers. Angles come out in radians. */
read_result points_next(point_reader *points, double *point);

#endif
