/* Runs the recurrence for Wigner's small d down a strip of columns, and stores its triangles. */
#include "wigner/column.h"

enum {
    VECTORS = PBI_LANES == 8 ? 1 : 2, /* of columns that advance together */
    N_COLUMNS = 2 * VECTORS,          /* A, then B */
    ROWS_AHEAD = 8
};

/* `slopes` are each column's high and low. */
PBI_INLINE void advance(pbi_d_column columns[N_COLUMNS], pbi_vec slopes[N_COLUMNS][2],
                        const struct pbi_wigner_row *row)
{
    PBI_UNROLL
    for (int c = 0; c < N_COLUMNS; c++) {
        const pbi_vec factor = (row->high - slopes[c][0]) + (row->low - slopes[c][1]);
        const pbi_vec next =
            pbi_fma(factor, columns[c].current, -(row->above * columns[c].previous));
        columns[c].previous = columns[c].current;
        columns[c].current = next * row->inverse;
    }
}

void PBI_KERNEL(pbi_wigner_columns)(const pbi_small_d *matrix, double slope_high, double slope_low)
{
    const pbi_small_d m = *matrix; /* a copy, which the stores cannot alias */
    const size_t ahead = ROWS_AHEAD * m.stride * sizeof(double);
    for (int column = 0; column <= m.degree / m.step; column += VECTORS * PBI_LANES) {
        pbi_d_column columns[N_COLUMNS];
        pbi_vec slopes[N_COLUMNS][2];
        PBI_UNROLL
        for (int c = 0; c < N_COLUMNS; c++) {
            columns[c] =
                pbi_start_d_column(matrix, column + c % VECTORS * PBI_LANES, c < VECTORS ? 1 : -1);
            slopes[c][0] = columns[c].order * slope_high;
            slopes[c][1] = columns[c].order * slope_low;
        }
        bool is_extended = true;
        int row = m.degree / m.step;
        for (int order = m.degree;; order--) {
            if (is_extended && (m.degree - order) % PBI_WIGNER_RESCALE_EVERY == 0) {
                is_extended = pbi_rescale_d_columns(N_COLUMNS, columns);
            }
            if (order == row * m.step) {
                const size_t at = (size_t)row * m.stride + (size_t)column;
                /* No hardware prefetcher follows so long a stride. */
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_COS] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_SIN] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_UNROLL
                for (int v = 0; v < VECTORS; v++) {
                    const pbi_vec a = pbi_d_column_value(&columns[v], is_extended);
                    const pbi_vec b = pbi_d_column_value(&columns[VECTORS + v], is_extended);
                    pbi_store(m.lower[PBI_COS] + at + v * PBI_LANES, a + b);
                    pbi_store(m.lower[PBI_SIN] + at + v * PBI_LANES, a - b);
                }
                if (row-- == column) {
                    break;
                }
            }
            advance(columns, slopes, &m.rows[order]);
        }
    }
}
