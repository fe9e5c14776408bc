/* The shapes and places of all that a basis stores. */
#ifndef PBI_LAYOUT_H
#define PBI_LAYOUT_H

#include "project/basis.h"
#include "project/branching.h"

/*
 * Sets the residue classes, degrees and blocks of a basis that has its group, degrees and irrep,
 * and leaves the blocks' contents to be filled. `source` counts only for T, O and I.
 */
void pbi_lay_out(pb_basis *basis, const pbi_source *source, pbi_arena *arena);

/* The sizes of a degree and its blocks, for a basis that has its residue classes. */
pbi_degree pbi_shape_degree(const pb_basis *basis, const pbi_source *source, int l);

/* The index of the residue class with this residue, or -1. */
int pbi_find_residue_class(const pb_basis *basis, int residue);

/* The index of the block that holds a component's rows, or n_blocks if there is none yet. */
int pbi_find_block(const pbi_degree *degree, int residue_class, const pbi_component *component);

#endif
