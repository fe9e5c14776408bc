#include "project/parts.h"

#include "wigner/half_turn.h"

/* An irrep's reference rows: their degree, and for each part, seed first, (residue, cos, sin). */
typedef struct reference {
    int degree;
    int count;
    int parts[PBI_MAX_PARTS][3];
} reference;

static const reference octahedral[] = {
    {0, 1, {{0, 0, PBI_NO_ROW}}},
    {3, 1, {{2, PBI_NO_ROW, 0}}},
    {2, 2, {{0, 0, PBI_NO_ROW}, {2, 1, PBI_NO_ROW}}},
    {1, 2, {{0, 2, PBI_NO_ROW}, {1, 0, 1}}},
    {2, 2, {{2, PBI_NO_ROW, 2}, {1, 1, 0}}},
};

static const reference icosahedral[] = {
    {0, 1, {{0, 0, PBI_NO_ROW}}},
    {1, 2, {{0, 2, PBI_NO_ROW}, {1, 0, 1}}},
    {3, 2, {{0, 2, PBI_NO_ROW}, {2, 0, 1}}},
    {3, 2, {{1, 0, 1}, {2, 2, 3}}},
    {2, 3, {{0, 0, PBI_NO_ROW}, {1, 1, 2}, {2, 3, 4}}},
};

pbi_parts pbi_parts_at(pbi_family family, int irrep, int degree)
{
    const reference *given = family == PBI_ICOSAHEDRAL ? &icosahedral[irrep] : &octahedral[irrep];
    /*
     * The half turn about y multiplies cosines by (-1)^l and sines by -(-1)^l. So at the other
     * parity, (sin, -cos) takes the place of (cos, sin).
     */
    const int swap = (degree + given->degree) % 2;
    pbi_parts split = {.count = given->count, .seed_trig = (given->parts[0][1] < 0) ^ swap};
    for (int i = 0; i < given->count; i++) {
        pbi_part *part = &split.parts[i];
        part->residue = given->parts[i][0];
        part->rows[swap] = given->parts[i][1];
        part->rows[!swap] = given->parts[i][2];
        part->dim = (part->rows[PBI_COS] != PBI_NO_ROW) + (part->rows[PBI_SIN] != PBI_NO_ROW);
        part->signs[PBI_COS] = swap && part->dim == 2 ? -1 : 1;
        part->signs[PBI_SIN] = 1;
    }
    return split;
}

pbi_source pbi_source_of(pbi_family family, int irrep, const pb_group *source_group)
{
    /* A is A1 and A2; E is E; T is T1 and T2. */
    static const int octahedral_start[] = {0, 2, 3, 5};
    if (irrep == PB_ALL_IRREPS) {
        return (pbi_source){source_group, 0, source_group->n_irreps};
    }
    if (family == PBI_TETRAHEDRAL) {
        return (pbi_source){source_group, octahedral_start[irrep], octahedral_start[irrep + 1]};
    }
    return (pbi_source){source_group, irrep, irrep + 1};
}
