/* The stage of expansion/rings.h between the alm and the spectra, with a ring in each lane. */
#include "expansion/legendre.h"
#include "expansion/rings.h"

/*
 * The equatorial form of the recurrence takes the rings with a larger sin θ. There the rounding of
 * cos²θ moves a ring by under 1.2e-16 radians, about as much as the rounding of θ does elsewhere.
 */
static const double POLAR_SINE = 0.24;

static pbi_legendre reserve(const pbi_rings *rings, const pbi_alm *alm, size_t n_sets,
                            pbi_arena *arena)
{
    pbi_legendre legendre = {.alm = alm,
                             .n_sets = n_sets,
                             .n_vectors = pbi_ceil_div(rings->n_north, PBI_LANES),
                             .sines = (const pbi_vec *)rings->sines,
                             .versines = (const pbi_vec *)rings->versines,
                             .cosine_squares = (const pbi_vec *)rings->cosine_squares,
                             .set_stride = pbi_spectra_size(rings, alm) / PBI_LANES,
                             .vector_stride = 2 * (size_t)pbi_trig_count(alm),
                             .slot_stride = 1};
    legendre.factors = pbi_arena_take(arena, legendre.n_vectors, sizeof(pbi_slots));
    PBI_KERNEL(pbi_legendre_reserve)(&legendre, arena);
    return legendre;
}

size_t PBI_KERNEL(pbi_order_scratch)(const pbi_rings *rings, const pbi_alm *alm)
{
    pbi_arena arena = {0};
    reserve(rings, alm, pbi_min(alm->n_sets, PBI_TASK_SETS), &arena);
    return arena.used;
}

static void choose_forms(pbi_legendre *legendre, const pbi_rings *rings)
{
    const int n_trigs = pbi_trig_count(legendre->alm);
    for (size_t v = 0; v < legendre->n_vectors; v++) {
        const bool is_polar = legendre->sines[v][0] < POLAR_SINE;
        legendre->n_polar += is_polar;
        for (int slot = 0; slot < 2 * n_trigs; slot++) {
            legendre->factors[v][slot] = is_polar || slot < n_trigs
                                             ? pbi_splat(1)
                                             : pbi_load(rings->cosines + v * PBI_LANES);
        }
    }
}

/*
 * P_l^m falls like Airy's function past its turning point m = (l + ½) sin θ. It is below 1e-17 of
 * its peak once m is larger than that by 12 ∛(m cos²θ).
 */
static void skip_negligible_rings(pbi_legendre *legendre, double m)
{
    for (; legendre->first_vector < legendre->n_vectors; legendre->first_vector++) {
        const size_t v = legendre->first_vector;
        const double past =
            m - (legendre->alm->max_degree + 0.5) * legendre->sines[v][PBI_LANES - 1];
        if (past * past * past <= 12 * 12 * 12 * m * legendre->cosine_squares[v][PBI_LANES - 1]) {
            return;
        }
    }
}

void PBI_KERNEL(pbi_transform_orders)(void *context, size_t task, void *scratch)
{
    const pbi_ring_transform *transform = context;
    const pbi_alm *alm = transform->alm;
    const size_t n_batches = pbi_ceil_div(alm->n_sets, PBI_TASK_SETS);
    const size_t first = task / n_batches * PBI_TASK_ORDERS;
    const size_t first_set = task % n_batches * PBI_TASK_SETS;
    pbi_legendre legendre =
        reserve(transform->rings, alm, pbi_min(PBI_TASK_SETS, alm->n_sets - first_set),
                &(pbi_arena){.base = scratch});
    legendre.first_set = first_set;
    legendre.is_adjoint = transform->is_adjoint;
    choose_forms(&legendre, transform->rings);
    for (size_t i = first; i < pbi_min(first + PBI_TASK_ORDERS, alm->n_orders); i++) {
        pbi_vec *sums =
            (pbi_vec *)(transform->spectra + i * pbi_order_stride(transform->rings, alm)) +
            first_set * legendre.set_stride;
        const int lowest = pbi_first_degree(alm, alm->orders[i]);
        for (size_t set = 0; set < legendre.n_sets; set++) {
            if (transform->is_adjoint) {
                memset(pbi_alm_at(alm, first_set + set, i, lowest), 0,
                       2 * (size_t)(alm->max_degree + 1 - lowest) * sizeof(double));
            } else {
                /* With a half turn, the next stage reads whole pairs of vectors. */
                memset(sums + set * legendre.set_stride, 0,
                       pbi_round_up(legendre.n_vectors * legendre.vector_stride, 4) * sizeof *sums);
            }
        }
        skip_negligible_rings(&legendre, alm->orders[i]);
        PBI_KERNEL(pbi_legendre_run)(&legendre, i, sums);
    }
}
