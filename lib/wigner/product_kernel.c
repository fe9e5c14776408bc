/*
 * The product of a half turn with one vector, strip by strip as the recurrence makes its lower
 * triangle. An entry below the diagonal counts in its row and in its column, and one on it half in
 * each.
 */
#include "wigner/chain.h"

enum {
    VECTORS = PBI_REGISTERS / 16, /* of columns in a strip */
    CHAINS = 2 * VECTORS,         /* A, then B */
    WIDTH = VECTORS * PBI_LANES
};

typedef struct strip {
    pbi_chain chains[CHAINS];
    pbi_vec in[VECTORS][2];
    pbi_vec sums[VECTORS][2];
} strip;

/* With `is_plain`, the row has no extended exponent, and lies below the strip's diagonal. */
PBI_INLINE void add_row(bool is_plain, const pbi_half_turn *matrix, int row, strip *now)
{
    const struct pbi_wigner_step *step = &matrix->steps[row];
    pbi_vec *row_sums = (pbi_vec *)matrix->row_sums + 2 * row;
    pbi_vec sums[2] = {row_sums[PBI_COS], row_sums[PBI_SIN]};
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const pbi_vec a = pbi_chain_value(&now->chains[v], !is_plain);
        const pbi_vec b = pbi_chain_value(&now->chains[VECTORS + v], !is_plain);
        const pbi_vec below = step->order - now->chains[v].order;
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            pbi_vec entry = trig == PBI_COS ? a + b : a - b;
            if (!is_plain) {
                entry = pbi_select(pbi_less(0, below), entry,
                                   pbi_zero_where(pbi_less(below, 0), entry / 2));
            }
            sums[trig] = pbi_fma(entry, now->in[v][trig], sums[trig]);
            now->sums[v][trig] =
                pbi_fma(entry, pbi_splat(step->scaled_in[trig]), now->sums[v][trig]);
        }
    }
    row_sums[PBI_COS] = sums[PBI_COS];
    row_sums[PBI_SIN] = sums[PBI_SIN];
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        pbi_chain *chain = &now->chains[c];
        const pbi_vec factor =
            pbi_fma(step->order - chain->order, pbi_splat(step->slope), pbi_splat(step->offset));
        const pbi_vec next = pbi_fma(factor, chain->current, -chain->previous);
        chain->previous = chain->current;
        chain->current = next;
    }
}

static void run_strip(const pbi_half_turn *given, int column)
{
    const pbi_half_turn matrix = *given; /* a copy, which the stores cannot alias */
    strip now;
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        const int first = column + c % VECTORS * PBI_LANES;
        now.chains[c] = pbi_start_chain(given, first, c < VECTORS ? 1 : -1);
        now.in[c % VECTORS][c / VECTORS] =
            pbi_load(matrix.vectors + c / VECTORS * matrix.stride + first);
        now.sums[c % VECTORS][c / VECTORS] = pbi_splat(0);
    }
    bool scaled = true;
    for (int row = matrix.degree; row >= column; row--) {
        if (scaled && (matrix.degree - row) % PBI_WIGNER_RESCALE_EVERY == 0) {
            scaled = pbi_rescale_chains(CHAINS, now.chains);
        }
#pragma GCC unroll 2
        for (const int end = scaled ? row : column + WIDTH - 1; row > end; row--) {
            add_row(true, &matrix, row, &now);
        }
        add_row(false, &matrix, row, &now);
    }
    PBI_UNROLL
    for (int c = 0; c < CHAINS; c++) {
        pbi_store(matrix.vectors + c / VECTORS * matrix.stride + column + c % VECTORS * PBI_LANES,
                  now.sums[c % VECTORS][c / VECTORS]);
    }
}

void PBI_KERNEL(pbi_wigner_product)(const pbi_half_turn *matrix)
{
    const size_t n_orders = (size_t)matrix->degree + 1;
    const pbi_vec *row_sums = memset(matrix->row_sums, 0, 2 * n_orders * sizeof(pbi_vec));
    for (int column = 0; column <= matrix->degree; column += WIDTH) {
        run_strip(matrix, column);
    }
    for (size_t i = 0; i < 2 * n_orders; i++) {
        matrix->vectors[i % 2 * matrix->stride + i / 2] +=
            matrix->steps[i / 2].scale * pbi_sum_lanes(row_sums[i]);
    }
}
