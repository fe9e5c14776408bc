/* The recurrence of wigner/columns.h, with a column in each lane. For kernel sources alone. */
#ifndef PBI_WIGNER_CHAIN_H
#define PBI_WIGNER_CHAIN_H

#include "base/simd.h"
#include "wigner/columns.h"

enum {
    PBI_WIGNER_RESCALE_EVERY = 4
};

typedef struct pbi_chain {
    pbi_vec current;
    pbi_vec previous;
    pbi_vec order; /* m for A, and -m for B */
    pbi_vec depth;
} pbi_chain;

/* `side` is 1 for A and -1 for B. */
static inline pbi_chain pbi_start_chain(const pbi_half_turn *matrix, int first_column, int side)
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
    return (pbi_chain){
        .current = pbi_load(mantissas), .order = pbi_load(orders), .depth = pbi_load(depths)};
}

/* Returns whether any value is still scaled. */
PBI_INLINE bool pbi_rescale_chains(int count, pbi_chain *chains)
{
    pbi_mask scaled = {0};
    PBI_UNROLL
    for (int c = 0; c < count; c++) {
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

PBI_INLINE pbi_vec pbi_chain_value(const pbi_chain *column, bool scaled)
{
    return scaled ? pbi_zero_where(pbi_less(0, column->depth), column->current) : column->current;
}

#endif
