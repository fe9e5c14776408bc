#include "wigner/chain.h"

enum {
    VECTORS = PBI_LANES == 8 ? 1 : 2, /* of columns that advance together */
    CHAINS = 2 * VECTORS,             /* A, then B */
    ROWS_AHEAD = 8
};

/* `slopes` are each chain's high and low. */
PBI_INLINE void advance(pbi_chain chains[CHAINS], pbi_vec slopes[CHAINS][2],
                        const struct pbi_wigner_row *row)
{
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        const pbi_vec factor = (row->high - slopes[c][0]) + (row->low - slopes[c][1]);
        const pbi_vec next = pbi_fma(factor, chains[c].current, -(row->above * chains[c].previous));
        chains[c].previous = chains[c].current;
        chains[c].current = next * row->inverse;
    }
}

void PBI_KERNEL(pbi_wigner_columns)(const pbi_half_turn *matrix, double slope_high,
                                    double slope_low)
{
    const pbi_half_turn m = *matrix; /* a copy, which the stores cannot alias */
    const size_t ahead = ROWS_AHEAD * m.stride * sizeof(double);
    for (int column = 0; column <= m.degree / m.step; column += VECTORS * PBI_LANES) {
        pbi_chain chains[CHAINS];
        pbi_vec slopes[CHAINS][2];
        PBI_UNROLL
        for (int c = 0; c < CHAINS; c++) {
            chains[c] =
                pbi_start_chain(matrix, column + c % VECTORS * PBI_LANES, c < VECTORS ? 1 : -1);
            slopes[c][0] = chains[c].order * slope_high;
            slopes[c][1] = chains[c].order * slope_low;
        }
        bool scaled = true;
        int row = m.degree / m.step;
        for (int order = m.degree;; order--) {
            if (scaled && (m.degree - order) % PBI_WIGNER_RESCALE_EVERY == 0) {
                scaled = pbi_rescale_chains(CHAINS, chains);
            }
            if (order == row * m.step) {
                const size_t at = (size_t)row * m.stride + (size_t)column;
                /* No hardware prefetcher follows so long a stride. */
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_COS] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_SIN] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_UNROLL
                for (int v = 0; v < VECTORS; v++) {
                    const pbi_vec a = pbi_chain_value(&chains[v], scaled);
                    const pbi_vec b = pbi_chain_value(&chains[VECTORS + v], scaled);
                    pbi_store(m.lower[PBI_COS] + at + v * PBI_LANES, a + b);
                    pbi_store(m.lower[PBI_SIN] + at + v * PBI_LANES, a - b);
                }
                if (row-- == column) {
                    break;
                }
            }
            advance(chains, slopes, &m.rows[order]);
        }
    }
}
