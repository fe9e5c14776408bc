/*
 * f = Σ_m C_m(θ) cos mφ + S_m(θ) sin mφ, with a point in each lane. Its gradient comes from the
 * same sums with ∂/∂θ of C and S, and with ∂/∂φ of the cosine and sine.
 */
#include "eval/gradient.h"
#include "expansion/legendre.h"
#include "expansion/points/direct.h"

enum {
    VECTORS = PBI_BATCH_POINTS / PBI_LANES
};

typedef struct batch {
    pbi_direction directions[VECTORS];
    pbi_vec sines[VECTORS];
    pbi_vec versines[VECTORS];
    pbi_vec phases[VECTORS][2]; /* cos mφ and sin mφ */
    pbi_slots factors[2][VECTORS];
    /* Of each set. For gradients, sin θ times those along φ, and then those along θ. */
    pbi_vec (*values)[VECTORS];
    pbi_legendre legendre;
    bool has_gradients;
} batch;

static batch *reserve(pbi_arena *arena, const pbi_point_sum *sum, const pbi_alm *alm,
                      size_t n_vectors)
{
    batch *work = pbi_arena_take(arena, 1, sizeof *work);
    const bool has_gradients = sum->result == PBI_GRADIENTS;
    void *values = pbi_arena_take(arena, alm->n_sets << has_gradients, sizeof *work->values);
    pbi_legendre legendre = {.alm = alm,
                             .n_sets = alm->n_sets,
                             .is_adjoint = sum->result == PBI_ADJOINT,
                             .n_polar = n_vectors,
                             .n_vectors = n_vectors,
                             .slope_offset = alm->n_sets * VECTORS,
                             .set_stride = VECTORS,
                             .vector_stride = 1};
    PBI_KERNEL(pbi_legendre_reserve)(&legendre, arena);
    if (work != NULL) {
        legendre.sines = work->sines;
        legendre.versines = work->versines;
        legendre.factors = work->factors[0];
        legendre.slope_factors = has_gradients ? work->factors[1] : NULL;
        work->has_gradients = has_gradients;
        work->values = memset(values, 0, (alm->n_sets << has_gradients) * sizeof *work->values);
        work->legendre = legendre;
    }
    return work;
}

static size_t scratch_bytes(const pbi_point_sum *sum)
{
    pbi_arena arena = {0};
    reserve(&arena, sum, &sum->alm, VECTORS);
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
        pbi_find_directions(group, points, work->has_gradients, &work->directions[v]);
        work->sines[v] = work->directions[v].sine;
        work->versines[v] = work->directions[v].versine;
        work->phases[v][PBI_COS] = pbi_splat(1);
        work->phases[v][PBI_SIN] = pbi_splat(0);
    }
}

/* A slot's factor is its cos mφ or sin mφ, times the sign of its degrees at the antipode. */
PBI_INLINE void find_factors(batch *work, int n_trigs, int m)
{
    const size_t n_vectors = work->legendre.n_vectors;
    for (int order = work->legendre.order; order < m; order++) {
        for (size_t v = 0; v < n_vectors; v++) {
            pbi_multiply_phases(work->phases[v], work->directions[v].azimuth);
        }
    }
    const int even_trig = pbi_only_trig(work->legendre.alm, m, 0);
    for (size_t v = 0; v < n_vectors; v++) {
        PBI_UNROLL
        for (int slot = 0; slot < 2 * n_trigs; slot++) {
            const int trig = n_trigs == 2 ? slot % 2 : slot ^ even_trig;
            const pbi_vec sign = work->directions[v].parity[(m + slot / n_trigs) & 1];
            work->factors[work->has_gradients][v][slot] = sign * work->phases[v][trig];
            if (work->has_gradients) {
                work->factors[0][v][slot] =
                    sign * work->phases[v][!trig] * (double)(trig == PBI_COS ? -m : m);
            }
        }
    }
}

static void put_gradients(const batch *work, const pbi_point_sum *sum, size_t first, size_t count)
{
    const size_t n_sets = work->legendre.n_sets;
    for (size_t set = 0; set < n_sets; set++) {
        double *out = (double *)sum->values + 3 * (set * sum->n_points + first);
        for (size_t v = 0; v < work->legendre.n_vectors; v++) {
            const pbi_direction *direction = &work->directions[v];
            const pbi_vec along_phi = work->values[set][v] * direction->inverse_sine;
            const pbi_vec along_theta = work->values[n_sets + set][v] * direction->inverse_sine;
            pbi_vec gradient[3];
            PBI_UNROLL
            for (int axis = 0; axis < 3; axis++) {
                gradient[axis] = pbi_gradient_component(direction, axis, along_theta, along_phi);
            }
            const size_t left = count - v * PBI_LANES;
            double last[3 * PBI_LANES];
            pbi_store_triples(left < PBI_LANES ? last : out + 3 * v * PBI_LANES, gradient);
            if (left < PBI_LANES) {
                memcpy(out + 3 * v * PBI_LANES, last, 3 * left * sizeof *last);
            }
        }
    }
}

static void run_batch(const pbi_point_sum *sum, const pbi_alm *alm, size_t first, size_t count,
                      void *scratch)
{
    const pbi_point_sum own = *sum; /* a copy, which the stores cannot alias */
    batch *work = reserve(&(pbi_arena){.base = scratch}, sum, alm, pbi_ceil_div(count, PBI_LANES));
    find_directions(work, sum, first);
    for (size_t set = 0; set < alm->n_sets && own.result == PBI_ADJOINT; set++) {
        for (size_t p = 0; p < count; p++) {
            ((double *)work->values[set])[p] = pbi_weighted_value(&own, set, first + p);
        }
    }
    for (size_t i = 0; i < alm->n_orders; i++) {
        if (pbi_trig_count(alm) == 2) {
            find_factors(work, 2, alm->orders[i]);
        } else {
            find_factors(work, 1, alm->orders[i]);
        }
        PBI_KERNEL(pbi_legendre_run)(&work->legendre, i, (pbi_vec *)work->values);
    }
    if (work->has_gradients) {
        put_gradients(work, sum, first, count);
    }
    for (size_t set = 0; set < alm->n_sets && own.result <= PBI_FLOATS; set++) {
        pbi_put_values(sum, set, first, count, (const double *)work->values[set]);
    }
}

static void run(const pbi_point_sum *sum, const pbi_alm *alm, size_t first, size_t end,
                void *scratch)
{
    for (; first < end; first += PBI_BATCH_POINTS) {
        run_batch(sum, alm, first, pbi_min(PBI_BATCH_POINTS, end - first), scratch);
    }
}

const pbi_direct_kernel PBI_KERNEL(pbi_direct_general) = {scratch_bytes, run};
