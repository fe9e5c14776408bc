/* A table once it is read: for each block, its functions in terms of the library's. */
#ifndef PBI_TABLE_H
#define PBI_TABLE_H

#include <polybasis.h>

#include <stdbool.h>

/* The line that marks a table whose columns are S(l,m). */
#define PBI_REAL_HARMONICS_LINE "real harmonics"

typedef struct pbi_table_block {
    int degree;
    int complex_irrep;
    size_t line;
    size_t rows;    /* the table's functions */
    size_t columns; /* the parent irrep's: as many, or twice as many for half of a pair */
    /* U, as [rows][columns]. The imaginary part is NULL, or lies in the same allocation. */
    double *real;
    double *imaginary;
} pbi_table_block;

struct pb_table {
    pb_group *group;
    int *numbers; /* p for each complex irrep, or 0 */
    /* In the file's order. An irrep with a number has all its blocks from first to last degree. */
    pbi_table_block *blocks;
    size_t n_blocks;
    size_t repair_count;
    double deviation;
};

/* Refuses a group with mirrors. */
pb_status pbi_check_table_group(const pb_group *group);

pb_status pbi_table_new(const pb_group *group, pb_table **table);

/* The first block of this degree or a higher one, or the end of the blocks. */
const pbi_table_block *pbi_table_blocks_from(const pb_table *table, int degree);

static inline bool pbi_is_half_of_pair(const pb_group *group, int complex_irrep)
{
    return pb_complex_irrep_indicator(group, complex_irrep) == 0;
}

/* The functions that a table lists for a complex irrep at a degree. */
size_t pbi_table_rows(const pb_group *group, int complex_irrep, int degree);

/*
 * The library's own block, [rows][2l+1][2]: the real functions, or the complex ones for half of a
 * pair.
 */
pb_status pbi_table_entries(const pb_basis *basis, int degree, int complex_irrep,
                            pb_harmonics harmonics, double *out);

#endif
