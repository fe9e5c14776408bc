/*
 * A complete basis of very low degree as polynomials in x, y and z, for a kernel that is unrolled.
 *
 * The harmonics are Q(l,m)·Re (x+iy)^m and Q(l,m)·Im (x+iy)^m. With n = l - m and w = x² + y²,
 *
 *     Q(l,m) = Σ_k c(k) z^(n-2k) w^k,   c(0) = 1,   c(k) = -c(k-1) (n-2k+2)(n-2k+1)/(4k(m+k)).
 *
 * Unlike a polynomial in z alone, this keeps its digits near the poles. The blocks are square, so
 * each harmonic can stand for one function of its own block. `weights` has that function's
 * coefficients on the block's orders, and `places` its index: by degree, then cosines before sines,
 * then by order.
 */
#ifndef PBI_CARTESIAN_H
#define PBI_CARTESIAN_H

#include "eval/recurrence.h"

enum {
    PBI_CARTESIAN_DEGREE = 10, /* above it, the kernel outgrows the cache of instructions */
    PBI_CARTESIAN_SIZE = (PBI_CARTESIAN_DEGREE + 1) * (PBI_CARTESIAN_DEGREE + 1),
    PBI_LONE_ORDERS = 2 * PBI_CARTESIAN_DEGREE + 1 /* a modulus that joins no two orders */
};

typedef struct pbi_cartesian {
    int modulus; /* a block has the orders m ≡ ±residue */
    uint8_t places[PBI_CARTESIAN_SIZE];
    double weights[PBI_CARTESIAN_SIZE * (PBI_CARTESIAN_DEGREE / 2 + 1)];
} pbi_cartesian;

static inline bool pbi_has_cartesian_form(const pb_basis *basis)
{
    return basis->irrep == PB_ALL_IRREPS && basis->min_degree == 0 && basis->max_degree >= 2 &&
           basis->max_degree <= PBI_CARTESIAN_DEGREE;
}

static inline bool pbi_share_block(int modulus, int m, int other)
{
    return (m - other) % modulus == 0 || (m + other) % modulus == 0;
}

void pbi_fill_cartesian(pbi_cartesian *form, const pb_basis *basis,
                        const pbi_recurrence *recurrence);

#endif
