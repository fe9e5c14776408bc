/*
 * The change of basis U from the library's functions F to a table's, which are U·F. It is given out
 * as a matrix, or applied to coefficients: c = Re(Uᵀt) from the table's t, and t = conj(U)·c.
 */
#include "base/check.h"
#include "base/linalg.h"
#include "group/group.h"
#include "table/table.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* Functions over a range of degrees, for one real irrep or all. */
typedef struct selection {
    const pb_table *table;
    int min_degree;
    int max_degree;
    int irrep;
    size_t size;
    bool has_pair;
} selection;

/* A walk over the selected blocks, with their places in the table's order and in the library's. */
typedef struct cursor {
    const pbi_table_block *block;
    size_t row;
    size_t column;
    size_t degree_start;
} cursor;

static bool is_selected(const selection *selected, int complex_irrep)
{
    return selected->irrep == PB_ALL_IRREPS ||
           selected->irrep == pb_complex_irrep_parent(selected->table->group, complex_irrep);
}

/* Counts the functions, and checks that the table has them all. */
static pb_status measure(selection *selected)
{
    const pb_table *table = selected->table;
    const int first = pb_table_min_degree(table);
    const int last = pb_table_max_degree(table);
    for (int degree = selected->min_degree; degree <= selected->max_degree; degree++) {
        for (int irrep = 0; irrep < pb_complex_irrep_count(table->group); irrep++) {
            const size_t rows =
                is_selected(selected, irrep) ? pbi_table_rows(table->group, irrep, degree) : 0;
            if (rows > 0 && (table->numbers[irrep] == 0 || degree < first || degree > last)) {
                return PBI_FAIL(PB_ERROR_MISMATCH,
                                "The table, of degrees %d to %d, lacks the irrep %s at degree %d.",
                                first, last, pb_complex_irrep_name(table->group, irrep), degree);
            }
            selected->size += rows;
            selected->has_pair |= rows > 0 && pbi_is_half_of_pair(table->group, irrep);
        }
    }
    return PB_OK;
}

/* The selected functions of the block's degree that the library puts before the block's. */
static size_t offset_in_degree(const selection *selected, const pbi_table_block *block)
{
    const pb_group *group = selected->table->group;
    const int parent = pb_complex_irrep_parent(group, block->complex_irrep);
    size_t offset = 0;
    for (int irrep = 0; selected->irrep == PB_ALL_IRREPS && irrep < parent; irrep++) {
        offset += (size_t)pb_irrep_multiplicity(group, irrep, block->degree) *
                  (size_t)pb_irrep_dim(group, irrep);
    }
    return offset;
}

/* Moves a zeroed cursor to the first block, and any other to the next. False past the last. */
static bool advance(const selection *selected, cursor *at)
{
    const pbi_table_block *last = at->block;
    const pbi_table_block *end = pbi_table_blocks_from(selected->table, selected->max_degree + 1);
    at->block =
        last == NULL ? pbi_table_blocks_from(selected->table, selected->min_degree) : last + 1;
    while (at->block < end && !is_selected(selected, at->block->complex_irrep)) {
        at->block++;
    }
    if (at->block >= end) {
        return false;
    }
    at->row += last == NULL ? 0 : last->rows;
    if (last == NULL || last->degree != at->block->degree) {
        at->degree_start = at->row;
    }
    at->column = at->degree_start + offset_in_degree(selected, at->block);
    return true;
}

static pb_status check_parts(const selection *selected, const double *real, const double *imaginary,
                             size_t part_len, size_t needed)
{
    if (imaginary == NULL && selected->has_pair && needed > 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The argument 'imaginary' is NULL, but the table's "
                                           "functions of a conjugate pair are complex.");
    }
    return pbi_check_output("real", real, part_len, needed);
}

static void clear(double *values, size_t count)
{
    if (values != NULL) {
        memset(values, 0, count * sizeof(double));
    }
}

static void place(const cursor *at, const double *matrix, double *out, size_t stride)
{
    const size_t columns = at->block->columns;
    for (size_t row = 0; matrix != NULL && out != NULL && row < at->block->rows; row++) {
        memcpy(out + (at->row + row) * stride + at->column, matrix + row * columns,
               columns * sizeof(double));
    }
}

pb_status pb_table_change_of_basis(const pb_table *table, int degree, int irrep, double *real,
                                   double *imaginary, size_t part_len)
{
    PBI_REQUIRE(table);
    PBI_TRY(pbi_check_degree("degree", degree));
    if (irrep != PB_ALL_IRREPS) {
        PBI_TRY(pbi_check_irrep(table->group, irrep));
    }
    selection selected = {
        .table = table, .min_degree = degree, .max_degree = degree, .irrep = irrep};
    PBI_TRY(measure(&selected));
    PBI_TRY(check_parts(&selected, real, imaginary, part_len, selected.size * selected.size));
    clear(real, selected.size * selected.size);
    clear(imaginary, selected.size * selected.size);
    for (cursor at = {0}; advance(&selected, &at);) {
        place(&at, at.block->real, real, selected.size);
        place(&at, at.block->imaginary, imaginary, selected.size);
    }
    return PB_OK;
}

static bool is_same_frame(const pb_group *a, const pb_group *b)
{
    bool is_same = strcmp(a->symbol, b->symbol) == 0;
    for (int i = 0; i < 9; i++) {
        is_same = is_same && fabs(a->frame[i] - b->frame[i]) < 1e-9;
    }
    return is_same;
}

static pb_status select_basis(const pb_table *table, const pb_basis *basis, selection *selected)
{
    PBI_REQUIRE(table);
    PBI_REQUIRE(basis);
    const pb_group *group = pb_basis_group(basis);
    if (!is_same_frame(table->group, group)) {
        return PBI_FAIL(PB_ERROR_MISMATCH,
                        "The table is of %s, but the basis is of another group or frame, %s.",
                        pb_group_name(table->group), pb_group_name(group));
    }
    *selected = (selection){.table = table,
                            .min_degree = pb_basis_min_degree(basis),
                            .max_degree = pb_basis_max_degree(basis),
                            .irrep = pb_basis_irrep(basis)};
    return measure(selected);
}

/* out += sign · in · matrix, or with the matrix transposed, on one block's share of each set. */
static void apply(const selection *selected, const cursor *at, pbi_transpose transpose, double sign,
                  const double *matrix, size_t n_sets, const double *in, double *out)
{
    if (matrix == NULL || in == NULL || out == NULL) {
        return;
    }
    const pbi_table_block *block = at->block;
    const bool to_table = transpose == PBI_TRANSPOSED;
    const size_t size = selected->size;
    const size_t batch = INT_MAX / pbi_max(size, 1); /* BLAS indexes with int */
    for (size_t set = 0; set < n_sets; set += batch) {
        pbi_gemm(PBI_AS_IS, transpose, pbi_min(batch, n_sets - set),
                 to_table ? block->rows : block->columns, to_table ? block->columns : block->rows,
                 sign, in + set * size + (to_table ? at->column : at->row), size, matrix,
                 block->columns, 1, out + set * size + (to_table ? at->row : at->column), size);
    }
}

pb_status pb_from_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                        const double *real, const double *imaginary, double *out, size_t out_len)
{
    selection selected;
    PBI_TRY(select_basis(table, basis, &selected));
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, selected.size)));
    PBI_TRY(pbi_check_input("real", "set", real, n_sets, selected.size));
    if (imaginary != NULL) {
        PBI_TRY(pbi_check_input("imaginary", "set", imaginary, n_sets, selected.size));
    }
    /* Re(Uᵀ t) */
    clear(out, n_sets * selected.size);
    for (cursor at = {0}; advance(&selected, &at);) {
        apply(&selected, &at, PBI_AS_IS, 1, at.block->real, n_sets, real, out);
        apply(&selected, &at, PBI_AS_IS, -1, at.block->imaginary, n_sets, imaginary, out);
    }
    return PB_OK;
}

pb_status pb_to_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                      const double *coeffs, double *real, double *imaginary, size_t part_len)
{
    selection selected;
    PBI_TRY(select_basis(table, basis, &selected));
    PBI_TRY(check_parts(&selected, real, imaginary, part_len, pbi_mul(n_sets, selected.size)));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, selected.size));
    /* conj(U) c */
    clear(real, n_sets * selected.size);
    clear(imaginary, n_sets * selected.size);
    for (cursor at = {0}; advance(&selected, &at);) {
        apply(&selected, &at, PBI_TRANSPOSED, 1, at.block->real, n_sets, coeffs, real);
        apply(&selected, &at, PBI_TRANSPOSED, -1, at.block->imaginary, n_sets, coeffs, imaginary);
    }
    return PB_OK;
}
