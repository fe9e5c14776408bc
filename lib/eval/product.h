/* A panel times columns of harmonics, which is where most time goes. For kernel sources alone. */
#ifndef PBI_PRODUCT_H
#define PBI_PRODUCT_H

#include "eval/sweep.h"
#include "project/panel.h"

enum {
    PBI_ROWS_AT_ONCE = PBI_REGISTERS / 4 /* whose sums stay in registers */
};

/* The rows of a panel that the pass from `first` on takes. */
PBI_INLINE int pbi_rows_of_pass(int width, int first)
{
    return width - first < PBI_ROWS_AT_ONCE ? width - first : PBI_ROWS_AT_ONCE;
}

/* sums[r] = Σ coeffs[k·width + r]·harmonics[k·spacing], over k < count, which is above 0. */
PBI_INLINE void pbi_multiply_panel(int n_rows, int width, const double *coeffs, int count,
                                   pbi_columns *harmonics, int spacing, pbi_columns *sums)
{
    PBI_UNROLL
    for (int r = 0; r < n_rows; r++) {
        PBI_UNROLL
        for (int c = 0; c < PBI_COLUMNS; c++) {
            sums[r][c] = coeffs[r] * harmonics[0][c];
        }
    }
    for (const double *last = coeffs + (count - 1) * width; coeffs != last;) {
        coeffs += width;
        harmonics += spacing;
        PBI_UNROLL
        for (int r = 0; r < n_rows; r++) {
            PBI_UNROLL
            for (int c = 0; c < PBI_COLUMNS; c++) {
                sums[r][c] = pbi_fma(pbi_splat(coeffs[r]), harmonics[0][c], sums[r][c]);
            }
        }
    }
}

#endif
