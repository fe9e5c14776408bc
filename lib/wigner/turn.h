/* Any rotation, applied to coefficients on the real harmonics, one degree at a time. */
#ifndef PBI_TURN_H
#define PBI_TURN_H

#include "base/memory.h"
#include "wigner/half_turn.h"
#include "wigner/rotation.h"

/*
 * R = Rz(after)·H·Rz(before)·X, where H is a half turn about an axis in the xz plane. X is the half
 * turn about x if R is flipped, and else nothing; it keeps H's tilt within π/2.
 */
typedef struct pbi_turn {
    pbi_half_turn middle;
    pbi_tilt tilt;
    bool flipped;
    double (*before)[2]; /* cos and sin of m times the angle */
    double (*after)[2];
    double *columns; /* [2l+1][max_sets] of work space */
} pbi_turn;

/* Takes memory for degrees up to max_degree, and for max_sets sets in one call. */
void pbi_turn_reserve(pbi_turn *turn, pbi_arena *arena, int max_degree, size_t max_sets,
                      pbi_isa isa);

/* Sets the rotation, for degrees up to max_degree. */
void pbi_turn_aim(pbi_turn *turn, pbi_quaternion rotation, int max_degree);

/* Computes the Wigner matrix of a degree, in O(l²). If max_sets is 1, applying it does that. */
void pbi_turn_prepare(pbi_turn *turn, int degree);

/*
 * Takes f(x) to f(R⁻¹x) at the prepared degree, in place. Each set is a column of
 * coeffs[2l+1][stride], with m = -l ... l down it. It may call BLAS.
 */
void pbi_turn_apply(const pbi_turn *turn, size_t n_sets, double *coeffs, size_t stride);

/* The whole matrix D(R) of the prepared degree, [2l+1][2l+1], in O(l²). */
void pbi_turn_matrix(const pbi_turn *turn, double *out);

#endif
