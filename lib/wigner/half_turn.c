/*
 * With A = (-1)^m' d(m',m) and B = (-1)^(m'+m) d(m',-m), the cosines' matrix is A + B and the
 * sines' A - B. Both obey, with e(k) = √((l+k)(l-k+1)) and -m in place of m for B,
 *
 *     e(m') A(m'-1) = 2 ((m'-m)/sin β - m' tan(β/2)) A(m') - e(m'+1) A(m'+1),
 *
 * which is stable from m' = l down to m, since the solution grows or oscillates that way.
 */
#include "wigner/half_turn.h"

#include "base/sizes.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = 8, /* the columns that advance together */
    CHAINS = 2 * WIDTH,
    RESCALE_EVERY = 4
};

/* A value that would underflow is kept as mantissa·TINY^depth, and counts as 0 until depth is 0. */
#define TINY 0x1p-400

/* Below this, lβ is lost in rounding. Above it, four steps grow a value by less than 1/TINY. */
#define NEGLIGIBLE_TILT 1e-21L

struct pbi_wigner_start {
    double mantissa;
    int depth;
};

/* The factor of A(m') is (high - column's high) + (low - column's low); the first part is exact. */
struct pbi_wigner_row {
    double high;
    double low;
    double above;   /* e(m'+1) */
    double inverse; /* 1/e(m') */
};

typedef struct chains {
    double current[CHAINS];
    double previous[CHAINS];
    double high[CHAINS];
    double low[CHAINS];
    double weight[CHAINS]; /* 0 while a value is scaled */
    int depth[CHAINS];
} chains;

static size_t stride_at(int degree, int step)
{
    /* An odd number of cache lines, so that a column spreads over the cache's sets. */
    return pbi_round_up((size_t)(degree / step) + 1, WIDTH) | WIDTH;
}

void pbi_half_turn_reserve(pbi_half_turn *matrix, pbi_arena *arena, int max_degree, int step)
{
    const size_t entries = ((size_t)(max_degree / step) + 1) * stride_at(max_degree, step);
    matrix->step = step;
    matrix->lower[PBI_COS] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->lower[PBI_SIN] = pbi_arena_take(arena, entries, sizeof(double));
    matrix->rows = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *matrix->rows);
    matrix->starts = pbi_arena_take(arena, 2 * (size_t)max_degree + 1, sizeof *matrix->starts);
}

static void keep_in_range(long double *mantissa, int *depth)
{
    if (*mantissa < TINY) {
        *mantissa /= TINY;
        ++*depth;
    } else if (*depth > 0 && *mantissa > 1) {
        *mantissa *= TINY;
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

/* Returns whether any value is still scaled. */
static bool rescale(chains *state)
{
    bool scaled = false;
    for (int i = 0; i < CHAINS; i++) {
        if (state->depth[i] > 0 && fabs(state->current[i]) > 1) {
            state->current[i] *= TINY;
            state->previous[i] *= TINY;
            state->depth[i]--;
        }
        state->weight[i] = state->depth[i] == 0;
        scaled |= state->depth[i] > 0;
    }
    return scaled;
}

static void start_chains(chains *state, const pbi_half_turn *matrix, int first_column,
                         double slope_high, double slope_low)
{
    const int l = matrix->degree;
    *state = (chains){0};
    for (int i = 0; i < CHAINS; i++) {
        const int m = (first_column + i % WIDTH) * matrix->step * (i < WIDTH ? 1 : -1);
        if (m >= -l && m <= l) {
            state->current[i] = matrix->starts[l + m].mantissa * (m > 0 && m % 2 != 0 ? -1 : 1);
            state->depth[i] = matrix->starts[l + m].depth;
            state->high[i] = m * slope_high;
            state->low[i] = m * slope_low;
        }
    }
}

static void advance(chains *restrict state, struct pbi_wigner_row row)
{
    for (int i = 0; i < CHAINS; i++) {
        const double factor = (row.high - state->high[i]) + (row.low - state->low[i]);
        const double next =
            (factor * state->current[i] - row.above * state->previous[i]) * row.inverse;
        state->previous[i] = state->current[i];
        state->current[i] = next;
    }
}

static void write_row(const chains *restrict state, double *restrict cosines,
                      double *restrict sines)
{
    for (int i = 0; i < WIDTH; i++) {
        const double a = state->current[i] * state->weight[i];
        const double b = state->current[WIDTH + i] * state->weight[WIDTH + i];
        cosines[i] = a + b;
        sines[i] = a - b;
    }
}

static void fill_columns(const pbi_half_turn *matrix, int first_column, chains *state)
{
    bool scaled = true;
    int row = matrix->degree / matrix->step;
    for (int order = matrix->degree;; order--) {
        if (scaled && (matrix->degree - order) % RESCALE_EVERY == 0) {
            scaled = rescale(state);
        }
        if (order == row * matrix->step) {
            const size_t at = (size_t)row * matrix->stride + (size_t)first_column;
            write_row(state, matrix->lower[PBI_COS] + at, matrix->lower[PBI_SIN] + at);
            if (row-- == first_column) {
                return;
            }
        }
        advance(state, matrix->rows[order]);
    }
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

    for (int column = 0; column < side; column += WIDTH) {
        chains state;
        start_chains(&state, matrix, column, slope_high, (double)slope_low);
        fill_columns(matrix, column, &state);
    }
    /* S(l,0) lacks the √2 of the other orders. */
    matrix->lower[PBI_COS][0] /= 2;
    for (size_t i = 1; i < (size_t)side; i++) {
        matrix->lower[PBI_COS][i * matrix->stride] *= M_SQRT1_2;
    }
}
