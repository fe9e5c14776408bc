/* f = Σ_m C_m(θ) cos mφ + S_m(θ) sin mφ, with a point in each lane. */
#include "expansion/legendre.h"
#include "expansion/points/direct.h"

enum {
    VECTORS = PBI_BATCH_POINTS / PBI_LANES
};

typedef struct batch {
    pbi_vec sines[VECTORS];
    pbi_vec versines[VECTORS];
    pbi_vec azimuths[VECTORS][2];
    pbi_vec parities[VECTORS][2];
    pbi_vec phases[VECTORS][2];     /* cos mφ and sin mφ */
    pbi_vec factors[2][2][VECTORS]; /* the same, times the sign of even and of odd degrees */
    pbi_vec (*values)[VECTORS];
    pbi_legendre legendre;
} batch;

static void reserve(batch *work, pbi_arena *arena, const pbi_alm *alm, size_t n_vectors)
{
    work->legendre = (pbi_legendre){.alm = alm,
                                    .n_sets = alm->n_sets,
                                    .n_vectors = n_vectors,
                                    .sines = work->sines,
                                    .versines = work->versines,
                                    .row_stride = VECTORS,
                                    .set_stride = VECTORS,
                                    .factors = (const pbi_vec *)work->factors};
    PBI_KERNEL(pbi_legendre_reserve)(&work->legendre, arena);
    work->values = pbi_arena_take(arena, alm->n_sets, sizeof *work->values);
}

static size_t scratch_bytes(const pbi_alm *alm)
{
    batch work;
    pbi_arena arena = {0};
    reserve(&work, &arena, alm, VECTORS);
    return arena.used;
}

static void find_directions(batch *work, const pbi_point_sum *sum, size_t first)
{
    const pb_group *group = sum->alm.basis->group;
    for (size_t v = 0; v < work->legendre.n_vectors; v++) {
        const pbi_points points =
            pbi_load_points(group, sum->xyz, pbi_neighbours(first + v * PBI_LANES, sum->n_points));
        if (pbi_any(points.is_zero)) {
            atomic_store(sum->has_zero_vector, true);
        }
        pbi_direction direction;
        pbi_find_directions(group, points, false, &direction);
        work->sines[v] = direction.sine;
        work->versines[v] = direction.versine;
        for (int i = 0; i < 2; i++) {
            work->azimuths[v][i] = direction.azimuth[i];
            work->parities[v][i] = direction.parity[i];
            work->phases[v][i] = pbi_splat(i == PBI_COS);
        }
    }
}

static void advance_phases(batch *work, int n_steps)
{
    const size_t n_vectors = work->legendre.n_vectors;
    for (int step = 0; step < n_steps; step++) {
        for (size_t v = 0; v < n_vectors; v++) {
            pbi_multiply_phases(work->phases[v], work->azimuths[v]);
        }
    }
    for (size_t v = 0; v < n_vectors; v++) {
        PBI_UNROLL
        for (int i = 0; i < 4; i++) {
            work->factors[i / 2][i % 2][v] = work->parities[v][i / 2] * work->phases[v][i % 2];
        }
    }
}

static void run(const pbi_point_sum *sum, const pbi_alm *alm, size_t first, void *scratch)
{
    const size_t count = pbi_min(PBI_BATCH_POINTS, sum->n_points - first);
    const bool is_adjoint = sum->result == PBI_ADJOINT;
    batch work;
    reserve(&work, &(pbi_arena){.base = scratch}, alm,
            pbi_round_up(pbi_ceil_div(count, PBI_LANES), PBI_LEGENDRE_UNIT));
    find_directions(&work, sum, first);
    memset(work.values, 0, alm->n_sets * sizeof *work.values);
    for (size_t set = 0; set < alm->n_sets && is_adjoint; set++) {
        for (size_t p = 0; p < count; p++) {
            ((double *)work.values[set])[p] = pbi_weighted_value(sum, set, first + p);
        }
    }
    for (size_t i = 0; i < alm->n_orders; i++) {
        advance_phases(&work, alm->orders[i] - work.legendre.order);
        if (is_adjoint) {
            PBI_KERNEL(pbi_legendre_adjoint)(&work.legendre, i, (pbi_vec *)work.values);
        } else {
            PBI_KERNEL(pbi_legendre_synthesize)(&work.legendre, i, (pbi_vec *)work.values);
        }
    }
    const pbi_point_sum out = *sum; /* a copy, which the stores cannot alias */
    for (size_t set = 0; set < alm->n_sets && !is_adjoint; set++) {
        if (out.result == PBI_DOUBLES) {
            memcpy((double *)out.values + set * out.n_points + first, work.values[set],
                   count * sizeof(double));
            continue;
        }
        for (size_t p = 0; p < count; p++) {
            pbi_put_value(&out, set, first + p, ((const double *)work.values[set])[p]);
        }
    }
}

const pbi_direct_kernel PBI_KERNEL(pbi_direct_batch) = {scratch_bytes, run};
