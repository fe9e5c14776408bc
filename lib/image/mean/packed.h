/*
 * An oversampled Fourier grid that keeps only the nodes near a half ball, |j| ≤ radius and jz ≥ 0,
 * which is half of the memory. Node j lies at k = j/period. It has every node that a Kaiser-Bessel
 * stencil of 4³ reaches from a point of the half ball, so no stencil wraps.
 */
#ifndef PBI_PACKED_H
#define PBI_PACKED_H

#include "image/mean/planes.h"

enum {
    PBI_PACKED_TAPS = 4,
    /* A point is rounded to 2⁻⁹ of a node, which turns a phase by up to 3e-3. */
    PBI_PACKED_BITS = 9,
    PBI_PACKED_STEPS = 1 << PBI_PACKED_BITS
};

/* The weights of the nodes ⌊u⌋ - 1 to ⌊u⌋ + 2, for each step of the fraction of u. */
typedef struct pbi_taps {
    float of_step[PBI_PACKED_STEPS + 1][PBI_PACKED_TAPS];
} pbi_taps;

void pbi_taps_fill(pbi_taps *taps);

/*
 * The window's Fourier transform: the factor by which spreading or interpolating along one axis
 * multiplies the voxel at this coordinate.
 */
double pbi_taps_response(int coordinate, int period);

typedef struct pbi_packed {
    int period;
    int parts; /* 1 for real nodes, 2 for (re, im) */
    double radius;
    int reach;       /* jx and jy lie within ±reach, and jz from -1 to reach */
    size_t n_floats; /* of the values */
    size_t *middles; /* [jz + 1][jy + reach]: where each row has jx = 0, in floats */
    float *values;
} pbi_packed;

pbi_packed pbi_packed_plan(int period, int parts, double radius);
void pbi_packed_reserve_rows(pbi_packed *grid, pbi_arena *arena);
void pbi_packed_prepare_rows(const pbi_packed *grid);

/*
 * Adds the plane kz of the spectrum of Re Σ node(j) e^(2πij·r/period). The context is a pbi_packed.
 */
pbi_plane_fn pbi_packed_to_plane;

/*
 * The reverse: sets the nodes of the planes jz ≡ ±kz from the plane kz of a real map's spectrum. A
 * real grid takes the real parts.
 */
pbi_plane_fn pbi_packed_from_plane;

/* What one sample adds at k, with kz ≥ 0: filter·image·e^(2πik·t), and filter². */
typedef struct pbi_term {
    float k[3];
    float image[2];
    float weight;
} pbi_term;

/* Spreads the terms' images on a complex grid, or their weights on a real one. */
typedef void pbi_spread_terms_fn(const pbi_taps *taps, const pbi_packed *grid,
                                 const pbi_term *terms, size_t count);
PBI_DECLARE_NARROW_KERNELS(pbi_spread_terms_fn, pbi_spread_terms);

/*
 * Adds the value at the point rotation·(x, y, z) to node x of `row`, for each x of a span. The
 * points may lie on either side of jz = 0.
 */
typedef void pbi_add_rotated_fn(const pbi_taps *taps, const pbi_packed *grid,
                                const double rotation[9], pbi_span x, int y, int z, float *row);
PBI_DECLARE_NARROW_KERNELS(pbi_add_rotated_fn, pbi_add_rotated_row);

#endif
