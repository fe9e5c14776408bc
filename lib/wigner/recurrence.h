/*
 * Wigner's small d(m',m) of the angle β at one degree, by the three-term recurrence in m'. The
 * paper takes it from Mathematica's WignerD.
 *
 * With A = (-1)^m' d(m',m) and B = (-1)^(m'+m) d(m',-m), the matrix on the cosine harmonics is A +
 * B and that on the sines A - B. Both obey, with e(k) = √((l+k)(l-k+1)) and -m in place of m for B,
 *
 *     e(m') A(m'-1) = 2 ((m'-m)/sin β - m' tan(β/2)) A(m') - e(m'+1) A(m'+1).
 *
 * It starts from the closed form at m' = l. It is stable from there down to m, since the solution
 * grows or oscillates that way, and symmetry gives the rest. Each column m is independent.
 */
#ifndef PBI_WIGNER_RECURRENCE_H
#define PBI_WIGNER_RECURRENCE_H

#include "base/isa.h"

#include <stddef.h>

enum {
    PBI_COS,
    PBI_SIN
};

/*
 * A value that would underflow has an extended exponent: mantissa·PBI_TINY^exponent. It counts as 0
 * until the exponent is 0.
 */
#define PBI_TINY 0x1p-400

/* The angle β, in long double, since its rounding error is multiplied by the degree. */
typedef struct pbi_tilt {
    long double cos_half;
    long double sin_half;
} pbi_tilt;

typedef struct pbi_small_d {
    pbi_isa isa;
    int step; /* only the orders that are multiples of this are kept */
    int degree;
    size_t stride;
    /* Of cosines and sines: [m'/step][m/step], for m' ≥ m. NULL if it is not stored. */
    double *lower[2];
    struct pbi_wigner_row *rows;
    struct pbi_wigner_start *starts;

    /* For the product of one that is not stored. */
    pbi_tilt tilt;
    struct pbi_wigner_step *steps;
    double *vectors; /* [cos, sin][stride], by order */
    void *row_sums;  /* a pair of vectors for each order */
} pbi_small_d;

struct pbi_wigner_start {
    double mantissa;
    int exponent;
};

/*
 * One step of the recurrence. The factor of A(m') is a difference of two terms that may nearly
 * cancel, so each is split in two: (high - column's high) + (low - column's low). The first
 * difference is exact.
 */
struct pbi_wigner_row {
    double high;
    double low;
    double above;   /* e(m'+1) */
    double inverse; /* 1/e(m') */
};

/*
 * One step for a product with a vector. It saves two multiplications by running on a(m'), where
 * A(m') = scale(m')·a(m'), and by putting the scales on the vectors instead:
 *
 *     a(m'-1) = ((m'-m)·slope + offset)·a(m') - a(m'+1)
 */
struct pbi_wigner_step {
    double slope;
    double offset;
    double order;
    double scale;
    double scaled_in[2]; /* the vectors' entries in this row, times its scale */
};

enum {
    PBI_WIGNER_PADDING = 16 /* zeros after the orders of a product's input */
};

/* Runs the recurrence for all columns. A column's high and low are m times these slopes. */
typedef void pbi_wigner_columns_fn(const pbi_small_d *matrix, double slope_high, double slope_low);
PBI_DECLARE_KERNELS(pbi_wigner_columns_fn, pbi_wigner_columns);

/* Runs the scaled recurrence of `steps`, and multiplies `vectors` by the matrix as it goes. */
typedef void pbi_wigner_product_fn(const pbi_small_d *matrix);
PBI_DECLARE_KERNELS(pbi_wigner_product_fn, pbi_wigner_product);

#endif
