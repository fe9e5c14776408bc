/* Applies the blocks and a Wigner matrix to a few sets of one degree. */
#include "expansion/columns.h"

#include "base/sizes.h"
#include "eval/blocks.h"
#include "expansion/transpose.h"

#include <string.h>

void pbi_columns_reserve(pbi_columns *columns, pbi_arena *arena, const pb_basis *basis,
                         size_t n_sets, bool rotates)
{
    const size_t stride = n_sets == 1 ? 1 : pbi_round_up(n_sets, PBI_LINE_DOUBLES);
    const size_t length = (2 * (size_t)basis->max_degree + 1) * stride;
    *columns =
        (pbi_columns){.basis = basis, .rotates = rotates, .n_sets = n_sets, .stride = stride};
    columns->functions = pbi_arena_take(arena, length + 1, sizeof(double));
    columns->harmonics = pbi_arena_take(arena, length, sizeof(double));
    columns->work = pbi_arena_take(arena, n_sets == 1, pbi_blocks_single_bytes(basis));
    if (rotates) {
        pbi_d_matrix_reserve(&columns->wigner, arena, basis->max_degree, n_sets, basis->isa);
    }
}

void pbi_columns_set_rotation(pbi_columns *columns, pbi_quaternion rotation, int max_degree)
{
    if (columns->rotates) {
        pbi_d_matrix_set_rotation(&columns->wigner, rotation, max_degree);
    }
}

void pbi_columns_apply_blocks(pbi_columns *columns, int degree, bool to_harmonics)
{
    const pb_basis *basis = columns->basis;
    const size_t stride = columns->stride;
    if (stride == 1) {
        pbi_blocks_single_fn *const apply = PBI_PICK_KERNEL(pbi_blocks_single, basis->isa);
        apply(basis, degree, to_harmonics, columns->functions, columns->harmonics, columns->work);
    } else if (to_harmonics) {
        pbi_blocks_to_harmonics(basis, degree, stride, columns->functions, columns->harmonics);
    } else {
        pbi_blocks_from_harmonics(basis, degree, stride, columns->harmonics, columns->functions);
    }
}

void pbi_columns_load(pbi_columns *columns, int degree, const double *coeffs)
{
    const pb_basis *basis = columns->basis;
    const size_t size = (size_t)basis->degrees[degree].size;
    if (size == 0) {
        pbi_columns_clear(columns, degree);
        return;
    }
    if (columns->n_sets < columns->stride) {
        memset(columns->functions, 0, size * columns->stride * sizeof(double));
    }
    pbi_transpose_copy(basis->isa, columns->n_sets, size, coeffs + basis->degrees[degree].start,
                       basis->size, columns->functions, columns->stride);
    pbi_columns_apply_blocks(columns, degree, true);
}

void pbi_columns_clear(pbi_columns *columns, int degree)
{
    memset(columns->harmonics, 0, (2 * (size_t)degree + 1) * columns->stride * sizeof(double));
}

void pbi_columns_rotate(pbi_columns *columns, int degree)
{
    if (columns->rotates && columns->basis->degrees[degree].size > 0) {
        pbi_d_matrix_set_degree(&columns->wigner, degree);
        pbi_d_matrix_apply(&columns->wigner, columns->n_sets, columns->harmonics, columns->stride);
    }
}

void pbi_columns_store(pbi_columns *columns, int degree, double *coeffs)
{
    const pb_basis *basis = columns->basis;
    const size_t size = (size_t)basis->degrees[degree].size;
    if (size == 0) {
        return;
    }
    pbi_columns_apply_blocks(columns, degree, false);
    pbi_transpose_copy(basis->isa, size, columns->n_sets, columns->functions, columns->stride,
                       coeffs + basis->degrees[degree].start, basis->size);
}
