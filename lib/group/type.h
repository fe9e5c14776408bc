/*
 * The types of finite point group. Each has the multiplication table and the irreps of a group of
 * rotations, its core, or of the core times a group of order two. The core's generators are a,
 * about z, and b.
 */
#ifndef PBI_GROUP_TYPE_H
#define PBI_GROUP_TYPE_H

#include "wigner/rotation.h"

#include <stdbool.h>

enum {
    PBI_NAME_SIZE = 32
};

typedef enum pbi_family {
    PBI_CYCLIC,
    PBI_DIHEDRAL,
    PBI_TETRAHEDRAL,
    PBI_OCTAHEDRAL,
    PBI_ICOSAHEDRAL
} pbi_family;

/* Where the improper elements come from. σh is the mirror z → -z. */
typedef enum pbi_mirrors {
    PBI_NO_MIRRORS,
    PBI_INVERSION,   /* core × {1, -1} */
    PBI_HORIZONTAL,  /* core × {1, σh}, for odd n */
    PBI_ALTERNATING, /* a is improper: σh times the core's, or in Td -1 times it */
    PBI_VERTICAL     /* b is the mirror y → -y */
} pbi_mirrors;

typedef struct pbi_type {
    pbi_family family; /* of the core */
    int n;             /* the order of a; it counts only for Cn and Dn */
    pbi_mirrors mirrors;
} pbi_type;

/* Schoenflies' series of groups with mirrors. Exported statistics hold these numbers. */
typedef enum pbi_series {
    PBI_ROTATIONS_ONLY,
    PBI_CNV,
    PBI_CNH,
    PBI_S2N,
    PBI_DNH,
    PBI_DND,
    PBI_TD,
    PBI_TH,
    PBI_OH,
    PBI_IH,
    PBI_N_SERIES
} pbi_series;

static inline bool pbi_is_polyhedral(pbi_family family)
{
    return family >= PBI_TETRAHEDRAL;
}

static inline bool pbi_doubles_core(pbi_mirrors mirrors)
{
    return mirrors == PBI_INVERSION || mirrors == PBI_HORIZONTAL;
}

static inline pbi_type pbi_rotation_type(pbi_family family, int n)
{
    return (pbi_type){family, n, PBI_NO_MIRRORS};
}

int pbi_type_order(pbi_type type);

/* The subgroup of the proper elements, which has the same standard frame. */
pbi_type pbi_proper_type(pbi_type type);

/* The member of a series with mirrors whose proper rotations about z have the order n. */
pbi_type pbi_series_member(pbi_series series, int n);

pbi_series pbi_series_of(pbi_type type);

/* The letter before a series' number and what follows that: "D" and "d" for Dnd. */
const char *pbi_series_letter(pbi_series series);
const char *pbi_series_suffix(pbi_series series);

/* Schoenflies' symbol, or RELION's, which has Dnv for Dnd. */
void pbi_type_symbol(pbi_type type, bool for_relion, char symbol[PBI_NAME_SIZE]);

/*
 * The next three each return a type. They also turn `frame`, given for the argument's type, into
 * the frame in which the returned type has the same axes.
 */

/* D1, D1h, D1d and C1v are C2, C2v, C2h and Cs on their sides. Other types stay. */
pbi_type pbi_upright_type(pbi_type type, pbi_quaternion *frame);

/* The rotations det(g)·g. */
pbi_type pbi_rotation_image(pbi_type type, pbi_quaternion *frame);

/*
 * The group that ±a and ±b generate. The signs must be a character of the rotations: a is negated
 * only in O or if n is even, and b only in Dn.
 */
pbi_type pbi_negate_generators(pbi_type rotations, bool negates_a, bool negates_b,
                               pbi_quaternion *frame);

#endif
