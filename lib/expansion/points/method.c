/* Compares the cost of the direct sum with that of the doubled sphere. */
#include "expansion/points/method.h"

/*
 * In terms of the direct sum, a point of the grid costs 150, and the grid itself as much as
 * L/2 + 700 points. Many sets share the direct sum's recurrence, which is two thirds of its work.
 */
bool pbi_has_many_points(const pbi_alm *alm, size_t n_sets, size_t n_points)
{
    const double n_harmonics = (double)alm->set_size;
    const double direct = n_harmonics * (1 + 2 / (double)n_sets) / 3;
    return (double)n_points * (direct - 150) > n_harmonics * (alm->max_degree / 2.0 + 700);
}
