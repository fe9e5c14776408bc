/* A Gauss-Legendre grid, and its transforms for callers within the library. */
#ifndef PBI_GRID_H
#define PBI_GRID_H

#include "expansion/rings.h"

struct pb_grid {
    pb_basis *basis;
    int threads;
    size_t n_phi;
    pbi_rings rings; /* one period of each, if the basis makes them periodic */
    void *storage;   /* of the rings */
};

/* Sets the grid's sizes, for its basis, and takes the memory of its rings. */
void pbi_grid_reserve(pb_grid *grid, pbi_arena *arena, size_t n_theta, size_t n_phi);

/* What a grid of valid sizes would take, with the work space of up to n_sets ≥ 1 sets. */
size_t pbi_grid_bytes(const pb_basis *basis, size_t n_theta, size_t n_phi, int threads,
                      size_t n_sets);

/* pb_grid_synthesize() and pb_grid_analyze() without their checks. `watch` may cancel them. */
pb_status pbi_grid_synthesize(const pb_grid *grid, size_t n_sets, const double *coeffs,
                              double *values, pbi_watch watch);
pb_status pbi_grid_analyze(const pb_grid *grid, size_t n_sets, const double *values, double *coeffs,
                           pbi_watch watch);

#endif
