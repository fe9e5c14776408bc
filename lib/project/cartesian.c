#include "project/cartesian.h"

#include "project/blocks.h"
#include "project/recurrence.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_FUNCTIONS = 2 * PBI_CARTESIAN_DEGREE + 1
};

/* Of the normalised Legendre function over sin^m θ. Q is 1 there. */
static double value_at_pole(const pb_basis *basis, int l, int m)
{
    long double square = 1;
    for (int k = m + 1; k <= l; k++) {
        square *= (2.0L * k + 1) * (k + m) / ((2 * k - 1) * (k - m));
    }
    return (double)(basis->recurrence->orders[m].sectoral * sqrtl(square));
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

static double *fill_degree(const pb_basis *basis, int l, double *weights)
{
    pbi_cartesian *form = basis->cartesian;
    double rows[MOST_FUNCTIONS][MOST_FUNCTIONS];
    int orders[MOST_FUNCTIONS];
    bool is_placed[MOST_FUNCTIONS] = {0};
    for (int i = 0; i <= 2 * l; i++) {
        _Alignas(PBI_CACHE_LINE) char work[(PBI_CARTESIAN_DEGREE + 1) * 2 * PBI_CACHE_LINE];
        double unit[MOST_FUNCTIONS] = {0};
        unit[i] = 1;
        pbi_blocks_single_portable(basis, l, true, unit, rows[i], work);
        orders[i] = main_order(l, rows[i]);
    }
    for (int turn = 0; turn <= 2 * l; turn++) {
        const bool is_sine = turn > l;
        const int m = is_sine ? turn - l : turn;
        int i = 0;
        while (i < 2 * l && (is_placed[i] || (orders[i] < 0) != is_sine ||
                             !pbi_share_block(form->modulus, m, abs(orders[i])))) {
            i++;
        }
        is_placed[i] = true;
        form->places[l * l + turn] = (uint8_t)(l * l + i);
        for (int other = is_sine; other <= l; other++) {
            if (pbi_share_block(form->modulus, m, other)) {
                *weights++ =
                    rows[i][is_sine ? l - other : l + other] * value_at_pole(basis, l, other);
            }
        }
    }
    return weights;
}

void pbi_fill_cartesian(const pb_basis *basis)
{
    const pbi_family family = basis->group->family;
    basis->cartesian->modulus = !pbi_is_polyhedral(family)  ? PBI_LONE_ORDERS
                                : family == PBI_ICOSAHEDRAL ? 5
                                                            : 4;
    double *weights = basis->cartesian->weights;
    for (int l = 0; l <= basis->max_degree; l++) {
        weights = fill_degree(basis, l, weights);
    }
}
