/*
 * Wigner's D of any rotation on the real harmonics, one degree at a time: the paper's equation 6.9,
 * with real harmonics on both sides.
 */
#ifndef PBI_D_MATRIX_H
#define PBI_D_MATRIX_H

#include "base/memory.h"
#include "wigner/rotation.h"
#include "wigner/small_d.h"

/*
 * R = Rz(after)·H·Rz(before)·X, where H is a half turn about an axis in the xz plane. X is the half
 * turn about x if R is flipped, and else nothing; it keeps H's tilt within π/2.
 */
typedef struct pbi_d_matrix {
    pbi_small_d middle;
    pbi_tilt tilt;
    bool flipped;
    double (*before)[2]; /* cos and sin of m times the angle */
    double (*after)[2];
    double *columns; /* [2l+1][max_sets] of work space */
} pbi_d_matrix;

/* Takes memory for degrees up to max_degree, and for max_sets sets in one call. */
void pbi_d_matrix_reserve(pbi_d_matrix *wigner, pbi_arena *arena, int max_degree, size_t max_sets,
                          pbi_isa isa);

/* Sets the rotation, for degrees up to max_degree. */
void pbi_d_matrix_set_rotation(pbi_d_matrix *wigner, pbi_quaternion rotation, int max_degree);

/* Computes the Wigner matrix of a degree, in O(l²). If max_sets is 1, applying it does that. */
void pbi_d_matrix_set_degree(pbi_d_matrix *wigner, int degree);

/*
 * Takes f(x) to f(R⁻¹x) at that degree, in place. Each set is a column of
 * coeffs[2l+1][stride], with m = -l ... l down it. It may call BLAS.
 */
void pbi_d_matrix_apply(const pbi_d_matrix *wigner, size_t n_sets, double *coeffs, size_t stride);

/* The whole matrix D(R) of that degree, [2l+1][2l+1], in O(l²). */
void pbi_d_matrix_write(const pbi_d_matrix *wigner, double *out);

#endif
