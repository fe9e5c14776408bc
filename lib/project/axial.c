/* Sorts the real harmonics of a degree into the irreps of Cn or Dn, by m modulo n. */
#include "project/axial.h"

/* The irreps of dimension 1 come first. Ek follows them, at their number plus k - 1. */
static int count_one_dimensional(const pb_group *group)
{
    return (group->n % 2 == 0 ? 2 : 1) * (group->family == PBI_DIHEDRAL ? 2 : 1);
}

/* The irrep of a harmonic with this residue, and this sign under the half turn about x. */
static int irrep_of(const pb_group *group, int residue, int flip_sign)
{
    if (residue != 0 && 2 * residue != group->n) {
        return count_one_dimensional(group) + residue - 1;
    }
    int irrep = 0;
    while (group->irreps[irrep].residue != residue ||
           (group->family == PBI_DIHEDRAL && group->irreps[irrep].flip_sign != flip_sign)) {
        irrep++;
    }
    return irrep;
}

static pbi_target place_order(const pb_basis *basis, int l, int k, int *cursors)
{
    const pb_group *group = basis->group;
    const int m = basis->residue_classes[0].orders[k];
    const int remainder = m % group->n;
    const int residue = 2 * remainder <= group->n ? remainder : group->n - remainder;
    const uint16_t nowhere = (uint16_t)basis->degrees[l].size;
    pbi_target target = {{nowhere, nowhere}, {false, false}};

    /* In Dn, row 0 of a pair is the one that the half turn about x keeps. */
    const int kept = group->family == PBI_DIHEDRAL && (l + m) % 2 != 0 ? PBI_SIN : PBI_COS;
    for (int i = 0; i < 2; i++) {
        const int trig = i == 0 ? kept : !kept;
        const int irrep = irrep_of(group, residue, i == 0 ? 1 : -1);
        if ((m > 0 || trig == PBI_COS) &&
            (basis->irrep == PB_ALL_IRREPS || basis->irrep == irrep)) {
            target.index[trig] = (uint16_t)cursors[irrep]++;
        }
    }
    /* A pair is (cos, ±sin) or (sin, ∓cos), with the upper sign for m ≡ residue. */
    if (residue != 0 && 2 * residue != group->n) {
        target.negated[!kept] = (remainder != residue) != (kept == PBI_SIN);
    }
    target.negated[PBI_SIN] ^= basis->residue_classes[0].sine_sign[k] < 0;
    return target;
}

void pbi_fill_axial(const pb_basis *basis, int degree, int *cursors)
{
    const pbi_degree *shape = &basis->degrees[degree];
    if (shape->size == 0) {
        return;
    }
    /* Stops after the last irrep that occurs, so that a low degree of C1000 is cheap. */
    for (int irrep = pbi_basis_first_irrep(basis), start = 0; start < shape->size; irrep++) {
        cursors[irrep] = start;
        start += pbi_count_functions(basis->group, degree, irrep);
    }
    const pbi_block *block = &shape->blocks[0];
    for (int k = 0; k < block->n_rows; k++) {
        block->targets[k] = place_order(basis, degree, k, cursors);
    }
}
