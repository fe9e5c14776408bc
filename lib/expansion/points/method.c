/*
 * Compares the cost of the direct sum with that of the doubled sphere, for one of the sets. The
 * costs are nanoseconds, fitted to timings with AVX2 to degree 100; only their ratios count.
 */
#include "expansion/points/method.h"

#include "expansion/points/direct.h"

/* Of one point. The sets share the recurrence, and a gradient takes two sums. */
static double direct_cost(const pbi_point_sum *sum, size_t n_sets)
{
    const pbi_alm *alm = &sum->alm;
    const double for_a_term = 0.22 / (double)n_sets + 0.05 * pbi_trig_count(alm);
    const double for_an_order = 2 / (double)n_sets + 0.4;
    const double cost =
        for_a_term * (double)alm->set_size / 2 + for_an_order * (double)alm->n_orders;
    const double factors[] = {
        [PBI_DOUBLES] = 1, [PBI_FLOATS] = 1, [PBI_GRADIENTS] = 2, [PBI_ADJOINT] = 1.2};
    return cost * (pbi_is_low_degree(sum, n_sets) ? 0.45 : factors[sum->result]);
}

bool pbi_has_many_points(const pbi_point_sum *sum, size_t n_sets)
{
    const pbi_alm *alm = &sum->alm;
    double for_a_point = (sum->result == PBI_ADJOINT ? 60 : 35) + 8 / (double)n_sets;
    double for_the_grid = (70 + 0.22 * alm->max_degree) * (double)alm->set_size / 2;
    if (sum->result == PBI_GRADIENTS) {
        /* They take three grids, which have all azimuths and the neighbouring orders. */
        for_a_point *= 3;
        for_the_grid *= alm->order_step > 1 ? 10 : 3;
    }
    for_the_grid += 38000 / (double)n_sets;
    return (double)sum->n_points * (direct_cost(sum, n_sets) - for_a_point) > for_the_grid;
}
