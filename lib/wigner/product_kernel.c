/*
 * The product of Wigner's small d with one vector, strip by strip as the recurrence makes its lower
 * triangle. An entry below the diagonal counts in its row and in its column, and one on it half in
 * each.
 */
#include "wigner/column.h"

enum {
    VECTORS = PBI_REGISTERS / 16, /* of columns in a strip */
    N_COLUMNS = 2 * VECTORS,      /* A, then B */
    WIDTH = VECTORS * PBI_LANES
};

typedef struct strip {
    pbi_d_column columns[N_COLUMNS];
    pbi_vec in[VECTORS][2];
    pbi_vec sums[VECTORS][2];
} strip;

/* With `is_plain`, the row has no extended exponent, and lies below the strip's diagonal. */
PBI_INLINE void add_row(bool is_plain, const pbi_small_d *matrix, int row, strip *now)
{
    const struct pbi_wigner_step *step = &matrix->steps[row];
    pbi_vec *row_sums = (pbi_vec *)matrix->row_sums + 2 * row;
    pbi_vec sums[2] = {row_sums[PBI_COS], row_sums[PBI_SIN]};
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const pbi_vec a = pbi_d_column_value(&now->columns[v], !is_plain);
        const pbi_vec b = pbi_d_column_value(&now->columns[VECTORS + v], !is_plain);
        const pbi_vec below = step->order - now->columns[v].order;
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
    for (int c = 0; c < N_COLUMNS; c++) {
        pbi_d_column *each = &now->columns[c];
        const pbi_vec factor =
            pbi_fma(step->order - each->order, pbi_splat(step->slope), pbi_splat(step->offset));
        const pbi_vec next = pbi_fma(factor, each->current, -each->previous);
        each->previous = each->current;
        each->current = next;
    }
}

static void run_strip(const pbi_small_d *given, int column)
{
    const pbi_small_d matrix = *given; /* a copy, which the stores cannot alias */
    strip now;
    PBI_UNROLL
    for (int c = 0; c < N_COLUMNS; c++) {
        const int first = column + c % VECTORS * PBI_LANES;
        now.columns[c] = pbi_start_d_column(given, first, c < VECTORS ? 1 : -1);
        now.in[c % VECTORS][c / VECTORS] =
            pbi_load(matrix.vectors + c / VECTORS * matrix.stride + first);
        now.sums[c % VECTORS][c / VECTORS] = pbi_splat(0);
    }
    bool is_extended = true;
    for (int row = matrix.degree; row >= column; row--) {
        if (is_extended && (matrix.degree - row) % PBI_WIGNER_RESCALE_EVERY == 0) {
            is_extended = pbi_rescale_d_columns(N_COLUMNS, now.columns);
        }
#pragma GCC unroll 2
        for (const int end = is_extended ? row : column + WIDTH - 1; row > end; row--) {
            add_row(true, &matrix, row, &now);
        }
        add_row(false, &matrix, row, &now);
    }
    PBI_UNROLL
    for (int c = 0; c < N_COLUMNS; c++) {
        pbi_store(matrix.vectors + c / VECTORS * matrix.stride + column + c % VECTORS * PBI_LANES,
                  now.sums[c % VECTORS][c / VECTORS]);
    }
}

void PBI_KERNEL(pbi_wigner_product)(const pbi_small_d *matrix)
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
