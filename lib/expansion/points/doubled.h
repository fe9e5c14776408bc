/*
 * The sum at many points, by a non-uniform FFT on the doubled sphere, as in ducc. If θ runs on past
 * the pole down the opposite meridian, an expansion of degree L is a Fourier series of degree L in
 * both θ and φ. So:
 *
 * 1. Transform to equispaced rings, oversampled and deconvolved along φ.
 * 2. Oversample and deconvolve each full circle of meridians, by two FFTs.
 * 3. Interpolate at the points.
 *
 * The adjoint runs backward. If all orders are multiples of n, as for the invariants of a group
 * with an n-fold axis, the grid covers only 1/n of the azimuths.
 */
#ifndef PBI_DOUBLED_H
#define PBI_DOUBLED_H

#include "expansion/points/points.h"
#include "expansion/rings.h"
#include "fourier/scattered.h"

enum {
    PBI_TASK_MERIDIANS = 16,
    PBI_POLAR_ROWS = PBI_STENCIL_WIDTH / 2 /* of the grid, past each pole */
};

typedef struct pbi_doubled {
    const pbi_point_sum *sum;
    pbi_rings rings;
    double *spectra;
    double *order_gains; /* [n_orders] */

    /* The nodes of a full circle lie at θ = (j + ½)·2π/length. */
    pbi_fft coarse;
    pbi_fft fine;
    double (*gains)[2]; /* of the frequencies 0 to L, from the coarse circle to the fine one */
    size_t opposite;    /* the columns from a meridian to its opposite; 0 if both are one column */

    /* The rings of step 1 lie in the first rows, until step 2 replaces them. */
    pbi_scattered grid;
} pbi_doubled;

/* For the sets that the sum's alm has room for. Returns what the team's threads need. */
size_t pbi_doubled_reserve(pbi_doubled *doubled, pbi_arena *arena, const pbi_point_sum *sum);
void pbi_doubled_prepare(pbi_doubled *doubled);

pb_status pbi_doubled_run(pbi_doubled *doubled, pbi_team *team);

/* The `locate` of a pbi_point_source, whose context is a pbi_doubled. */
typedef void pbi_locate_fn(const void *context, size_t first, size_t count, pbi_locations *out);
PBI_DECLARE_KERNELS(pbi_locate_fn, pbi_locate_points);

/* Step 2 or its adjoint, for PBI_TASK_MERIDIANS columns of one set and those opposite. */
typedef void pbi_meridians_fn(const pbi_doubled *doubled, double *nodes, size_t first_column,
                              void *scratch);
PBI_DECLARE_KERNELS(pbi_meridians_fn, pbi_resample_meridians);

#endif
