/*
 * The orthogonal matrix U that best takes the library's functions to those of a printed block: the
 * polar factor of their products.
 *
 * A row of complex entries is taken as a real vector of twice the length. The functions of ¹E or
 * ²E, half of a conjugate pair, may be mixed by complex numbers. Appending i times each row makes
 * that a real fit too.
 */
#include "table/match.h"

#include "base/linalg.h"
#include "base/memory.h"
#include "base/sizes.h"

#include <math.h>
#include <string.h>

typedef struct fit {
    size_t side;     /* the rows, or twice as many for half of a pair */
    size_t length;   /* of a row */
    double *printed; /* [side][length] */
    double *own;     /* [side][length] */
    double *change;  /* [side][side]: printed = change · own */
    double *defect;  /* [side][side] */
    double *before;  /* [side][side] */
} fit;

static void lay_out(fit *work, pbi_arena *arena)
{
    work->printed = pbi_arena_take(arena, work->side * work->length, sizeof(double));
    work->own = pbi_arena_take(arena, work->side * work->length, sizeof(double));
    work->change = pbi_arena_take(arena, work->side * work->side, sizeof(double));
    work->defect = pbi_arena_take(arena, work->side * work->side, sizeof(double));
    work->before = pbi_arena_take(arena, work->side * work->side, sizeof(double));
}

static fit fit_for(const pbi_printed_block *printed, bool is_half)
{
    return (fit){.side = (is_half ? 2 : 1) * printed->rows,
                 .length = 2 * (2 * (size_t)printed->degree + 1)};
}

size_t pbi_match_bytes(const pb_group *group, const pbi_printed_block *printed, int complex_irrep)
{
    fit work = fit_for(printed, pbi_is_half_of_pair(group, complex_irrep));
    pbi_arena arena = {0};
    lay_out(&work, &arena);
    return pbi_add(arena.used, pbi_mul3(work.side, work.side, sizeof(double)));
}

static void append_times_i(double *entries, size_t length)
{
    for (size_t k = 0; k < length; k += 2) {
        entries[length + k] = -entries[k + 1];
        entries[length + k + 1] = entries[k];
    }
}

/* Sets the defect to U Uᵀ - 1, and returns its Frobenius norm. */
static double measure_defect(const fit *work)
{
    const size_t n = work->side;
    pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n, n, n, 1, work->change, n, work->change, n, 0,
             work->defect, n);
    for (size_t i = 0; i < n; i++) {
        work->defect[i * n + i] -= 1;
    }
    double sum = 0;
    for (size_t i = 0; i < n * n; i++) {
        sum += work->defect[i] * work->defect[i];
    }
    return sqrt(sum);
}

/* The Newton-Schulz step U - (U Uᵀ - 1) U / 2 squares the defect on the way to U's polar factor. */
static bool make_orthogonal(const fit *work)
{
    const size_t n = work->side;
    double defect;
    do {
        defect = measure_defect(work);
        if (!(defect < 0.5)) {
            return false;
        }
        memcpy(work->before, work->change, n * n * sizeof(double));
        pbi_gemm(PBI_AS_IS, PBI_AS_IS, n, n, n, -0.5, work->defect, n, work->before, n, 1,
                 work->change, n);
    } while (defect > 1e-8);
    return true;
}

static double deviation_of(const fit *work)
{
    const size_t n = work->side;
    const size_t length = work->length;
    pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n, n, length, 1, work->printed, length, work->own, length,
             0, work->change, n);
    if (!make_orthogonal(work)) {
        return INFINITY;
    }
    pbi_gemm(PBI_AS_IS, PBI_AS_IS, n, length, n, -1, work->change, n, work->own, length, 1,
             work->printed, length);
    double largest = 0;
    for (size_t i = 0; i < n * length; i++) {
        largest = fmax(largest, fabs(work->printed[i]));
    }
    return largest;
}

/* A printed function is Σ (a + ib)·E, with E = (F₀ - iF₁)/√2 for ¹E and (F₀ + iF₁)/√2 for ²E. */
static void express_on_pair(const fit *work, bool is_first_half, const pbi_table_block *block)
{
    const double scale = sqrt(0.5);
    const double signed_scale = is_first_half ? -scale : scale;
    for (size_t row = 0; row < block->rows; row++) {
        for (size_t copy = 0; copy < block->rows; copy++) {
            const double a = work->change[row * work->side + copy];
            const double b = work->change[row * work->side + block->rows + copy];
            const size_t at = row * block->columns + 2 * copy;
            block->real[at] = scale * a;
            block->imaginary[at] = scale * b;
            block->real[at + 1] = -signed_scale * b;
            block->imaginary[at + 1] = signed_scale * a;
        }
    }
}

static pb_status keep_change(const pb_group *group, const fit *work, pbi_table_block *block)
{
    const size_t count = block->rows * block->columns;
    block->real = pbi_alloc(work->side * work->side, sizeof(double));
    if (block->real == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    if (block->columns == block->rows) {
        memcpy(block->real, work->change, count * sizeof(double));
    } else {
        const int irrep = block->complex_irrep;
        block->imaginary = block->real + count;
        express_on_pair(work,
                        pb_complex_irrep_parent(group, irrep + 1) ==
                            pb_complex_irrep_parent(group, irrep),
                        block);
    }
    return PB_OK;
}

pb_status pbi_match_block(const pb_basis *basis, const pbi_printed_block *printed,
                          int complex_irrep, pbi_table_block *block, double *deviation)
{
    const pb_group *group = pb_basis_group(basis);
    const bool is_half = pbi_is_half_of_pair(group, complex_irrep);
    fit work = fit_for(printed, is_half);
    pbi_arena arena = {0};
    lay_out(&work, &arena);
    PBI_TRY(pbi_arena_allocate(&arena));
    lay_out(&work, &arena);
    *block = (pbi_table_block){.degree = printed->degree,
                               .complex_irrep = complex_irrep,
                               .line = printed->line,
                               .rows = printed->rows,
                               .columns = work.side};
    pb_status status =
        pbi_table_entries(basis, printed->degree, complex_irrep, printed->harmonics, work.own);
    if (status == PB_OK) {
        const size_t length = printed->rows * work.length;
        memcpy(work.printed, printed->entries, length * sizeof(double));
        if (is_half) {
            append_times_i(work.printed, length);
            append_times_i(work.own, length);
        }
        *deviation = deviation_of(&work);
        status = *deviation <= PBI_TABLE_TOLERANCE ? keep_change(group, &work, block) : PB_OK;
    }
    pbi_free(arena.base);
    return status;
}
