/* Places the rings of a grid, and runs the two stages of a transform on them. */
#include "expansion/rings.h"

#include "base/constants.h"
#include "base/error.h"
#include "expansion/grid/gauss.h"

#include <math.h>

void pbi_rings_reserve(pbi_rings *rings, pbi_arena *arena, size_t n_theta, size_t n_phi)
{
    const size_t n_north = (n_theta + 1) / 2;
    const size_t stride = pbi_round_up(n_north, PBI_TASK_RINGS);
    *rings = (pbi_rings){.n_theta = n_theta, .n_phi = n_phi, .n_north = n_north, .stride = stride};
    rings->thetas = pbi_arena_take(arena, stride, sizeof(double));
    rings->sines = pbi_arena_take(arena, stride, sizeof(double));
    rings->versines = pbi_arena_take(arena, stride, sizeof(double));
    rings->cosines = pbi_arena_take(arena, stride, sizeof(double));
    rings->cosine_squares = pbi_arena_take(arena, stride, sizeof(double));
    rings->weights = pbi_arena_take(arena, stride, sizeof(double));
    pbi_fft_reserve(&rings->fft, arena, n_phi);
}

/* The padding lies on the equator, and has no weight. */
static void place_ring(const pbi_rings *rings, size_t ring, long double theta, double weight)
{
    const bool is_equator = ring >= rings->n_theta / 2;
    const long double sine = is_equator ? 1 : sinl(theta);
    const long double cosine = is_equator ? 0 : cosl(theta);
    rings->thetas[ring] = (double)theta;
    rings->sines[ring] = (double)sine;
    rings->versines[ring] = (double)(sine * sine / (1 + cosine));
    rings->cosines[ring] = (double)cosine;
    rings->cosine_squares[ring] = (double)(cosine * cosine);
    rings->weights[ring] = ring < rings->n_north ? weight : 0;
}

void pbi_rings_prepare_gauss(const pbi_rings *rings, size_t n_phi)
{
    pbi_gauss_legendre(rings->n_theta, rings->thetas, rings->weights);
    for (size_t ring = rings->stride; ring-- > 0;) {
        const size_t node = pbi_min(ring, rings->n_north - 1);
        place_ring(rings, ring, rings->thetas[node],
                   rings->weights[node] * (2 * M_PI / (double)n_phi));
    }
    pbi_fft_prepare(&rings->fft);
}

void pbi_rings_prepare_equispaced(const pbi_rings *rings)
{
    for (size_t ring = 0; ring < rings->stride; ring++) {
        place_ring(rings, ring, PBI_PI_LONG * ((long double)ring + 0.5L) / rings->n_theta, 1);
    }
    pbi_fft_prepare(&rings->fft);
}

size_t pbi_ring_scratch(const pbi_rings *rings, const pbi_alm *alm)
{
    const size_t folded_rings =
        (PBI_LINE_DOUBLES + 1) * pbi_odd_stride(rings->n_phi) * sizeof(double);
    return pbi_max(PBI_PICK_KERNEL(pbi_order_scratch, alm->basis->isa)(rings, alm),
                   pbi_fft_bytes(&rings->fft) + folded_rings);
}

pb_status pbi_ring_transform_on(pbi_team *team, const pbi_ring_transform *transform)
{
    const pbi_alm *alm = transform->alm;
    pbi_task_fn *const by_order = PBI_PICK_KERNEL(pbi_transform_orders, alm->basis->isa);
    pbi_task_fn *const by_ring = PBI_PICK_KERNEL(pbi_transform_rings, alm->basis->isa);
    void *context = (void *)transform;
    const size_t n_order_tasks =
        pbi_ceil_div(alm->n_orders, PBI_TASK_ORDERS) * pbi_ceil_div(alm->n_sets, PBI_TASK_SETS);
    const size_t n_ring_tasks = alm->n_sets * (transform->rings->stride / PBI_TASK_RINGS);
    if (transform->is_adjoint) {
        PBI_TRY(pbi_team_run(team, n_ring_tasks, by_ring, context));
        return pbi_team_run(team, n_order_tasks, by_order, context);
    }
    PBI_TRY(pbi_team_run(team, n_order_tasks, by_order, context));
    return pbi_team_run(team, n_ring_tasks, by_ring, context);
}
