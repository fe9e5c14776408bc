/*
 * The Legendre transform of one order m, at many latitudes of the northern hemisphere:
 *
 *     sums[l mod 2][cos, sin](θ) = Σ_l a(l,±m) P_l^m(cos θ)
 *
 * Even and odd degrees stay apart, since they give the southern hemisphere too. The latitudes are
 * the rings of a grid, or those of scattered points. For kernel sources alone.
 */
#ifndef PBI_EXPANSION_LEGENDRE_H
#define PBI_EXPANSION_LEGENDRE_H

#include "eval/legendre.h"
#include "expansion/alm.h"

enum {
    PBI_LEGENDRE_UNIT = PBI_REGISTERS / 16 /* vectors; their count is a multiple of it */
};

typedef struct pbi_legendre {
    const pbi_alm *alm;
    size_t first_set;
    size_t n_sets;
    size_t n_vectors;
    const pbi_vec *sines;
    const pbi_vec *versines;
    bool ascends; /* from the pole, so that the latitudes which an order misses can be skipped */
    /* The sums of a set are four rows. Both strides count vectors. */
    size_t row_stride;
    size_t set_stride;
    /* Scattered points give four such rows of factors. A set is then one row: Σ factors·sums. */
    const pbi_vec *factors;

    int order;          /* of the powers */
    pbi_powers *powers; /* [n_vectors]: sin^m θ */
    double *steps;      /* the recurrence's constants, [3][max_degree + 1] */
} pbi_legendre;

/* Takes the work space of `alm` and `n_vectors`. With memory in the arena, it goes to order 0. */
void PBI_KERNEL(pbi_legendre_reserve)(pbi_legendre *transform, pbi_arena *arena);

/* Adds to the sums. `index` numbers the order in the alm's list, and never falls between calls. */
void PBI_KERNEL(pbi_legendre_synthesize)(pbi_legendre *transform, size_t index, pbi_vec *sums);

/* Adds the adjoint to the alm. */
void PBI_KERNEL(pbi_legendre_adjoint)(pbi_legendre *transform, size_t index, const pbi_vec *sums);

#endif
