/* Plans the grid on the doubled sphere, and runs the three steps of doubled.h. */
#include "expansion/points/doubled.h"

#include "base/error.h"

#include <math.h>

size_t pbi_doubled_reserve(pbi_doubled *doubled, pbi_arena *arena, const pbi_point_sum *sum)
{
    const pbi_alm *alm = &sum->alm;
    const size_t n_theta = pbi_smooth_length((size_t)alm->max_degree + 1);
    const size_t n_frequencies = 2 * (size_t)(alm->last_order / alm->order_step) + 1;
    const size_t unit = (size_t)2 * PBI_TASK_MERIDIANS;
    const size_t n_phi =
        unit * pbi_smooth_length(pbi_ceil_div(PBI_OVERSAMPLING * n_frequencies, unit));
    doubled->sum = sum;
    doubled->opposite = alm->order_step % 2 == 1 ? n_phi / 2 : 0;
    pbi_rings_reserve(&doubled->rings, arena, n_theta, n_phi);
    doubled->spectra = pbi_arena_take(
        arena, pbi_mul(alm->n_sets, pbi_spectra_size(&doubled->rings, alm)), sizeof(double));
    doubled->order_gains = pbi_arena_take(arena, alm->n_orders, sizeof(double));
    pbi_fft_reserve(&doubled->coarse, arena, 2 * n_theta);
    pbi_fft_reserve(&doubled->fine, arena, 2 * n_theta * PBI_OVERSAMPLING);
    doubled->gains = pbi_arena_take(arena, (size_t)alm->max_degree + 1, sizeof *doubled->gains);
    pbi_scattered_reserve(&doubled->grid, arena, alm->basis->isa, PBI_OVERSAMPLING * n_theta + 1,
                          n_phi, alm->n_sets, sum->n_points);
    const size_t circles = pbi_fft_bytes(&doubled->coarse) + pbi_fft_bytes(&doubled->fine);
    return pbi_max(pbi_max(circles, pbi_ring_scratch(&doubled->rings, alm)),
                   pbi_scattered_scratch(&doubled->grid));
}

void pbi_doubled_prepare(pbi_doubled *doubled)
{
    const pbi_alm *alm = &doubled->sum->alm;
    const pbi_kaiser window = doubled->grid.window;
    pbi_rings_prepare_equispaced(&doubled->rings);
    pbi_fft_prepare(&doubled->coarse);
    pbi_fft_prepare(&doubled->fine);
    pbi_scattered_prepare(&doubled->grid);
    for (size_t i = 0; i < alm->n_orders; i++) {
        doubled->order_gains[i] = pbi_kaiser_deconvolution(
            window, alm->orders[i], (double)doubled->rings.n_phi * alm->order_step);
    }
    for (int k = 0; k <= alm->max_degree; k++) {
        /* The first fine node lies before the first coarse one. */
        double lag[2];
        pbi_root_of_unity((size_t)k * (PBI_OVERSAMPLING - 1), 2 * doubled->fine.length, lag);
        const double gain = pbi_kaiser_deconvolution(window, k, (double)doubled->fine.length) /
                            (double)doubled->coarse.length;
        doubled->gains[k][0] = gain * lag[0];
        doubled->gains[k][1] = -gain * lag[1];
    }
}

static size_t meridian_tasks(const pbi_doubled *doubled)
{
    return (doubled->rings.n_phi - doubled->opposite) / PBI_TASK_MERIDIANS;
}

static void resample_meridians(void *context, size_t task, void *scratch)
{
    const pbi_doubled *doubled = context;
    pbi_meridians_fn *const resample = PBI_PICK_KERNEL(pbi_resample_meridians, doubled->grid.isa);
    const size_t set = task / meridian_tasks(doubled);
    resample(doubled, doubled->grid.nodes + set * doubled->grid.set_stride,
             task % meridian_tasks(doubled) * PBI_TASK_MERIDIANS, scratch);
}

static void exchange_values(const void *context, size_t set, size_t first, size_t count,
                            const uint32_t *points, double *values)
{
    const pbi_point_sum sum = *((const pbi_doubled *)context)->sum;
    if (sum.result == PBI_DOUBLES) {
        double *out = (double *)sum.values + set * sum.n_points + first;
        for (size_t i = 0; i < count; i++) {
            out[points[i]] = values[i];
        }
    } else if (sum.result == PBI_ADJOINT) {
        for (size_t i = 0; i < count; i++) {
            values[i] = pbi_weighted_value(&sum, set, first + points[i]);
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            pbi_put_value(&sum, set, first + points[i], values[i]);
        }
    }
}

pb_status pbi_doubled_run(pbi_doubled *doubled, pbi_team *team)
{
    const pbi_point_sum *sum = doubled->sum;
    const pbi_ring_transform on_rings = {.rings = &doubled->rings,
                                         .alm = &sum->alm,
                                         .is_adjoint = sum->result == PBI_ADJOINT,
                                         .fold = sum->alm.order_step,
                                         .order_gains = doubled->order_gains,
                                         .spectra = doubled->spectra,
                                         .values = doubled->grid.nodes,
                                         .ring_stride = doubled->grid.row_stride,
                                         .set_stride = doubled->grid.set_stride};
    const pbi_point_source points = {.n_points = sum->n_points,
                                     .n_sets = sum->alm.n_sets,
                                     .context = doubled,
                                     .locate =
                                         PBI_PICK_KERNEL(pbi_locate_points, doubled->grid.isa),
                                     .exchange = exchange_values};
    const size_t n_tasks = sum->alm.n_sets * meridian_tasks(doubled);
    if (on_rings.is_adjoint) {
        PBI_TRY(pbi_spread(&doubled->grid, team, &points));
        PBI_TRY(pbi_team_run(team, n_tasks, resample_meridians, doubled));
        return pbi_ring_transform_on(team, &on_rings);
    }
    PBI_TRY(pbi_ring_transform_on(team, &on_rings));
    PBI_TRY(pbi_team_run(team, n_tasks, resample_meridians, doubled));
    return pbi_interpolate(&doubled->grid, team, &points);
}
