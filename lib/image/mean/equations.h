/*
 * The normal equations of image/mean/accumulate.h as one array of floats. It is a stored format,
 * which doc/formats.md gives: never change it.
 *
 * It has the number of images times the group's order, then B on the box, then the DFT of T with
 * the period 2·side. That is real and even, and is kept for jz ≥ 0 and |j| ≤ side +
 * PBI_MARGIN_NODES.
 */
#ifndef PBI_EQUATIONS_H
#define PBI_EQUATIONS_H

#include "image/mean/planes.h"

#include <math.h>

enum {
    PBI_AT_COUNT,
    PBI_AT_BACKPROJECTION
};

enum {
    /*
     * The nodes past Nyquist that are kept, since fading B and T in real space blurs their spectra.
     */
    PBI_MARGIN_NODES = 3
};

static inline size_t pbi_at_weights(size_t side)
{
    return PBI_AT_BACKPROJECTION + side * side * side;
}

/* The span of x, within a period that is centred on 0, for which x² + y² + z² ≤ square. */
static inline pbi_span pbi_row_in_ball(int period, double square, int y, int z)
{
    const double left = square - (double)y * y - (double)z * z;
    if (left < 0) {
        return (pbi_span){0, 0};
    }
    const int half = (int)sqrt(left);
    const int below = half < period / 2 ? half : period / 2;
    const int above = half < (period - 1) / 2 ? half : (period - 1) / 2;
    return (pbi_span){-below, below + above + 1};
}

/* The nodes of a row of a spectrum that lie within the margin. */
static inline pbi_span pbi_kept_row(int period, int y, int z)
{
    const double radius = period / 2.0 + PBI_MARGIN_NODES;
    return pbi_row_in_ball(period, radius * radius, y, z);
}

/* The rows of such a spectrum, which are [jz][jy + period/2]. */
static inline size_t pbi_count_kept_rows(int period)
{
    return (size_t)(period / 2 + 1) * (size_t)period;
}

static inline size_t pbi_kept_row_index(int period, int y, int z)
{
    return (size_t)z * (size_t)period + (size_t)(y + period / 2);
}

/* Counts their nodes. `middles` gets where each row has jx = 0, unless it is NULL. */
size_t pbi_lay_out_kept_rows(int period, size_t *middles);

#endif
