/* The branching rules of O and I as tables, and their irreps that make up those of other groups. */
#include "project/branching.h"

#include "wigner/small_d.h"

/*
 * An irrep's reference rows are the harmonics that fix its matrices (doc/conventions.md). This has
 * their degree, and for each component its residue and its rows on cosines and on sines. The
 * component of the seed row comes first.
 */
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

static void add_irrep(pbi_source *source, const pb_group *group, int irrep, int parity)
{
    /* T's A is A1 and A2; E is E; T is T1 and T2. */
    static const int tetrahedral_start[] = {0, 2, 3, 5};
    /* At odd degrees, Td's irrep is O's times the determinant, which is A2. */
    static const int times_a2[] = {1, 0, 2, 4, 3};
    int first = irrep;
    if (group->mirrors == PBI_INVERSION) {
        if ((group->irreps[irrep].parity < 0) != parity) {
            return;
        }
        first -= parity * group->n_irreps / 2;
    } else if (group->mirrors == PBI_ALTERNATING && parity == 1) {
        first = times_a2[irrep];
    }
    const bool is_tetrahedral = group->family == PBI_TETRAHEDRAL;
    const int end = is_tetrahedral ? tetrahedral_start[first + 1] : first + 1;
    for (int each = is_tetrahedral ? tetrahedral_start[first] : first; each < end; each++) {
        source->irreps[parity][source->counts[parity]++] = each;
    }
}

pbi_source pbi_source_of(const pb_group *group, int irrep, const pb_group *source_group)
{
    pbi_source source = {source_group, .turns_odd_e = group->mirrors == PBI_ALTERNATING};
    for (int each = 0; each < group->n_irreps; each++) {
        for (int parity = 0; parity < 2 && (irrep == PB_ALL_IRREPS || irrep == each); parity++) {
            add_irrep(&source, group, each, parity);
        }
    }
    return source;
}
