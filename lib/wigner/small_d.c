/* The start values and coefficients of the recurrence for Wigner's small d (recurrence.h). */
#include "wigner/small_d.h"

#include <math.h>
#include <string.h>

/*
 * A smaller sin(β/2) counts as 0, since lβ is then lost in rounding. With a larger one, the four
 * steps between two rescalings grow a value by less than 2^400.
 */
#define NEGLIGIBLE_TILT 1e-21L

static size_t stride_at(int degree, int step)
{
    return pbi_odd_stride((size_t)(degree / step) + 1);
}

void pbi_small_d_reserve(pbi_small_d *matrix, pbi_arena *arena, int max_degree, int step,
                         pbi_isa isa)
{
    const size_t entries = ((size_t)(max_degree / step) + 1) * stride_at(max_degree, step);
    *matrix = (pbi_small_d){.isa = isa, .step = step};
    matrix->lower[PBI_COS] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->lower[PBI_SIN] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->rows = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *matrix->rows);
    matrix->starts = pbi_arena_take(arena, 2 * (size_t)max_degree + 1, sizeof *matrix->starts);
}

void pbi_small_d_reserve_unstored(pbi_small_d *matrix, pbi_arena *arena, int max_degree,
                                  pbi_isa isa)
{
    const size_t n_orders = (size_t)max_degree + 1;
    *matrix = (pbi_small_d){.isa = isa, .step = 1, .stride = n_orders + PBI_WIGNER_PADDING};
    matrix->starts = pbi_arena_take(arena, 2 * n_orders, sizeof *matrix->starts);
    matrix->steps = pbi_arena_take(arena, n_orders, sizeof *matrix->steps);
    matrix->vectors = pbi_arena_take(arena, 2 * matrix->stride, sizeof(double));
    matrix->row_sums = pbi_arena_take(arena, 2 * n_orders, PBI_CACHE_LINE);
}

static void keep_in_range(long double *mantissa, int *exponent)
{
    if (*mantissa < PBI_TINY) {
        *mantissa /= PBI_TINY;
        ++*exponent;
    } else if (*exponent > 0 && *mantissa > 1) {
        *mantissa *= PBI_TINY;
        --*exponent;
    }
}

/* starts[l+m] = |d(l,m)| = √C(2l,l+m) cos^(l+m)(β/2) sin^(l-m)(β/2) */
static void fill_starts(struct pbi_wigner_start *starts, int l, pbi_tilt tilt)
{
    long double mantissa = 1;
    int exponent = 0;
    for (int i = 0; i < 2 * l; i++) {
        mantissa *= tilt.cos_half;
        keep_in_range(&mantissa, &exponent);
    }
    const long double tangent = tilt.sin_half / tilt.cos_half;
    for (int m = l; m > -l; m--) {
        starts[l + m] = (struct pbi_wigner_start){(double)mantissa, exponent};
        mantissa *= tangent * sqrtl((long double)(l + m) / (l - m + 1));
        keep_in_range(&mantissa, &exponent);
    }
    starts[0] = (struct pbi_wigner_start){(double)mantissa, exponent};
}

/* Rz(π) alone. */
static void fill_untilted(const pbi_small_d *matrix, size_t side)
{
    for (size_t i = 0; i < side; i++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            double *row = matrix->lower[trig] + i * matrix->stride;
            memset(row, 0, i * sizeof *row);
            row[i] = i * (size_t)matrix->step % 2 == 0 ? 1 : -1;
        }
    }
    matrix->lower[PBI_SIN][0] = 0;
}

void pbi_small_d_fill(pbi_small_d *matrix, int degree, pbi_tilt tilt)
{
    const int side = degree / matrix->step + 1;
    matrix->degree = degree;
    matrix->tilt = tilt;
    if (matrix->lower[PBI_COS] == NULL) {
        return;
    }
    matrix->stride = stride_at(degree, matrix->step);
    if (tilt.sin_half < NEGLIGIBLE_TILT) {
        fill_untilted(matrix, (size_t)side);
        return;
    }

    /* 2/sin β, split so that the high part times an order is exact. */
    const long double slope = 1 / (tilt.sin_half * tilt.cos_half);
    const double slope_high = (float)slope;
    const long double slope_low = slope - slope_high;
    const long double row_low = slope_low - 2 * tilt.sin_half / tilt.cos_half;
    double above = 0;
    for (int m = degree; m > 0; m--) {
        const double e = sqrt((double)(degree + m) * (degree - m + 1));
        matrix->rows[m] =
            (struct pbi_wigner_row){m * slope_high, (double)(m * row_low), above, 1 / e};
        above = e;
    }
    fill_starts(matrix->starts, degree, tilt);

    PBI_PICK_KERNEL(pbi_wigner_columns, matrix->isa)(matrix, slope_high, (double)slope_low);

    /* S(l,0) lacks the √2 of the other orders. */
    matrix->lower[PBI_COS][0] /= 2;
    for (size_t i = 1; i < (size_t)side; i++) {
        matrix->lower[PBI_COS][i * matrix->stride] *= M_SQRT1_2;
    }
}

/* The slope is rounded anew in each row, so its error does not pile up. */
static void fill_steps(const pbi_small_d *matrix)
{
    const int l = matrix->degree;
    const long double slope = 1 / (matrix->tilt.sin_half * matrix->tilt.cos_half);
    const long double offset = -2 * matrix->tilt.sin_half / matrix->tilt.cos_half;
    double scale = 1;
    double above = sqrt(2.0 * l); /* e(m'+1)·scale(m'+1), which is free in the first row */
    for (int m = l; m >= 0; m--) {
        const double gain = scale / above;
        matrix->steps[m] = (struct pbi_wigner_step){
            .slope = (double)(slope * gain),
            .offset = (double)(offset * m * gain),
            .order = m,
            .scale = scale,
            .scaled_in = {scale * matrix->vectors[m], scale * matrix->vectors[matrix->stride + m]}};
        const double e = sqrt((double)(l + m) * (l - m + 1));
        const double below = above / e;
        above = e * scale;
        scale = below;
    }
}

void pbi_small_d_multiply(const pbi_small_d *matrix, double *cosines, double *sines)
{
    const size_t l = (size_t)matrix->degree;
    if (l == 0 || matrix->tilt.sin_half < NEGLIGIBLE_TILT) {
        for (size_t m = 1; m <= l; m += 2) {
            cosines[m] = -cosines[m];
            sines[m - 1] = -sines[m - 1];
        }
        return;
    }
    double *vectors = memset(matrix->vectors, 0, 2 * matrix->stride * sizeof(double));
    memcpy(vectors, cosines, (l + 1) * sizeof *vectors);
    memcpy(vectors + matrix->stride + 1, sines, l * sizeof *vectors);
    vectors[0] *= M_SQRT1_2;
    fill_starts(matrix->starts, matrix->degree, matrix->tilt);
    fill_steps(matrix);
    PBI_PICK_KERNEL(pbi_wigner_product, matrix->isa)(matrix);
    vectors[0] *= M_SQRT1_2;
    memcpy(cosines, vectors, (l + 1) * sizeof *vectors);
    memcpy(sines, vectors + matrix->stride + 1, l * sizeof *vectors);
}
