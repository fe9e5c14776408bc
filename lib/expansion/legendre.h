/*
 * The Legendre transform of one order m, at many latitudes of the northern hemisphere:
 *
 *     sums[slot](θ) += factors[slot](θ) · Σ_l a(l,±m) P_l^m(cos θ)
 *
 * A slot takes the cosines or the sines of the degrees with even or with odd l - m, since those
 * sums give the southern hemisphere too. The slots are [even, odd][cos, sin], or [even, odd] if the
 * alm has a half turn. The latitudes are the rings of a grid, or those of scattered points.
 *
 * It works on the scaled functions Q(l) = P_l^m / √((2l+1) G(l-m) G(l+m)), with Wallis' ratios
 * G(n) = (n-1)!!/n!!. They start from sin^m θ/√(2π), or 1/√(4π) for m = 0, and with x = cos θ obey
 *
 *     Q(l) = (2l-1) B(l) x Q(l-1) - Q(l-2),        B(l) = G(l-m-1) G(l+m-1).
 *
 * This has two forms. The *equatorial* one carries Q/x where l - m is odd, which leaves three
 * operations for two degrees. Its error grows as 1/sin θ. The *polar* one is Reinsch's, as in
 * eval/recurrence.h with B in the place of b. It is exact at any latitude, but takes eight.
 *
 * For kernel sources alone.
 */
#ifndef PBI_EXPANSION_LEGENDRE_H
#define PBI_EXPANSION_LEGENDRE_H

#include "eval/legendre.h"
#include "expansion/alm.h"

enum {
    PBI_MOST_SLOTS = 4
};

typedef pbi_vec pbi_slots[PBI_MOST_SLOTS];

typedef struct pbi_legendre {
    const pbi_alm *alm;
    size_t first_set;
    size_t n_sets;
    bool is_adjoint;

    /* Vectors of latitudes. Those before the first are skipped; it may rise with the order. */
    size_t first_vector;
    size_t n_polar; /* those before this take the polar form */
    size_t n_vectors;
    const pbi_vec *sines;
    const pbi_vec *versines;       /* 1 - cos θ, for the polar form */
    const pbi_vec *cosine_squares; /* for the equatorial one, whose odd factors must include x */
    pbi_slots *factors;
    /* If not NULL, the sums `slope_offset` further on get these factors and sin θ·dP/dθ for P. */
    pbi_slots *slope_factors;
    size_t slope_offset;

    /* Where the sums lie, in vectors. The slot stride is 1, or 0 if all slots add up to one sum. */
    size_t set_stride;
    size_t vector_stride;
    size_t slot_stride;

    /* Work space. */
    int order;                       /* of the powers */
    struct pbi_latitudes *latitudes; /* [n_vectors] */
    double *coeffs;                  /* [set][degree of a chunk][cos, sin] */
    pbi_vec *products;               /* the same for the adjoint, before the sum over lanes */
} pbi_legendre;

/* Takes the work space, for all else that is set. With memory in the arena, it goes to order 0. */
void PBI_KERNEL(pbi_legendre_reserve)(pbi_legendre *transform, pbi_arena *arena);

/*
 * Adds to the sums, or adds the adjoint to the alm. `index` numbers the order in the alm's list,
 * and never falls between calls.
 */
void PBI_KERNEL(pbi_legendre_run)(pbi_legendre *transform, size_t index, pbi_vec *sums);

#endif
