/*
 * The branching rules: how each irrep of O and I splits into irreps of K, the dihedral group about
 * z. A component is one row, or a pair of a cosine and a sine row, and has one residue class of
 * orders.
 */
#ifndef PBI_BRANCHING_H
#define PBI_BRANCHING_H

#include "group/group.h"

enum {
    PBI_MAX_COMPONENTS = 3,
    PBI_MAX_SOURCE_IRREPS = 5,
    PBI_NO_ROW = -1
};

typedef struct pbi_component {
    int residue;
    int dim;
    int rows[2];  /* the irrep's row on cosines and that on sines, or PBI_NO_ROW */
    int signs[2]; /* of those rows, against the coefficients that they share */
} pbi_component;

typedef struct pbi_branching {
    int count;
    int seed_trig; /* the seed row is rows[seed_trig] of component 0 */
    pbi_component components[PBI_MAX_COMPONENTS];
} pbi_branching;

pbi_branching pbi_branching_at(pbi_family family, int irrep, int degree);

/*
 * What a polyhedral basis is made of: the functions of O or I. The list has the irreps of that
 * group in the basis' order, at even and at odd degrees.
 */
typedef struct pbi_source {
    const pb_group *group;
    int counts[2];
    int irreps[2][PBI_MAX_SOURCE_IRREPS];
    bool turns_odd_e; /* Td: at odd degrees its E has the rows (F₁, -F₀) of O's */
} pbi_source;

/* For one irrep of a polyhedral group, or for all. */
pbi_source pbi_source_of(const pb_group *group, int irrep, const pb_group *source_group);

#endif
