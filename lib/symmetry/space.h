/*
 * The space that the search works in: a ball's coefficients on plain harmonics. Those of a degree
 * are a block [m = -l ... l][q], laid out as in the ball. Rotations and shifts act on them
 * directly.
 *
 * The functions are also sorted into shells by their frequency z_lq/R. White noise gives each
 * function the same mean power, and any isotropic noise gives the same to each one in a shell.
 */
#ifndef PBI_SPACE_H
#define PBI_SPACE_H

#include "ball/ball.h"
#include "symmetry/cube.h"
#include "wigner/d_matrix.h"

enum {
    PBI_MAX_SHELLS = 16,
    PBI_N_POLYHEDRA = 3
};

/* The power of some functions, and their number, by shell. */
typedef struct pbi_shells {
    double power[PBI_MAX_SHELLS];
    double count[PBI_MAX_SHELLS];
} pbi_shells;

typedef struct pbi_space {
    pb_ball *ball; /* of C1, in the cube's voxels */
    pbi_cube cube;
    int max_degree;
    size_t size;
    int n_shells;
    double wavenumbers[PBI_MAX_SHELLS]; /* the highest of each shell, in radians a map's voxel */
    unsigned char *shell_of;            /* for each of the ball's zeros */

    pbi_d_matrix wigner;
    double *roots;      /* √n, up to twice the degree and a little more */
    double **gradients; /* the radial factor of ∇ from degree l to l + 1, [q][q'] */
    /* T, O and I in their standard frames, and the invariants of each degree, [copy][2l+1]. */
    pb_group *polyhedra[PBI_N_POLYHEDRA];
    double **invariants[PBI_N_POLYHEDRA];
    double *block;    /* work space for two degrees */
    double *spare[2]; /* work space of [size], for shifts and for the ball's own order */
    void *memory;
} pbi_space;

/* For a ball of this radius in the cube's voxels. The caller fills the cube's voxels. */
pb_status pbi_space_init(pbi_space *space, pbi_cube cube, double radius, double band_limit,
                         pbi_job *job);
void pbi_space_free(pbi_space *space);

/* To or from the ball's own order of a degree's rows, which is m = 0, 1, -1, 2, -2, ... */
void pbi_space_reorder(const pbi_space *space, bool to_ball, const double *from, double *to);

/* The coefficients of the cube about a point of the map. */
pb_status pbi_space_analyze(const pbi_space *space, const double centre[3], const pbi_job *job,
                            double *coeffs);

/* The density of coefficients about a point of the map, on the cube's grid. */
pb_status pbi_space_synthesize(const pbi_space *space, const double centre[3], const double *coeffs,
                               const pbi_job *job, float *voxels);

/* The coefficients of order m in a degree, [q]. */
static inline size_t pbi_space_row(const pbi_space *space, int degree, int m)
{
    const pbi_ball_degree *layout = &space->ball->degrees[degree];
    return layout->start + (size_t)(degree + m) * layout->n_radial;
}

static inline size_t pbi_space_radial_count(const pbi_space *space, int degree)
{
    return space->ball->degrees[degree].n_radial;
}

double pbi_space_dot(const pbi_space *space, const double *a, const double *b);

/* Adds `n_rows` rows of a degree to the shells. */
void pbi_shells_add(const pbi_space *space, int degree, size_t n_rows, const double *rows,
                    pbi_shells *shells);

pbi_shells pbi_shells_of(const pbi_space *space, const double *coeffs);

/* What the first functions have beyond the second, which are among them. */
pbi_shells pbi_shells_beyond(const pbi_shells *all, const pbi_shells *some);

double pbi_shells_sum(const double values[PBI_MAX_SHELLS]);

/* Multiplies each coefficient by the factor of its shell. */
void pbi_space_filter(const pbi_space *space, const double factors[PBI_MAX_SHELLS],
                      const double *coeffs, double *out);

#endif
