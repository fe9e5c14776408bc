/*
 * The space in which a model keeps its maps: the functions of a pb_ball that is inscribed in the
 * box, up to Nyquist. A mean uses the invariant functions, and a change those of all irreps.
 */
#ifndef PBI_MAP_SPACE_H
#define PBI_MAP_SPACE_H

#include "base/bag.h"

#include <stdint.h>

/* Where one irrep's coefficients are. Each of its rows has `count`, in the same order. */
typedef struct pbi_irrep_places {
    size_t dim;
    size_t count;
    uint32_t *places; /* [dim][count] */
} pbi_irrep_places;

typedef struct pbi_map_space {
    pb_ball *ball; /* which its owner frees */
    size_t ball_bytes;
    size_t side;
    size_t size;
    size_t n_round;      /* the number of functions of degree 0, which come first */
    double *frequencies; /* [size], in cycles a box */
    pbi_irrep_places *irreps;
} pbi_map_space;

/* Of one irrep, or of PB_ALL_IRREPS. */
pb_status pbi_map_space_make(pbi_map_space *space, const pb_group *group, int irrep, size_t side,
                             const pb_options *options, pbi_bag *bag);

static inline size_t pbi_voxel_count(const pbi_map_space *space)
{
    return space->side * space->side * space->side;
}

static inline size_t pbi_shell_count(size_t side)
{
    return side / 2 + 1;
}

pb_status pbi_synthesize_map(const pbi_map_space *space, const double *coeffs, float *map,
                             const pb_options *options);

pb_status pbi_analyze_map(const pbi_map_space *space, const float *map, double *coeffs,
                          const pb_options *options);

/* Interpolates a function of the shell linearly, at the frequency of the coefficient `index`. */
double pbi_at_coefficient(const pbi_map_space *space, const double *by_shell, size_t index);

/* A voxel's squared distance from the centre. */
size_t pbi_squared_radius(size_t side, size_t voxel);

#endif
