/*
 * The Hartley transform on spheres about k = 0, as coefficients on the real harmonics of the
 * caller's frame.
 *
 * The radii, largest first, are the positive half of the Chebyshev nodes y, moved to
 * limit·asin(αy)/asin α (Kosloff and Tal-Ezer, 1993). That evens them out, so that a third fewer
 * will do, and far fewer of the large ones.
 */
#ifndef PBI_SPHERES_H
#define PBI_SPHERES_H

#include "ball/spectrum.h"

/* A degree has only the spheres that are large enough to hold it. */
typedef struct pbi_sphere_degree {
    size_t start;
    size_t n_spheres;
} pbi_sphere_degree;

typedef struct pbi_spheres {
    const pb_ball *ball;
    size_t count;
    double stretch;    /* α */
    double *chebyshev; /* y */

    pbi_sphere_degree *degrees;
    size_t n_harmonics;
    double *harmonics; /* [degree][sphere][2l+1] */

    char *batch_memory;
    size_t scratch_bytes; /* of each thread */
} pbi_spheres;

/* The caller then sets `harmonics`. */
void pbi_spheres_reserve(pbi_spheres *spheres, pbi_arena *arena, const pb_ball *ball);
void pbi_spheres_prepare(const pbi_spheres *spheres);

/* Times the ball's radius, like the zeros. */
double pbi_sphere_radius(const pbi_spheres *spheres, size_t sphere);

/*
 * The weights, one for each sphere and `stride` apart, that interpolate the coefficients of a
 * degree to another radius, times `scale`. They are even or odd functions of the radius, as the
 * degree is.
 */
void pbi_spheres_weights(const pbi_spheres *spheres, int degree, double radius, double scale,
                         double *out, size_t stride);

pb_status pbi_spheres_from_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                    pbi_job *job, double share);

/* The adjoint. It adds to the nodes. */
pb_status pbi_spheres_to_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                  pbi_job *job, double share);

#endif
