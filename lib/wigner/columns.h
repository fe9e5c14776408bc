/*
 * With A = (-1)^m' d(m',m) and B = (-1)^(m'+m) d(m',-m), the cosines' matrix is A + B and the
 * sines' A - B. Both obey, with e(k) = √((l+k)(l-k+1)) and -m in place of m for B,
 *
 *     e(m') A(m'-1) = 2 ((m'-m)/sin β - m' tan(β/2)) A(m') - e(m'+1) A(m'+1),
 *
 * which is stable from m' = l down to m, since the solution grows or oscillates that way.
 */
#ifndef PBI_WIGNER_COLUMNS_H
#define PBI_WIGNER_COLUMNS_H

#include "wigner/half_turn.h"

struct pbi_wigner_start {
    double mantissa;
    int depth;
};

/* The factor of A(m') is (high - column's high) + (low - column's low); the first part is exact. */
struct pbi_wigner_row {
    double high;
    double low;
    double above;   /* e(m'+1) */
    double inverse; /* 1/e(m') */
};

/*
 * A product can scale its vectors in place of the matrix. With A(m') = scale·a(m'), a step is
 * a(m'-1) = ((m'-m)·slope + offset)·a(m') - a(m'+1).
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
typedef void pbi_wigner_columns_fn(const pbi_half_turn *matrix, double slope_high,
                                   double slope_low);
PBI_DECLARE_KERNELS(pbi_wigner_columns_fn, pbi_wigner_columns);

/* Runs it by the steps, and multiplies the matrix's vectors. */
typedef void pbi_wigner_product_fn(const pbi_half_turn *matrix);
PBI_DECLARE_KERNELS(pbi_wigner_product_fn, pbi_wigner_product);

#endif
