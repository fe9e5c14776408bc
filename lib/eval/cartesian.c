/* Finds the weights and places of the Cartesian form, by applying the blocks to unit vectors. */
#include "eval/cartesian.h"

#include "eval/blocks.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_FUNCTIONS = 2 * PBI_CARTESIAN_DEGREE + 1
};

/* Of the normalised Legendre function over sin^m θ. Q is 1 there. */
static double value_at_pole(const pbi_recurrence *recurrence, int l, int m)
{
    long double square = 1;
    for (int k = m + 1; k <= l; k++) {
        square *= (2.0L * k + 1) * (k + m) / ((2 * k - 1) * (k - m));
    }
    return (double)(recurrence->orders[m].sectoral * sqrtl(square));
}

/* The signed order of a function's largest coefficient, which tells its block. */
static int main_order(int l, const double *harmonics)
{
    int found = 0;
    for (int m = -l; m <= l; m++) {
        found = fabs(harmonics[l + m]) > fabs(harmonics[l + found]) ? m : found;
    }
    return found;
}

static double *fill_degree(pbi_cartesian *form, const pb_basis *basis,
                           const pbi_recurrence *recurrence, int l, double *weights)
{
    double rows[MOST_FUNCTIONS][MOST_FUNCTIONS];
    int orders[MOST_FUNCTIONS];
    bool is_placed[MOST_FUNCTIONS] = {0};
    for (int i = 0; i <= 2 * l; i++) {
        _Alignas(PBI_CACHE_LINE) char work[(PBI_CARTESIAN_DEGREE + 1) * 2 * PBI_CACHE_LINE];
        double unit[MOST_FUNCTIONS + 1] = {0};
        unit[i] = 1;
        pbi_blocks_single_portable(basis, l, true, unit, rows[i], work);
        orders[i] = main_order(l, rows[i]);
    }
    for (int position = 0; position <= 2 * l; position++) {
        const bool is_sine = position > l;
        const int m = is_sine ? position - l : position;
        int i = 0;
        while (i < 2 * l && (is_placed[i] || (orders[i] < 0) != is_sine ||
                             !pbi_share_block(form->modulus, m, abs(orders[i])))) {
            i++;
        }
        is_placed[i] = true;
        form->places[l * l + position] = (uint8_t)(l * l + i);
        for (int other = is_sine; other <= l; other++) {
            if (pbi_share_block(form->modulus, m, other)) {
                *weights++ =
                    rows[i][is_sine ? l - other : l + other] * value_at_pole(recurrence, l, other);
            }
        }
    }
    return weights;
}

void pbi_fill_cartesian(pbi_cartesian *form, const pb_basis *basis,
                        const pbi_recurrence *recurrence)
{
    const pbi_family family = basis->group->family;
    form->modulus = !pbi_is_polyhedral(family)  ? PBI_LONE_ORDERS
                    : family == PBI_ICOSAHEDRAL ? 5
                                                : 4;
    double *weights = form->weights;
    for (int l = 0; l <= basis->max_degree; l++) {
        weights = fill_degree(form, basis, recurrence, l, weights);
    }
}
