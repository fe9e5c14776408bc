#include "project/recurrence.h"

#include <math.h>

void pbi_fill_steps(const pb_basis *basis, int degree, int family, double *steps)
{
    const int *orders = basis->families[family].orders;
    const int count = basis->degrees[degree].n_orders[family];
    const int stride = pbi_steps_stride(count);
    for (int k = 0; k < stride; k++) {
        const pbi_step step = k < count && orders[k] < degree
                                  ? pbi_step_at(basis->recurrence, degree, orders[k])
                                  : (pbi_step){.carry = -1, .gain = 0, .ratio = 1};
        steps[k] = step.carry;
        steps[stride + k] = step.gain;
        steps[2 * stride + k] = step.ratio;
    }
}

static void fill_orders(const pb_basis *basis, pbi_recurrence *recurrence)
{
    /* sectoral² = (2m+1)!!/(2m)!!/(4π), and twice that for m > 0. */
    long double square = 0.5L * M_1_PI;
    for (int m = 0; m <= basis->max_degree; m++) {
        const double sectoral = (double)sqrtl(m == 0 ? square / 2 : square);
        recurrence->orders[m] = (pbi_order){.sectoral = sectoral, .slot = -1};
        square *= (2 * m + 3.0L) / (2 * m + 2);
    }
    recurrence->last_order = -1;
    for (int f = 0; f < basis->n_families; f++) {
        const pbi_order_family *family = &basis->families[f];
        for (int k = 0; k < family->count; k++) {
            const int m = family->orders[k];
            recurrence->orders[m].slot = family->first_slot + k;
            recurrence->orders[m].sine_sign = family->sine_sign[k];
            recurrence->last_order = m > recurrence->last_order ? m : recurrence->last_order;
        }
    }
}

void pbi_fill_recurrence(const pb_basis *basis)
{
    pbi_recurrence *recurrence = basis->recurrence;
    recurrence->max_degree = basis->max_degree;
    fill_orders(basis, recurrence);
    recurrence->inverse_roots[0] = 0;
    for (int k = 1; k <= 2 * basis->max_degree + 1; k++) {
        recurrence->inverse_roots[k] = (double)(1 / sqrtl(k));
    }
    recurrence->degree_gains[0] = 0;
    for (int l = 1; l <= basis->max_degree; l++) {
        recurrence->degree_gains[l] = (double)sqrtl((2 * l + 1.0L) / (2 * l - 1));
    }
    for (int l = 0; l <= basis->max_degree && l <= PBI_TABULATED_DEGREE; l++) {
        for (int f = 0; f < basis->n_families; f++) {
            pbi_fill_steps(basis, l, f, basis->degrees[l].steps[f]);
        }
    }
}
