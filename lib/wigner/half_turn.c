/* Prepares the constants and start values of the recurrence in wigner/columns.h. */
#include "wigner/half_turn.h"

#include "wigner/columns.h"

#include <math.h>
#include <string.h>

/* Below this, lβ is lost in rounding. Above it, four steps grow a value by less than 2^400. */
#define NEGLIGIBLE_TILT 1e-21L

static size_t stride_at(int degree, int step)
{
    return pbi_odd_stride((size_t)(degree / step) + 1);
}

void pbi_half_turn_reserve(pbi_half_turn *matrix, pbi_arena *arena, int max_degree, int step,
                           pbi_isa isa)
{
    const size_t entries = ((size_t)(max_degree / step) + 1) * stride_at(max_degree, step);
    matrix->isa = isa;
    matrix->step = step;
    matrix->lower[PBI_COS] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->lower[PBI_SIN] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->rows = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *matrix->rows);
    matrix->starts = pbi_arena_take(arena, 2 * (size_t)max_degree + 1, sizeof *matrix->starts);
}

static void keep_in_range(long double *mantissa, int *depth)
{
    if (*mantissa < PBI_TINY) {
        *mantissa /= PBI_TINY;
        ++*depth;
    } else if (*depth > 0 && *mantissa > 1) {
        *mantissa *= PBI_TINY;
        --*depth;
    }
}

/* starts[l+m] = |d(l,m)| = √C(2l,l+m) cos^(l+m)(β/2) sin^(l-m)(β/2) */
static void fill_starts(struct pbi_wigner_start *starts, int l, pbi_tilt tilt)
{
    long double mantissa = 1;
    int depth = 0;
    for (int i = 0; i < 2 * l; i++) {
        mantissa *= tilt.cos_half;
        keep_in_range(&mantissa, &depth);
    }
    const long double tangent = tilt.sin_half / tilt.cos_half;
    for (int m = l; m > -l; m--) {
        starts[l + m] = (struct pbi_wigner_start){(double)mantissa, depth};
        mantissa *= tangent * sqrtl((long double)(l + m) / (l - m + 1));
        keep_in_range(&mantissa, &depth);
    }
    starts[0] = (struct pbi_wigner_start){(double)mantissa, depth};
}

/* Rz(π) alone. */
static void fill_untilted(const pbi_half_turn *matrix, size_t side)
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

void pbi_half_turn_fill(pbi_half_turn *matrix, int degree, pbi_tilt tilt)
{
    const int side = degree / matrix->step + 1;
    matrix->degree = degree;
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
