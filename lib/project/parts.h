/*
 * How the irreps of O and I split under K, the dihedral group about z. Each part is one row, or a
 * pair of a cosine and a sine row, and lives on one family of orders.
 */
#ifndef PBI_PARTS_H
#define PBI_PARTS_H

#include "group/group.h"

enum {
    PBI_MAX_PARTS = 3,
    PBI_NO_ROW = -1
};

typedef struct pbi_part {
    int residue;
    int dim;
    int rows[2];  /* the irrep's row on cosines and that on sines, or PBI_NO_ROW */
    int signs[2]; /* of those rows, against the coefficients that they share */
} pbi_part;

typedef struct pbi_parts {
    int count;
    int seed_trig; /* the seed row is rows[seed_trig] of part 0 */
    pbi_part parts[PBI_MAX_PARTS];
} pbi_parts;

pbi_parts pbi_parts_at(pbi_family family, int irrep, int degree);

/* What a basis of T, O or I is made of: T takes the functions of O. */
typedef struct pbi_source {
    const pb_group *group;
    int first_irrep;
    int end_irrep;
} pbi_source;

/* The irreps of `source_group` that make up an irrep of a family, or all of them. */
pbi_source pbi_source_of(pbi_family family, int irrep, const pb_group *source_group);

#endif
