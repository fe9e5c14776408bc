/*
 * A few sets of one degree as the columns of a matrix, on their way between the basis and the real
 * harmonics, and rotated while they are harmonics.
 */
#ifndef PBI_COLUMNS_H
#define PBI_COLUMNS_H

#include "project/basis.h"
#include "wigner/d_matrix.h"

typedef struct pbi_columns {
    const pb_basis *basis;
    bool rotates;
    pbi_d_matrix wigner;
    size_t n_sets;
    size_t stride;     /* 1 for one set, and else whole cache lines */
    double *functions; /* [the degree's size][stride] */
    double *harmonics; /* [2l+1][stride], with m = -l ... l down it */
    void *work;        /* of the blocks, for one set */
} pbi_columns;

/* Takes memory for n_sets sets, or for fewer. */
void pbi_columns_reserve(pbi_columns *columns, pbi_arena *arena, const pb_basis *basis,
                         size_t n_sets, bool rotates);

/* Sets the rotation of columns that rotate, for degrees up to max_degree. */
void pbi_columns_set_rotation(pbi_columns *columns, pbi_quaternion rotation, int max_degree);

/* The blocks of a degree, from the functions to the harmonics in the standard frame, or back. */
void pbi_columns_apply_blocks(pbi_columns *columns, int degree, bool to_harmonics);

/* Fills the harmonics, in the standard frame, from coeffs[n_sets][basis size]. */
void pbi_columns_load(pbi_columns *columns, int degree, const double *coeffs);

/* Zeroes the harmonics, so that a caller need not fill the padding or the orders it lacks. */
void pbi_columns_clear(pbi_columns *columns, int degree);

/* Rotates the harmonics, if these columns rotate. */
void pbi_columns_rotate(pbi_columns *columns, int degree);

/* Writes this degree of coeffs[n_sets][basis size] from harmonics in the standard frame. */
void pbi_columns_store(pbi_columns *columns, int degree, double *coeffs);

/* The harmonics of order m, of either sign, for all sets. */
static inline double *pbi_columns_order(const pbi_columns *columns, int degree, int m)
{
    return columns->harmonics + (size_t)(degree + m) * columns->stride;
}

/* The rotation from the standard frame to the caller's coordinates. */
static inline pbi_quaternion pbi_basis_frame(const pb_basis *basis)
{
    const pb_group *group = basis->group;
    return group->is_rotated ? pbi_quaternion_of(group->frame) : (pbi_quaternion){.w = 1};
}

#endif
