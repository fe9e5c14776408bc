/* The pieces of each output format. A complex number is two doubles. */
#ifndef TOOL_FORMATS_H
#define TOOL_FORMATS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    MAX_RANK = 4,
    GRID_CELL_SIZE = 48
};

typedef struct array_shape {
    int rank;
    size_t sizes[MAX_RANK];
    bool is_complex;
} array_shape;

/* The authors' nested lists, {{a, b}, {c, d}}, for a rank of 1 or 2. */
void braces_array(const double *values, array_shape shape);

/* Numbers with commas between, and the end of the line. */
void csv_numbers(const double *values, size_t count);

/* The end of the header of a list with a line an entry: "value", or "re,im". */
void csv_value_header(bool is_complex);

/* Nested lists, with a complex number as [re, im]. */
void json_array(const double *values, array_shape shape);

/* A NumPy file of format 1.0 is this header and then the doubles. */
void npy_header(array_shape shape);
void npy_doubles(const double *values, size_t count);
void npy_zeros(size_t count);

/* Aligned columns for people to read. The first is flush left. */
typedef void grid_cell_fn(const void *data, int row, int column, char text[GRID_CELL_SIZE]);
void grid_output(int rows, int columns, grid_cell_fn *cell, const void *data);

#endif
