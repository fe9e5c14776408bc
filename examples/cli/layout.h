/* Which functions a file of coefficients is about, and where they stand in the library's arrays. */
#ifndef TOOL_LAYOUT_H
#define TOOL_LAYOUT_H

#include "arguments.h"
#include "readers/coefficients.h"

/* The degrees, and for each real irrep whether it is there. */
typedef struct extent {
    int min_degree;
    int max_degree;
    bool *irreps;
    int only_irrep; /* or PB_ALL_IRREPS if there are several */
} extent;

typedef struct placed_function {
    function_label label;
    size_t position; /* in a set of the basis' size */
} placed_function;

/* The functions of an extent, in the table's order or in the library's. */
typedef struct layout {
    label_kind kind;
    const pb_group *group;
    size_t count;
    placed_function *functions;
    size_t set_size;
} layout;

/* Complex coefficients, each part [n_sets][set_size]. */
typedef struct coefficient_sets {
    size_t n_sets;
    double *real;
    double *imaginary;
} coefficient_sets;

/* By the options, and where they are silent by the file's labels. Free its `irreps`. */
extent find_extent(const arguments *given, const coefficient_file *file, line_reader *lines,
                   const pb_group *group, const pb_table *table);

/* The table must cover the basis. Free its `functions`. */
layout make_layout(label_kind kind, const extent *range, const pb_basis *basis,
                   const pb_table *table);

coefficient_sets new_sets(size_t n_sets, size_t set_size);
void free_sets(const coefficient_sets *sets);

/* The file's numbers in their slots. Unless it has each function once, the tool ends. */
coefficient_sets place_coefficients(const coefficient_file *file, line_reader *lines,
                                    const layout *order, bool is_transposed);

#endif
