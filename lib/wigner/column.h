/* The recurrence of wigner/recurrence.h, with a column in each lane. For kernel sources alone. */
#ifndef PBI_WIGNER_COLUMN_H
#define PBI_WIGNER_COLUMN_H

#include "base/simd.h"
#include "wigner/recurrence.h"

enum {
    PBI_WIGNER_RESCALE_EVERY = 4
};

typedef struct pbi_d_column {
    pbi_vec current;
    pbi_vec previous;
    pbi_vec order; /* m for A, and -m for B */
    pbi_vec exponent;
} pbi_d_column;

/* `side` is 1 for A and -1 for B. */
static inline pbi_d_column pbi_start_d_column(const pbi_small_d *matrix, int first_column, int side)
{
    const int l = matrix->degree;
    double orders[PBI_LANES] = {0};
    double mantissas[PBI_LANES] = {0};
    double exponents[PBI_LANES] = {0};
    for (int lane = 0; lane < PBI_LANES && (first_column + lane) * matrix->step <= l; lane++) {
        const int m = side * (first_column + lane) * matrix->step;
        orders[lane] = m;
        mantissas[lane] = matrix->starts[l + m].mantissa * (m > 0 && m % 2 != 0 ? -1 : 1);
        exponents[lane] = matrix->starts[l + m].exponent;
    }
    return (pbi_d_column){
        .current = pbi_load(mantissas), .order = pbi_load(orders), .exponent = pbi_load(exponents)};
}

/*
 * Lowers the extended exponent of each column that has grown past 1. Returns whether any exponent
 * is still above 0.
 */
PBI_INLINE bool pbi_rescale_d_columns(int count, pbi_d_column *columns)
{
    pbi_mask is_extended = {0};
    PBI_UNROLL
    for (int c = 0; c < count; c++) {
        const pbi_mask grown =
            pbi_less(0, columns[c].exponent) & pbi_less(1, pbi_abs(columns[c].current));
        const pbi_vec factor = pbi_select(grown, pbi_splat(PBI_TINY), pbi_splat(1));
        columns[c].current *= factor;
        columns[c].previous *= factor;
        columns[c].exponent -= pbi_zero_where(~grown, pbi_splat(1));
        is_extended |= pbi_less(0, columns[c].exponent);
    }
    return pbi_any(is_extended);
}

PBI_INLINE pbi_vec pbi_d_column_value(const pbi_d_column *column, bool is_extended)
{
    return is_extended ? pbi_zero_where(pbi_less(0, column->exponent), column->current)
                       : column->current;
}

#endif
