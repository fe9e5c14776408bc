/* A file of coefficients: a line a function, a column a set, and perhaps four columns of labels. */
#ifndef TOOL_COEFFICIENTS_H
#define TOOL_COEFFICIENTS_H

#include "readers/rows.h"

#include <polybasis.h>

typedef enum label_kind {
    NO_LABELS,
    TABLE_LABELS, /* l, p, n, j: the last three count from 1 */
    OWN_LABELS    /* degree, irrep, copy, row: the irrep by name, the others from 0 */
} label_kind;

/* Copy and row count from 0. The irrep is the table's p, or the number of a real irrep. */
typedef struct function_label {
    int degree;
    int irrep;
    int copy;
    int row;
} function_label;

typedef struct coefficient_line {
    size_t number;
    function_label label;
} coefficient_line;

typedef struct coefficient_file {
    label_kind labels;
    size_t n_lines;
    size_t n_columns; /* of values */
    coefficient_line *lines;
    double *values; /* [n_lines][n_columns][2] */
    char **names;   /* of the columns, or NULL */
    size_t n_text_columns;
    size_t *text_columns; /* such as notes, which are left out; counted from 0 among all fields */
} coefficient_file;

/* Whatever the result, call coefficients_free(). */
read_result coefficients_read(coefficient_file *file, line_reader *lines, row_hints hints,
                              const pb_group *group);
void coefficients_free(coefficient_file *file);

#endif
