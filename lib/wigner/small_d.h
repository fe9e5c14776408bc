/*
 * Wigner's small d on the real harmonics, for 0 ≤ β ≤ π/2. It is taken times (-1)^m, which makes it
 * the matrix of the half turn Ry(β)·Rz(π). That is symmetric and keeps cosines and sines apart, so
 * two triangles hold it.
 */
#ifndef PBI_SMALL_D_H
#define PBI_SMALL_D_H

#include "base/memory.h"
#include "wigner/recurrence.h"

void pbi_small_d_reserve(pbi_small_d *matrix, pbi_arena *arena, int max_degree, int step,
                         pbi_isa isa);

void pbi_small_d_fill(pbi_small_d *matrix, int degree, pbi_tilt tilt);

/*
 * For a matrix that multiplies only one vector. Storing it would not pay, so the product is taken
 * while the recurrence runs. It has all orders: its step is 1.
 */
void pbi_small_d_reserve_unstored(pbi_small_d *matrix, pbi_arena *arena, int max_degree,
                                  pbi_isa isa);

/* Its product with cosines of the orders 0 to l and sines of 1 to l, in place. */
void pbi_small_d_multiply(const pbi_small_d *matrix, double *cosines, double *sines);

/* The entry between two orders, each divided by the step. */
static inline double pbi_small_d_entry(const pbi_small_d *matrix, int trig, size_t i, size_t j)
{
    return matrix->lower[trig][i > j ? i * matrix->stride + j : j * matrix->stride + i];
}

#endif
