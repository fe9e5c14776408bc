/* A group in its frame, with its irreps, as the later layers see it. */
#ifndef PBI_GROUP_H
#define PBI_GROUP_H

#include "base/memory.h"
#include "group/type.h"

#include <complex.h>

enum {
    PBI_MAX_DIM = 5,
    PBI_MAX_POLYHEDRAL_ORDER = 60, /* of a core */
    PBI_MAX_ALIASES = 8
};

typedef struct pbi_irrep {
    char name[PBI_NAME_SIZE];
    int dim;
    bool is_pair; /* of complex type: a conjugate pair over the complex numbers */
    /* Cn and Dn: a rotates its rows by 2π·residue/n. */
    int residue;
    /* Dn: what b does to row 0, +1 or -1. */
    int flip_sign;
    /* What the -1 or σh that doubles the core does to it, +1 or -1. */
    int parity;
    /* T, O and I: Γ on the core, and the copies at degrees below half the core's order. */
    double *matrices;
    unsigned char copies[PBI_MAX_POLYHEDRAL_ORDER / 2];
} pbi_irrep;

typedef struct pbi_complex_irrep {
    char name[PBI_NAME_SIZE];
    int dim;
    int parent;
    /* [dim][parent's dim]: the matrices are S Γ Sᴴ, and the functions conj(S) F. */
    const double complex *similarity;
    /* T, O and I: the matrices on the core, as [core_order][dim][dim]. */
    double complex *matrices;
} pbi_complex_irrep;

typedef struct pbi_axis {
    double direction[3]; /* in the standard frame */
    int order;
} pbi_axis;

struct pb_group {
    pbi_owners owners;
    size_t bytes;      /* of its one allocation */
    pbi_family family; /* these three are its pbi_type */
    int n;
    pbi_mirrors mirrors;
    int order;
    int core_order; /* if it is half the order, element core_order + k is -1 or σh times k */

    double frame[9];
    bool is_rotated; /* false in the standard frame */
    char symbol[PBI_NAME_SIZE];
    char name[PBI_NAME_SIZE];
    char aliases[PBI_MAX_ALIASES][PBI_NAME_SIZE];
    int n_aliases;

    double (*matrices)[9];   /* of the elements, in the standard frame */
    unsigned char *products; /* T, O and I: [core_order][core_order] */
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

static inline pbi_type pbi_type_of(const pb_group *group)
{
    return (pbi_type){group->family, group->n, group->mirrors};
}

/* Shares a group; pb_group_free() gives it back. */
pb_group *pbi_group_retain(const pb_group *group);

/* The rotation det(g)·g of an element, in the standard frame. */
pbi_quaternion pbi_element_rotation(const pb_group *group, int element);

/*
 * The element nearest to a rotation of the standard frame, and the angle between them. With
 * `is_improper`, the same for minus that rotation; the group must then have mirrors.
 */
int pbi_nearest_element(const pb_group *group, pbi_quaternion rotation, bool is_improper,
                        double *angle);

/* Γ(element), [dim][dim]. */
void pbi_irrep_matrix(const pb_group *group, int irrep, int element, double *out);

/* One row of conj(S)·F, as (re, im), from the parent's real rows F, which lie `stride` apart. */
void pbi_complex_row(const pb_group *group, const pbi_complex_irrep *irrep, int row,
                     const double *real_rows, size_t stride, double pair[2]);

pb_status pbi_check_irrep(const pb_group *group, int irrep);
pb_status pbi_check_complex_irrep(const pb_group *group, int complex_irrep);

#endif
