/*
 * Expansions at scattered points, f(x) = Σ c·F(x), and the adjoint, which runs backward.
 *
 * 1. Apply the blocks, to get coefficients on plain harmonics (expansion/alm.c).
 * 2. Sum those at the points: directly if they are few (direct.c), and else through a grid on the
 *    doubled sphere (doubled.c).
 */
#include "base/check.h"
#include "eval/kernels.h"
#include "expansion/points/direct.h"
#include "expansion/points/doubled.h"
#include "expansion/points/gradient.h"
#include "expansion/points/method.h"

#include <string.h>

/* The sets of a batch share the blocks, and the work on each point. */
enum {
    BATCH_SETS = 8,
    DIRECT_BATCH_SETS = 32
};

typedef struct request {
    const pb_basis *basis;
    size_t n_sets;
    double *coeffs;
    pbi_point_sum sum;
    bool is_direct;
    pbi_direct direct;
    pbi_doubled doubled;
    size_t batch_sets;
} request;

/* A grid interpolates only values, so its gradients come from the angular momentum (gradient.h). */
static bool uses_momentum(const request *call)
{
    return call->sum.result == PBI_GRADIENTS && !call->is_direct;
}

/* The alm's sets for each of the caller's. */
static size_t components(const request *call)
{
    return uses_momentum(call) ? 3 : 1;
}

/* Returns the scratch that the method needs. */
static size_t reserve(request *call, pbi_arena *arena, size_t n_sets)
{
    pbi_alm_reserve(&call->sum.alm, arena, call->basis, call->basis->max_degree,
                    uses_momentum(call) ? PBI_NEAR_ORDERS : PBI_OWN_ORDERS,
                    n_sets * components(call));
    return call->is_direct ? pbi_direct_reserve(&call->direct, arena, &call->sum)
                           : pbi_doubled_reserve(&call->doubled, arena, &call->sum);
}

static pbi_transfer blocks_of(request *call, double *coeffs)
{
    pbi_alm *alm = &call->sum.alm;
    if (call->sum.result == PBI_ADJOINT) {
        return pbi_alm_to_coeffs(alm, coeffs, call->batch_sets, false);
    }
    pbi_transfer blocks = pbi_coeffs_to_alm(coeffs, alm, call->batch_sets, false);
    if (uses_momentum(call)) {
        blocks.n_sets /= 3;
        blocks.write = pbi_write_angular_momentum;
    }
    return blocks;
}

/* The zero vector stands for the mean over the sphere, which only degree 0 has. */
static void visit_zero_vectors(const pbi_point_sum *sum)
{
    const pbi_alm *alm = &sum->alm;
    const bool has_mean = alm->basis->min_degree == 0 && alm->orders[0] == 0;
    const double constant = has_mean ? pbi_recurrence_of(alm->basis)->orders[0].sectoral : 0;
    for (size_t p = 0; p < sum->n_points; p++) {
        const double *x = sum->xyz + 3 * p;
        for (size_t set = 0; set < alm->n_sets && x[0] == 0 && x[1] == 0 && x[2] == 0; set++) {
            double *first = alm->values + set * alm->set_size;
            if (sum->result == PBI_ADJOINT) {
                *first += constant * pbi_weighted_value(sum, set, p);
            } else {
                pbi_put_value(sum, set, p, has_mean ? constant * *first : 0);
            }
        }
    }
}

static pb_status run_chunk(request *call, pbi_team *team, double *coeffs)
{
    const pbi_point_sum *sum = &call->sum;
    const pbi_transfer blocks = blocks_of(call, coeffs);
    if (sum->result != PBI_ADJOINT) {
        PBI_TRY(pbi_transfer_on(team, &blocks));
    }
    PBI_TRY(call->is_direct ? pbi_direct_run(&call->direct, team)
                            : pbi_doubled_run(&call->doubled, team));
    if (atomic_load(sum->has_zero_vector) &&
        (sum->result != PBI_GRADIENTS || uses_momentum(call))) {
        visit_zero_vectors(sum);
    }
    if (uses_momentum(call)) {
        return pbi_finish_gradients(sum, team);
    }
    return sum->result == PBI_ADJOINT ? pbi_transfer_on(team, &blocks) : PB_OK;
}

/* About the multiply-adds of one set, for the blocks and for the method. */
static double operations(const request *call)
{
    const pbi_alm *alm = &call->sum.alm;
    const double blocks = (double)call->basis->size * alm->max_degree;
    if (call->is_direct) {
        return blocks + (double)call->sum.n_points * (double)(alm->set_size + 100);
    }
    return blocks + 2 * pbi_ring_operations(&call->doubled.rings, alm) +
           (double)call->sum.n_points * 2 * PBI_STENCIL_WIDTH * PBI_STENCIL_WIDTH;
}

/* The work space that grows with the sets, for one of them. */
static size_t set_bytes(request *call)
{
    pbi_arena arenas[2] = {0};
    reserve(call, &arenas[0], 0);
    reserve(call, &arenas[1], 1);
    return arenas[1].used - arenas[0].used;
}

static pb_status run(request *call)
{
    pbi_alm_reserve(&call->sum.alm, &(pbi_arena){0}, call->basis, call->basis->max_degree,
                    PBI_OWN_ORDERS, 0);
    call->is_direct = !pbi_has_many_points(&call->sum, call->n_sets);
    const size_t bytes = set_bytes(call);
    const int threads =
        pbi_threads_worth(call->basis->threads, (double)call->n_sets * operations(call));
    /* The points give the threads enough to share, so a chunk is a single batch. */
    call->batch_sets =
        pbi_plan_chunks(call->n_sets, bytes, call->is_direct ? DIRECT_BATCH_SETS : BATCH_SETS, 1)
            .batch_sets;
    pbi_arena arena = {0};
    const size_t scratch = reserve(call, &arena, call->batch_sets);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(call, &arena, call->batch_sets);
    if (!call->is_direct) {
        pbi_doubled_prepare(&call->doubled);
    }

    const pbi_transfer blocks = blocks_of(call, NULL);
    pbi_team *team = NULL;
    pb_status status =
        pbi_team_start(threads, pbi_max(scratch, pbi_transfer_scratch(&blocks)), &team);
    char *values = call->sum.values;
    const size_t values_bytes = call->sum.n_points * (call->sum.result == PBI_GRADIENTS ? 3 : 1) *
                                pbi_element_size(call->sum.result == PBI_FLOATS);
    for (size_t first = 0; first < call->n_sets && status == PB_OK; first += call->batch_sets) {
        call->sum.alm.n_sets = pbi_min(call->batch_sets, call->n_sets - first) * components(call);
        call->sum.values = values + first * values_bytes;
        status = run_chunk(call, team, call->coeffs + first * call->basis->size);
    }
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}

/* Takes checked arguments, and an output of `out_bytes`. */
static pb_status sum_at_points(const pb_basis *basis, size_t n_sets, const double *coeffs,
                               pbi_point_sum sum, size_t out_bytes)
{
    if (out_bytes == 0) {
        return PB_OK;
    }
    if (basis->size == 0 || sum.n_points == 0) {
        memset(sum.result == PBI_ADJOINT ? (void *)coeffs : sum.values, 0, out_bytes);
        return PB_OK;
    }
    atomic_bool has_zero_vector = false;
    sum.has_zero_vector = &has_zero_vector;
    return run(
        &(request){.basis = basis, .n_sets = n_sets, .coeffs = (double *)coeffs, .sum = sum});
}

static pb_status synthesize(const pb_basis *basis, size_t n_sets, const double *coeffs,
                            size_t n_points, const double *xyz, pbi_result result, void *out,
                            size_t out_len)
{
    PBI_REQUIRE(basis);
    const bool gradients = result == PBI_GRADIENTS;
    const size_t length = pbi_mul3(n_sets, n_points, gradients ? 3 : 1);
    PBI_TRY(pbi_check_output(gradients ? "gradients" : "values", out, out_len, length));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, basis->size));
    PBI_TRY(gradients ? pbi_check_gradient_points(n_points, xyz)
                      : pbi_check_input("xyz", "point", xyz, n_points, 3));
    const pbi_point_sum sum = {.result = result, .n_points = n_points, .xyz = xyz, .values = out};
    return sum_at_points(basis, n_sets, coeffs, sum,
                         length * pbi_element_size(result == PBI_FLOATS));
}

pb_status pb_synthesize(const pb_basis *basis, size_t n_sets, const double *coeffs, size_t n_points,
                        const double *xyz, double *values, size_t values_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_DOUBLES, values, values_len);
}

pb_status pb_synthesize_float(const pb_basis *basis, size_t n_sets, const double *coeffs,
                              size_t n_points, const double *xyz, float *values, size_t values_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_FLOATS, values, values_len);
}

pb_status pb_synthesize_gradient(const pb_basis *basis, size_t n_sets, const double *coeffs,
                                 size_t n_points, const double *xyz, double *gradients,
                                 size_t gradients_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_GRADIENTS, gradients,
                      gradients_len);
}

pb_status pb_synthesize_adjoint(const pb_basis *basis, size_t n_sets, const double *values,
                                size_t n_points, const double *xyz, const double *weights,
                                double *coeffs, size_t coeffs_len)
{
    PBI_REQUIRE(basis);
    const size_t length = pbi_mul(n_sets, basis->size);
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, length));
    PBI_TRY(pbi_check_input("values", "set", values, n_sets, n_points));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    PBI_TRY(pbi_check_input("weights", "point", weights, weights == NULL ? 0 : n_points, 1));
    const pbi_point_sum sum = {.result = PBI_ADJOINT,
                               .n_points = n_points,
                               .xyz = xyz,
                               .weights = weights,
                               .values = (double *)values};
    return sum_at_points(basis, n_sets, coeffs, sum, length * sizeof *coeffs);
}
