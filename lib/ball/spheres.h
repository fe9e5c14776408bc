/*
 * A spectrum on spheres about k = 0, as expansions in the ball's trimmed basis. The spheres' radii
 * are the positive half of the Chebyshev nodes on [-limit, limit], largest first.
 */
#ifndef PBI_SPHERES_H
#define PBI_SPHERES_H

#include "ball/spectrum.h"

typedef struct pbi_spheres {
    const pb_ball *ball;
    size_t count;
    double *radii;  /* times the ball's radius, like the zeros */
    double *coeffs; /* [count][size of the trimmed basis] */

    /* Work space for one batch of spheres, which share a Gauss-Legendre grid. */
    double *values;
    double *weights;
    double *thetas;
    double (*directions)[2];
} pbi_spheres;

void pbi_spheres_reserve(pbi_spheres *spheres, pbi_arena *arena, const pb_ball *ball);

/* The most that the grid of any batch takes besides. */
size_t pbi_spheres_grid_bytes(const pbi_spheres *spheres, const pbi_job *job);

/* Sets the radii. */
void pbi_spheres_prepare(const pbi_spheres *spheres);

/*
 * The weights, one for each sphere and `stride` apart, that interpolate the coefficients of a
 * degree to another radius, times `scale`. They are even or odd functions of the radius, as the
 * degree is.
 */
void pbi_spheres_weights(const pbi_spheres *spheres, int degree, double radius, double scale,
                         double *out, size_t stride);

pb_status pbi_spheres_from_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                    pbi_job *job, double share);

/* The adjoint. It sets all the nodes. */
pb_status pbi_spheres_to_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                  pbi_job *job, double share);

#endif
