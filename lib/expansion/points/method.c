/*
 * Costs are in multiply-adds on one lane. Their constants follow timings of all four methods, to
 * degree 200, with AVX-512 and AVX2; a near tie that goes the wrong way costs little.
 */
#include "expansion/points/method.h"

#include "expansion/points/belts.h"

#include <math.h>

enum {
    CACHED_POINTS = 1 << 18
};

typedef struct workload {
    int max_degree;
    bool is_adjoint;
    double n_sets;
    double n_points;
    double n_order_steps;
    double n_steps;    /* of the recurrence, over all orders */
    double recurrence; /* its cost at one point */
    double sum;        /* the cost of one set's terms at one point */
} workload;

static workload measure(const pb_basis *basis, size_t n_sets, size_t n_points, pbi_result result)
{
    workload work = {.max_degree = basis->max_degree,
                     .is_adjoint = result == PBI_TERMS,
                     .n_sets = (double)n_sets,
                     .n_points = (double)n_points,
                     .n_order_steps = pbi_count_order_steps(basis->recurrence),
                     .sum = 50};
    for (int m = 0; m <= basis->recurrence->last_order; m++) {
        if (pbi_has_order(basis, m)) {
            work.n_steps += basis->max_degree + 1 - m;
            work.sum += 10 + (double)pbi_order_length(basis, m);
        }
    }
    work.recurrence = 750 + 7 * work.n_steps + 8 * basis->recurrence->last_order;
    work.sum *= work.is_adjoint ? 1.7 : 1;
    return work;
}

/* Each method also pays for the spare lanes of its batches. */
static double direct_cost(const workload *work)
{
    return (work->n_points + 64) * (work->recurrence + work->n_sets * work->sum);
}

static double series_cost(const workload *work)
{
    const double point = 400 + work->n_sets * (3 * work->n_steps + 8 * work->n_order_steps);
    return (work->n_points + 32) * point + 400 * work->n_sets * work->n_steps;
}

static double belts_cost(const workload *work, int n_nodes)
{
    const double n_belts = pbi_count_belts(work->max_degree, n_nodes);
    const double n_runs = ceil(work->n_sets / PBI_BELT_SETS);
    const double products = (work->n_order_steps + 2) * (2 * n_nodes + 4);
    const double point = n_runs * (1000 + 15 * n_nodes) +
                         work->n_sets * (300 + products * (work->is_adjoint ? 1.4 : 1.1));
    /* Points and values are reached out of their order, which is slow beyond the caches. */
    const double misses = work->n_points > CACHED_POINTS ? 700 * n_runs + 400 * work->n_sets : 0;
    const double node =
        n_runs * work->recurrence + work->n_sets * (work->sum + 40 * work->n_order_steps);
    return (work->n_points + 24 * n_belts) * (point + misses) + 1.3 * n_belts * n_nodes * node;
}

pbi_method pbi_choose_method(const pb_basis *basis, size_t n_sets, size_t n_points,
                             pbi_result result)
{
    if (result == PBI_GRADIENTS) {
        return PBI_DIRECT;
    }
    const workload work = measure(basis, n_sets, n_points, result);
    const bool has_series = !work.is_adjoint && basis->max_degree <= PBI_SERIES_MAX_DEGREE &&
                            n_sets <= PBI_SERIES_MAX_SETS;
    const double costs[] = {[PBI_DIRECT] = direct_cost(&work),
                            [PBI_SERIES] = has_series ? series_cost(&work) : INFINITY,
                            [PBI_NARROW_BELTS] = belts_cost(&work, PBI_BLOCK_NODES),
                            [PBI_WIDE_BELTS] = belts_cost(&work, PBI_MOST_NODES)};
    pbi_method best = PBI_DIRECT;
    for (pbi_method method = PBI_SERIES; method <= PBI_WIDE_BELTS; method++) {
        best = costs[method] < costs[best] ? method : best;
    }
    return best;
}
