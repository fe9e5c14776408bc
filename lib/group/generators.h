/* The two generators of T, O and I, and their images in each complex irrep, in closed form. */
#ifndef PBI_GENERATORS_H
#define PBI_GENERATORS_H

#include "group/group.h"

typedef struct pbi_generator {
    int order;
    long double axis[3];
} pbi_generator;

typedef struct pbi_irrep_generators {
    const char *name;
    int dim;
    double complex images[2][PBI_MAX_DIM][PBI_MAX_DIM];
} pbi_irrep_generators;

typedef struct pbi_polyhedron {
    pbi_generator generators[2];
    int n_irreps;
    const pbi_irrep_generators *irreps;
} pbi_polyhedron;

const pbi_polyhedron *pbi_polyhedron_of(pbi_family family);

#endif
