/* The shapes and places of all that a basis stores. */
#ifndef PBI_LAYOUT_H
#define PBI_LAYOUT_H

#include "project/basis.h"
#include "project/parts.h"

/*
 * Sets the families, degrees and blocks of a basis that has its group, degrees, irrep and
 * instruction set, and leaves the blocks' contents to be filled. `source` counts only for T, O and
 * I.
 */
void pbi_lay_out(pb_basis *basis, const pbi_source *source, pbi_arena *arena);

/* The index of the family with this residue, or -1. */
int pbi_find_family(const pb_basis *basis, int residue);

/* The index of the block that holds a part's rows, or n_blocks if there is none yet. */
int pbi_find_block(const pbi_degree *degree, int family, const pbi_part *part);

#endif
