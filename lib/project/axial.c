/*
 * Sorts the real harmonics of a degree into the irreps of an axial group, by m modulo n. The
 * inversion multiplies S(l,±m) by (-1)^l, and the mirror σh by (-1)^(l+m).
 */
#include "project/axial.h"

/* The irreps of dimension 1 come first. Ek follows them, at their number plus k - 1. */
static int count_one_dimensional(const pb_group *group)
{
    return (group->n % 2 == 0 ? 2 : 1) * (group->family == PBI_DIHEDRAL ? 2 : 1);
}

/* The core's irrep of a harmonic with this residue, and this sign under b. */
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
    const bool is_odd_in_z = (l + m) % 2 != 0;
    const bool alternates = group->mirrors == PBI_ALTERNATING && is_odd_in_z;
    const int remainder = (m + (alternates ? group->n / 2 : 0)) % group->n;
    const int residue = 2 * remainder <= group->n ? remainder : group->n - remainder;
    const uint16_t nowhere = (uint16_t)basis->degrees[l].size;
    pbi_target target = {{nowhere, nowhere}, {false, false}};

    const bool is_odd = group->mirrors == PBI_INVERSION
                            ? l % 2 != 0
                            : group->mirrors == PBI_HORIZONTAL && is_odd_in_z;
    /* Row 0 of a pair is the one that b keeps. */
    const bool has_half_turn = group->family == PBI_DIHEDRAL && group->mirrors != PBI_VERTICAL;
    const int kept = has_half_turn && is_odd_in_z ? PBI_SIN : PBI_COS;
    for (int i = 0; i < 2; i++) {
        const int trig = i == 0 ? kept : !kept;
        const int irrep =
            irrep_of(group, residue, i == 0 ? 1 : -1) + (is_odd ? group->n_irreps / 2 : 0);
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
