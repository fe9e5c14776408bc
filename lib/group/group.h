/* A group in its frame, with its irreps, as the later layers see it. */
#ifndef PBI_GROUP_H
#define PBI_GROUP_H

#include "base/memory.h"
#include "wigner/rotation.h"

#include <complex.h>

typedef enum pbi_family {
    PBI_CYCLIC,
    PBI_DIHEDRAL,
    PBI_TETRAHEDRAL,
    PBI_OCTAHEDRAL,
    PBI_ICOSAHEDRAL
} pbi_family;

enum {
    PBI_MAX_DIM = 5,
    PBI_MAX_POLYHEDRAL_ORDER = 60,
    PBI_MAX_ALIASES = 8,
    PBI_NAME_SIZE = 32
};

typedef struct pbi_irrep {
    char name[PBI_NAME_SIZE];
    int dim;
    bool is_pair; /* of complex type: a conjugate pair over the complex numbers */
    /* Cn and Dn: its harmonics have the orders ±residue modulo n. */
    int residue;
    /* Dn: what the half turn about x does to row 0, +1 or -1. */
    int flip_sign;
    /* T, O and I: Γ, as [order][dim][dim], and the copies at degrees below order/2. */
    double *matrices;
    unsigned char copies[PBI_MAX_POLYHEDRAL_ORDER / 2];
} pbi_irrep;

typedef struct pbi_complex_irrep {
    char name[PBI_NAME_SIZE];
    int dim;
    int parent;
    /* [dim][parent's dim]: the matrices are S Γ Sᴴ, and the functions conj(S) F. */
    const double complex *similarity;
    /* T, O and I: the matrices, as [order][dim][dim]. */
    double complex *matrices;
} pbi_complex_irrep;

typedef struct pbi_axis {
    double direction[3]; /* in the standard frame */
    int order;
} pbi_axis;

struct pb_group {
    pbi_owners owners;
    size_t bytes; /* of its one allocation */
    pbi_family family;
    int n; /* the order of the axis z in the standard frame */
    int order;

    double frame[9];
    bool is_rotated; /* false in the standard frame */
    char symbol[PBI_NAME_SIZE];
    char name[PBI_NAME_SIZE];
    char aliases[PBI_MAX_ALIASES][PBI_NAME_SIZE];
    int n_aliases;

    double (*rotations)[9];  /* in the standard frame */
    unsigned char *products; /* T, O and I: [order][order] */
    int *class_of;
    int n_classes;
    pbi_axis *axes;
    int n_axes;

    pbi_irrep *irreps;
    int n_irreps;
    pbi_complex_irrep *complex_irreps;
    int n_complex_irreps;

    /* T, O and I: room for the irreps' matrices. */
    double *real_pool;
    double complex *complex_pool;
};

static inline bool pbi_is_polyhedral(pbi_family family)
{
    return family >= PBI_TETRAHEDRAL;
}

/* Shares a group; pb_group_free() gives it back. */
pb_group *pbi_group_retain(const pb_group *group);

/* The element nearest to a rotation of the standard frame, and the angle between them. */
int pbi_nearest_element(const pb_group *group, pbi_quaternion rotation, double *angle);

/* Γ(element), [dim][dim]. */
void pbi_irrep_matrix(const pb_group *group, int irrep, int element, double *out);

/* One row of conj(S)·F, as (re, im), from the parent's real rows F, which lie `stride` apart. */
void pbi_complex_row(const pb_group *group, const pbi_complex_irrep *irrep, int row,
                     const double *real_rows, size_t stride, double pair[2]);

pb_status pbi_check_irrep(const pb_group *group, int irrep);
pb_status pbi_check_complex_irrep(const pb_group *group, int complex_irrep);

#endif
