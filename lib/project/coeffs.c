/* The paper's coefficients H (equation 6.11) and projectors (6.8), as dense matrices. */
#include "base/check.h"
#include "base/linalg.h"
#include "project/basis.h"
#include "wigner/d_matrix.h"

#include <math.h>
#include <string.h>

enum {
    ROTATED_TOGETHER = 64
};

/* A run of a degree's functions, and the memory to make them dense. */
typedef struct dense {
    const pb_basis *basis;
    int l;
    size_t side; /* 2l + 1 */
    size_t first;
    size_t count;
    pbi_d_matrix wigner;
    double *columns; /* [side][ROTATED_TOGETHER] */
    double *line;    /* [side][2] */
    double *extra;   /* for the caller */
    pbi_arena arena;
} dense;

static void reserve(dense *work, size_t extra_doubles)
{
    if (work->basis->group->is_rotated) {
        pbi_d_matrix_reserve(&work->wigner, &work->arena, work->l, ROTATED_TOGETHER,
                             work->basis->isa);
        work->columns = pbi_arena_take(&work->arena, work->side * ROTATED_TOGETHER, sizeof(double));
    }
    work->line = pbi_arena_take(&work->arena, 2 * work->side, sizeof(double));
    work->extra = pbi_arena_take(&work->arena, extra_doubles, sizeof(double));
}

static pb_status allocate(dense *work, size_t extra_doubles)
{
    reserve(work, extra_doubles);
    PBI_TRY(pbi_arena_allocate(&work->arena));
    reserve(work, extra_doubles);
    return PB_OK;
}

size_t pbi_coeffs_bytes(const pb_group *group, int degree)
{
    const pb_basis basis = {.group = (pb_group *)group};
    dense work = {.basis = &basis, .l = degree, .side = 2 * (size_t)degree + 1};
    reserve(&work, work.side * work.side);
    return work.arena.used;
}

static pb_status select_functions(const pb_basis *basis, int degree, int irrep,
                                  pb_harmonics harmonics, dense *work)
{
    PBI_TRY(pbi_check_basis_degree(basis, degree));
    PBI_TRY(irrep == PB_ALL_IRREPS ? PB_OK : pbi_check_basis_irrep(basis, irrep));
    PBI_TRY(pbi_check_harmonics(harmonics));
    *work = (dense){.basis = basis,
                    .l = degree,
                    .side = 2 * (size_t)degree + 1,
                    .first = (size_t)pbi_basis_irrep_start(basis, degree, irrep),
                    .count = pb_basis_count(basis, degree, irrep)};
    return PB_OK;
}

/* `centre` is the entry of order 0 in the row's function. */
static void unpack_row(const pb_basis *basis, const pbi_block *block, int row, int trig,
                       double *centre)
{
    const pbi_residue_class *residue_class = &basis->residue_classes[block->residue_class];
    const double sign = pbi_target_sign(&block->targets[row], trig);
    const bool identity = block->coeffs == NULL;
    const pbi_block_row given = identity ? (pbi_block_row){0} : pbi_row_of(block, row);
    for (int k = identity ? row : 0; k < (identity ? row + 1 : block->n_orders); k++) {
        const double entry = identity ? 1 : given.coeffs[k * given.stride];
        if (trig == PBI_COS) {
            centre[residue_class->orders[k]] = sign * entry + 0.0;
        } else {
            centre[-residue_class->orders[k]] = sign * entry * residue_class->sine_sign[k] + 0.0;
        }
    }
}

static void rotate_into_frame(dense *work, double *out)
{
    pbi_d_matrix_set_rotation(&work->wigner, pbi_quaternion_of(work->basis->group->frame), work->l);
    pbi_d_matrix_set_degree(&work->wigner, work->l);
    for (size_t done = 0; done < work->count; done += ROTATED_TOGETHER) {
        const size_t n = pbi_min(ROTATED_TOGETHER, work->count - done);
        double *rows = out + done * work->side;
        for (size_t m = 0; m < work->side; m++) {
            for (size_t i = 0; i < n; i++) {
                work->columns[m * n + i] = rows[i * work->side + m];
            }
        }
        pbi_d_matrix_apply(&work->wigner, n, work->columns, n);
        for (size_t m = 0; m < work->side; m++) {
            for (size_t i = 0; i < n; i++) {
                rows[i * work->side + m] = work->columns[m * n + i];
            }
        }
    }
}

/* [count][side], on the real harmonics. */
static void write_real(dense *work, double *out)
{
    if (work->count == 0) {
        return;
    }
    const pbi_degree *degree = &work->basis->degrees[work->l];
    memset(out, 0, work->count * work->side * sizeof *out);
    for (int b = 0; b < degree->n_blocks; b++) {
        const pbi_block *block = &degree->blocks[b];
        for (int at = 0; at < 2 * block->n_rows; at++) {
            const size_t index = block->targets[at / 2].index[at % 2];
            if (index >= work->first && index < work->first + work->count) {
                unpack_row(work->basis, block, at / 2, at % 2,
                           out + (index - work->first) * work->side + work->l);
            }
        }
    }
    if (work->basis->group->is_rotated) {
        rotate_into_frame(work, out);
    }
}

/*
 * From the pairs in `line`, on the real harmonics, to pairs on the complex ones:
 * S(l,m) = (Y(l,-m) + (-1)^m Y(l,m))/√2 and S(l,-m) = i (Y(l,-m) - (-1)^m Y(l,m))/√2.
 */
static void change_to_complex(int l, const double *line, double *out)
{
    out[2 * l] = line[2 * l];
    out[2 * l + 1] = line[2 * l + 1];
    for (int m = 1; m <= l; m++) {
        const double *cosine = line + 2 * (l + m);
        const double *sine = line + 2 * (l - m);
        const double scale = m % 2 == 0 ? M_SQRT1_2 : -M_SQRT1_2;
        out[2 * (l - m)] = M_SQRT1_2 * (cosine[0] - sine[1]) + 0.0;
        out[2 * (l - m) + 1] = M_SQRT1_2 * (cosine[1] + sine[0]) + 0.0;
        out[2 * (l + m)] = scale * (cosine[0] + sine[1]) + 0.0;
        out[2 * (l + m) + 1] = scale * (cosine[1] - sine[0]) + 0.0;
    }
}

/* Widens real lines in place, from the last one, so that none is overwritten unread. */
static void widen_to_complex(const dense *work, size_t n_lines, double *out)
{
    for (size_t i = n_lines; i-- > 0;) {
        for (size_t m = 0; m < work->side; m++) {
            work->line[2 * m] = out[i * work->side + m];
            work->line[2 * m + 1] = 0;
        }
        change_to_complex(work->l, work->line, out + 2 * i * work->side);
    }
}

pb_status pb_basis_coeffs(const pb_basis *basis, int degree, int irrep, pb_harmonics harmonics,
                          double *out, size_t out_len)
{
    dense work;
    PBI_TRY(select_functions(basis, degree, irrep, harmonics, &work));
    const bool widened = harmonics == PB_HARMONICS_COMPLEX;
    PBI_TRY(pbi_check_output("out", out, out_len, work.count * work.side << widened));
    PBI_TRY(allocate(&work, 0));
    write_real(&work, out);
    widen_to_complex(&work, widened ? work.count : 0, out);
    pbi_free(work.arena.base);
    return PB_OK;
}

pb_status pb_basis_complex_coeffs(const pb_basis *basis, int degree, int complex_irrep,
                                  pb_harmonics harmonics, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_TRY(pbi_check_complex_irrep(basis->group, complex_irrep));
    const pbi_complex_irrep *irrep = &basis->group->complex_irreps[complex_irrep];
    dense work;
    PBI_TRY(select_functions(basis, degree, irrep->parent, harmonics, &work));
    const size_t real_dim = (size_t)basis->group->irreps[irrep->parent].dim;
    const size_t copies = work.count / real_dim;
    PBI_TRY(pbi_check_output("out", out, out_len, 2 * copies * irrep->dim * work.side));
    PBI_TRY(allocate(&work, work.count * work.side));

    write_real(&work, work.extra);
    for (size_t copy = 0; copy < copies; copy++) {
        const double *rows = work.extra + copy * real_dim * work.side;
        for (int row = 0; row < irrep->dim; row++, out += 2 * work.side) {
            double *pairs = harmonics == PB_HARMONICS_COMPLEX ? work.line : out;
            for (size_t m = 0; m < work.side; m++) {
                pbi_complex_row(basis->group, irrep, row, rows + m, work.side, pairs + 2 * m);
            }
            if (harmonics == PB_HARMONICS_COMPLEX) {
                change_to_complex(degree, work.line, out);
            }
        }
    }
    pbi_free(work.arena.base);
    return PB_OK;
}

/* Adds ±Σ F[n,column] F[n,row]ᵀ over the copies n, whose functions are in work->extra. */
static void add_outer_products(const dense *work, size_t dim, int row, int column, double sign,
                               double keep, double *out)
{
    pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, work->side, work->side, work->count / dim, sign,
             work->extra + column * work->side, dim * work->side, work->extra + row * work->side,
             dim * work->side, keep, out, work->side);
}

pb_status pb_basis_projector(const pb_basis *basis, int degree, int irrep, int row, int column,
                             pb_harmonics harmonics, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_basis_irrep(basis, irrep));
    dense work;
    PBI_TRY(select_functions(basis, degree, irrep, harmonics, &work));
    const pbi_irrep *found = &basis->group->irreps[irrep];
    if (row < 0 || row >= found->dim || column < 0 || column >= found->dim) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The row is %d and the column %d, but those of %s run from 0 to %d.", row,
                        column, found->name, found->dim - 1);
    }
    const size_t dim = (size_t)found->dim;
    const bool widened = harmonics == PB_HARMONICS_COMPLEX;
    PBI_TRY(pbi_check_output("out", out, out_len, work.side * work.side << widened));
    PBI_TRY(allocate(&work, pbi_max(work.count, dim) * work.side));

    write_real(&work, work.extra);
    add_outer_products(&work, dim, row, column, 1, 0, out);
    if (found->is_pair) {
        /* If (F₀, F₁) transforms as Γ, so does (-F₁, F₀). */
        add_outer_products(&work, dim, !row, !column, row == column ? 1 : -1, 1, out);
    }
    widen_to_complex(&work, widened ? work.side : 0, out);
    pbi_free(work.arena.base);
    return PB_OK;
}
