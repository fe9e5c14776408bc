/*
 * Step 2 of expansion/points/doubled.h. A full circle goes down one meridian and up the opposite
 * one. Neighbouring circles fill the lanes, and the real and imaginary parts, of one FFT.
 */
#include "expansion/points/doubled.h"
#include "fourier/complex_vec.h"

enum {
    ROWS_AHEAD = 12 /* no hardware prefetcher follows so long a stride */
};

/* Two vectors of columns. */
typedef struct meridians {
    double *top;
    size_t stride;
    size_t wrap; /* the first columns come again so much further on; 0 for the others */
} meridians;

PBI_INLINE pbi_complex_vec *row_of(meridians columns, size_t row)
{
    double *at = columns.top + row * columns.stride;
    PBI_UNROLL
    for (size_t byte = 0; byte < sizeof(pbi_complex_vec); byte += PBI_CACHE_LINE) {
        PBI_PREFETCH((uintptr_t)at + ROWS_AHEAD * columns.stride * sizeof *at + byte,
                     PBI_TO_SECOND_LEVEL);
    }
    return (pbi_complex_vec *)at;
}

PBI_INLINE pbi_complex_vec *repeated(meridians columns, pbi_complex_vec *row)
{
    return (pbi_complex_vec *)((double *)row + columns.wrap);
}

/* Keeps the frequencies -L to L of one circle, times their gains, and transforms to the other. */
static void resample(const pbi_doubled *doubled, const pbi_fft *from, pbi_complex_vec *in,
                     const pbi_fft *to, pbi_complex_vec *out)
{
    const double sign = from == &doubled->coarse ? 1 : -1;
    PBI_KERNEL(pbi_fft_run)(from, in);
    memset(out, 0, to->length * sizeof *out);
    for (size_t k = 0; k <= (size_t)doubled->sum->alm.max_degree; k++) {
        const double *gain = doubled->gains[k];
        out[to->places[k]] =
            pbi_complex_times(in[pbi_negative_frequency(k, from->length)], gain[0], sign * gain[1]);
        out[to->places[pbi_negative_frequency(k, to->length)]] =
            pbi_complex_times(in[k], gain[0], -sign * gain[1]);
    }
    PBI_KERNEL(pbi_fft_run)(to, out);
}

/* Between the rows of one side and their nodes on the fine circle. Side 1 runs backward. */
static void visit_rows(const pbi_doubled *doubled, meridians columns, int side,
                       pbi_complex_vec *fine)
{
    const size_t length = doubled->fine.length;
    size_t node = (PBI_POLAR_ROWS * length - PBI_POLAR_ROWS) % length;
    for (size_t row = 0; row < length / 2 + (size_t)2 * PBI_POLAR_ROWS; row++) {
        const size_t j = side == 0 ? node : length - 1 - node;
        pbi_complex_vec *at = row_of(columns, row);
        if (doubled->sum->result != PBI_ADJOINT) {
            *at = fine[j];
            *repeated(columns, at) = fine[j];
        } else {
            pbi_complex_add(&fine[doubled->fine.places[j]], *at);
            if (columns.wrap > 0) {
                pbi_complex_add(&fine[doubled->fine.places[j]], *repeated(columns, at));
            }
        }
        node = node + 1 < length ? node + 1 : 0;
    }
}

static void run_circles(const pbi_doubled *doubled, const meridians sides[2],
                        pbi_complex_vec *coarse, pbi_complex_vec *fine)
{
    const size_t length = doubled->coarse.length;
    const int n_sides = doubled->opposite > 0 ? 2 : 1;
    const bool is_adjoint = doubled->sum->result == PBI_ADJOINT;
    if (is_adjoint) {
        memset(fine, 0, doubled->fine.length * sizeof *fine);
    } else {
        for (size_t ring = 0; ring < length / 2; ring++) {
            coarse[doubled->coarse.places[ring]] = *row_of(sides[0], ring);
            coarse[doubled->coarse.places[length - 1 - ring]] = *row_of(sides[1], ring);
        }
        resample(doubled, &doubled->coarse, coarse, &doubled->fine, fine);
    }
    for (int side = 0; side < n_sides; side++) {
        visit_rows(doubled, sides[side], side, fine);
    }
    if (is_adjoint) {
        resample(doubled, &doubled->fine, fine, &doubled->coarse, coarse);
        for (size_t ring = 0; ring < length / 2; ring++) {
            if (n_sides == 1) {
                pbi_complex_add(&coarse[ring], coarse[length - 1 - ring]);
            } else {
                *row_of(sides[1], ring) = coarse[length - 1 - ring];
            }
            *row_of(sides[0], ring) = coarse[ring];
        }
    }
}

void PBI_KERNEL(pbi_resample_meridians)(const pbi_doubled *doubled, double *nodes,
                                        size_t first_column, void *scratch)
{
    pbi_complex_vec *coarse = scratch;
    const size_t stride = doubled->grid.row_stride;
    for (size_t column = first_column; column < first_column + PBI_TASK_MERIDIANS;
         column += (size_t)2 * PBI_LANES) {
        const meridians sides[2] = {
            {nodes + column, stride, column < PBI_STENCIL_WIDTH ? doubled->rings.n_phi : 0},
            {nodes + column + doubled->opposite, stride, 0}};
        run_circles(doubled, sides, coarse, coarse + pbi_fft_room(&doubled->coarse));
    }
}
