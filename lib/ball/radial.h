/* The radial functions, and the step between a ball's coefficients and expansions on spheres. */
#ifndef PBI_RADIAL_H
#define PBI_RADIAL_H

#include "ball/ball.h"

enum {
    PBI_RADII_AT_ONCE = 32
};

/*
 * h_lq(r), [n_radial], continued by its formula to r < 0 and r > R, for stencils that reach there.
 */
void pbi_radial_continued(const pb_ball *ball, int degree, double radius, double *out);

/*
 * One degree of expansions on spheres: out[s][i] = Σ_q radial[s][q]·coeffs(i, q). `coeffs` is all
 * the ball's, and `out` is [n_spheres][stride], from the degree's first function on.
 */
void pbi_radial_sum(const pb_ball *ball, int degree, size_t n_spheres, const double *radial,
                    const double *coeffs, double *out, size_t stride);

pb_status pbi_check_radii(size_t n_radii, const double *radii);

/* Computes a density's expansions on spheres, and passes them to `take`, one degree at a time. */
typedef struct pbi_shell_walk {
    const pb_ball *ball;
    const double *coeffs;
    size_t n_radii;
    const double *radii;
    /* `shell` is [n_angular], at radius number `index`. Threads call it for different degrees. */
    void (*take)(const struct pbi_shell_walk *walk, int degree, size_t index, const double *shell);
    double *out;
} pbi_shell_walk;

/* Visits all the basis' degrees. It fails before the first visit or not at all. */
pb_status pbi_shell_walk_run(pbi_shell_walk *walk);

#endif
