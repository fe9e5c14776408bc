/*
 * The real Wigner matrix of the half turn Ry(β)·Rz(π), for 0 ≤ β ≤ π/2. It is symmetric and keeps
 * cosines and sines apart, so two triangles hold it.
 */
#ifndef PBI_HALF_TURN_H
#define PBI_HALF_TURN_H

#include "base/isa.h"
#include "base/memory.h"

enum {
    PBI_COS,
    PBI_SIN
};

/* A value that would underflow is kept as mantissa·TINY^depth, and counts as 0 until depth is 0. */
#define PBI_TINY 0x1p-400

/* β, with extra digits where there are any: its error is multiplied by the degree. */
typedef struct pbi_tilt {
    long double cos_half;
    long double sin_half;
} pbi_tilt;

typedef struct pbi_half_turn {
    pbi_isa isa;
    int step; /* only the orders that are multiples of this are kept */
    int degree;
    size_t stride;
    double
        *lower[2]; /* cosines and sines: [m'/step][m/step], for m' ≥ m; NULL if it is not stored */
    struct pbi_wigner_row *rows;
    struct pbi_wigner_start *starts;

    /* For the product of one that is not stored. */
    pbi_tilt tilt;
    struct pbi_wigner_step *steps;
    double *vectors; /* [cos, sin][stride], by order */
    void *row_sums;  /* a pair of vectors for each order */
} pbi_half_turn;

void pbi_half_turn_reserve(pbi_half_turn *matrix, pbi_arena *arena, int max_degree, int step,
                           pbi_isa isa);

void pbi_half_turn_fill(pbi_half_turn *matrix, int degree, pbi_tilt tilt);

/*
 * A matrix for one product is not worth storing, and would not stay in cache. This kind has all
 * orders, and is multiplied as the recurrence makes it.
 */
void pbi_half_turn_reserve_unstored(pbi_half_turn *matrix, pbi_arena *arena, int max_degree,
                                    pbi_isa isa);

/* Its product with cosines of the orders 0 to l and sines of 1 to l, in place. */
void pbi_half_turn_multiply(const pbi_half_turn *matrix, double *cosines, double *sines);

/* The entry between two orders, each divided by the step. */
static inline double pbi_half_turn_entry(const pbi_half_turn *matrix, int trig, size_t i, size_t j)
{
    return matrix->lower[trig][i > j ? i * matrix->stride + j : j * matrix->stride + i];
}

#endif
