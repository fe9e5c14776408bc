/* Rigid motions of a density, on its coefficients. Lengths are in the map's voxels. */
#ifndef PBI_MOTION_H
#define PBI_MOTION_H

#include "symmetry/space.h"

/* Takes f(x) to f(Q x) in place, at the degrees up to max_degree. */
void pbi_space_rotate(pbi_space *space, pbi_quaternion rotation, int max_degree, double *coeffs);

/* Takes f(x) to f(x + shift) in place, as far as both lie within the ball and its band limit. */
void pbi_space_shift(const pbi_space *space, const double shift[3], double *coeffs);

/* out = (axis × x)·∇f: how f(R x) changes as R rotates about the axis. */
void pbi_space_rotation_derivative(const pbi_space *space, const double axis[3],
                                   const double *coeffs, double *out);

/* out = direction·∇f */
void pbi_space_derivative(const pbi_space *space, const double direction[3], const double *coeffs,
                          double *out);

#endif
