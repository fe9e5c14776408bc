/* The change of basis between a printed block and the library's functions of one irrep. */
#ifndef PBI_MATCH_H
#define PBI_MATCH_H

#include "table/scan.h"
#include "table/table.h"

/* The published six digits are good to 1e-6; another frame misses by 0.01 or more. */
#define PBI_TABLE_TOLERANCE 1e-4

/* The bytes that pbi_match_block() takes, with those of its result. */
size_t pbi_match_bytes(const pb_group *group, const pbi_printed_block *printed, int complex_irrep);

/*
 * Fits the block to an irrep that has as many functions. `deviation` is the largest misfit of an
 * entry, and infinite if they span another space. Within the tolerance the block gets its matrix,
 * which the caller frees; past it, `block->real` is NULL.
 */
pb_status pbi_match_block(const pb_basis *basis, const pbi_printed_block *printed,
                          int complex_irrep, pbi_table_block *block, double *deviation);

#endif
