/* The branching rules of O and I as tables, and the irreps of O that make up those of T. */
#include "project/branching.h"

#include "wigner/small_d.h"

/* An irrep's reference rows: their degree, and each component's (residue, cos, sin), seed first. */
typedef struct reference {
    int degree;
    int count;
    int components[PBI_MAX_COMPONENTS][3];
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

pbi_branching pbi_branching_at(pbi_family family, int irrep, int degree)
{
    const reference *given = family == PBI_ICOSAHEDRAL ? &icosahedral[irrep] : &octahedral[irrep];
    /*
     * The half turn about y multiplies cosines by (-1)^l and sines by -(-1)^l. So at the other
     * parity, (sin, -cos) takes the place of (cos, sin).
     */
    const int swap = (degree + given->degree) % 2;
    pbi_branching branching = {.count = given->count,
                               .seed_trig = (given->components[0][1] < 0) ^ swap};
    for (int i = 0; i < given->count; i++) {
        pbi_component *component = &branching.components[i];
        component->residue = given->components[i][0];
        component->rows[swap] = given->components[i][1];
        component->rows[!swap] = given->components[i][2];
        component->dim =
            (component->rows[PBI_COS] != PBI_NO_ROW) + (component->rows[PBI_SIN] != PBI_NO_ROW);
        component->signs[PBI_COS] = swap && component->dim == 2 ? -1 : 1;
        component->signs[PBI_SIN] = 1;
    }
    return branching;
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
