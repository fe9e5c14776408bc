#include "base/simd.h"
#include "wigner/columns.h"

enum {
    VECTORS = PBI_LANES == 8 ? 1 : 2, /* of columns that advance together */
    CHAINS = 2 * VECTORS,             /* A, then B */
    RESCALE_EVERY = 4,
    ROWS_AHEAD = 8
};

typedef struct chain {
    pbi_vec current;
    pbi_vec previous;
    pbi_vec high;
    pbi_vec low;
    pbi_vec depth;
} chain;

/* `side` is 1 for A and -1 for B. */
static chain start_chain(const pbi_half_turn *matrix, int first_column, int side, double slope_high,
                         double slope_low)
{
    const int l = matrix->degree;
    double orders[PBI_LANES] = {0};
    double mantissas[PBI_LANES] = {0};
    double depths[PBI_LANES] = {0};
    for (int lane = 0; lane < PBI_LANES && (first_column + lane) * matrix->step <= l; lane++) {
        const int m = side * (first_column + lane) * matrix->step;
        orders[lane] = m;
        mantissas[lane] = matrix->starts[l + m].mantissa * (m > 0 && m % 2 != 0 ? -1 : 1);
        depths[lane] = matrix->starts[l + m].depth;
    }
    return (chain){.current = pbi_load(mantissas),
                   .high = pbi_load(orders) * slope_high,
                   .low = pbi_load(orders) * slope_low,
                   .depth = pbi_load(depths)};
}

/* Returns whether any value is still scaled. */
PBI_INLINE bool rescale(chain chains[CHAINS])
{
    pbi_mask scaled = {0};
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        const pbi_mask grown =
            pbi_less(0, chains[c].depth) & pbi_less(1, pbi_abs(chains[c].current));
        const pbi_vec factor = pbi_select(grown, pbi_splat(PBI_TINY), pbi_splat(1));
        chains[c].current *= factor;
        chains[c].previous *= factor;
        chains[c].depth -= pbi_zero_where(~grown, pbi_splat(1));
        scaled |= pbi_less(0, chains[c].depth);
    }
    return pbi_any(scaled);
}

PBI_INLINE void advance(chain chains[CHAINS], const struct pbi_wigner_row *row)
{
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        const pbi_vec factor = (row->high - chains[c].high) + (row->low - chains[c].low);
        const pbi_vec next = pbi_fma(factor, chains[c].current, -(row->above * chains[c].previous));
        chains[c].previous = chains[c].current;
        chains[c].current = next * row->inverse;
    }
}

PBI_INLINE pbi_vec value_of(const chain *column, bool scaled)
{
    return scaled ? pbi_zero_where(pbi_less(0, column->depth), column->current) : column->current;
}

void PBI_KERNEL(pbi_wigner_columns)(const pbi_half_turn *matrix, double slope_high,
                                    double slope_low)
{
    const pbi_half_turn m = *matrix; /* a copy, which the stores cannot alias */
    const size_t ahead = ROWS_AHEAD * m.stride * sizeof(double);
    for (int column = 0; column <= m.degree / m.step; column += VECTORS * PBI_LANES) {
        chain chains[CHAINS];
        PBI_UNROLL
        for (int c = 0; c < CHAINS; c++) {
            chains[c] = start_chain(matrix, column + c % VECTORS * PBI_LANES, c < VECTORS ? 1 : -1,
                                    slope_high, slope_low);
        }
        bool scaled = true;
        int row = m.degree / m.step;
        for (int order = m.degree;; order--) {
            if (scaled && (m.degree - order) % RESCALE_EVERY == 0) {
                scaled = rescale(chains);
            }
            if (order == row * m.step) {
                const size_t at = (size_t)row * m.stride + (size_t)column;
                /* No hardware prefetcher follows so long a stride. */
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_COS] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_PREFETCH((uintptr_t)(m.lower[PBI_SIN] + at) - ahead, PBI_TO_FIRST_LEVEL);
                PBI_UNROLL
                for (int v = 0; v < VECTORS; v++) {
                    const pbi_vec a = value_of(&chains[v], scaled);
                    const pbi_vec b = value_of(&chains[VECTORS + v], scaled);
                    pbi_store(m.lower[PBI_COS] + at + v * PBI_LANES, a + b);
                    pbi_store(m.lower[PBI_SIN] + at + v * PBI_LANES, a - b);
                }
                if (row-- == column) {
                    break;
                }
            }
            advance(chains, &m.rows[order]);
        }
    }
}
