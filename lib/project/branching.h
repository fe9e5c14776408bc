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

/* What a basis of T, O or I is made of: T takes the functions of O. */
typedef struct pbi_source {
    const pb_group *group;
    int first_irrep;
    int end_irrep;
} pbi_source;

/* The irreps of `source_group` that make up an irrep of a family, or all of them. */
pbi_source pbi_source_of(pbi_family family, int irrep, const pb_group *source_group);

#endif
