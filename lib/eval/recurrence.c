/* Tabulates the start values and the coefficients of the Legendre recurrence. */
#include "eval/recurrence.h"

#include <math.h>

void pbi_fill_steps(const pbi_recurrence *recurrence, const pb_basis *basis, int degree,
                    int residue_class, double *steps)
{
    const int *orders = basis->residue_classes[residue_class].orders;
    const int count = basis->degrees[degree].n_orders[residue_class];
    const int stride = pbi_steps_stride(count);
    for (int k = 0; k < stride; k++) {
        const pbi_step step = k < count && orders[k] < degree
                                  ? pbi_step_at(recurrence, degree, orders[k])
                                  : (pbi_step){.a = -1, .b = 0, .c = 1};
        steps[k] = step.a;
        steps[stride + k] = step.b;
        steps[2 * stride + k] = step.c;
    }
}

static int tabulated_degrees(const pb_basis *basis)
{
    return (int)pbi_min((size_t)basis->max_degree, PBI_TABULATED_DEGREE) + 1;
}

void pbi_reserve_recurrence(pbi_recurrence *recurrence, pbi_arena *arena, const pb_basis *basis)
{
    const size_t n_degrees = (size_t)basis->max_degree + 1;
    *recurrence = (pbi_recurrence){.last_order = -1};
    recurrence->orders = pbi_arena_take(arena, n_degrees, sizeof *recurrence->orders);
    recurrence->inverse_roots = pbi_arena_take(arena, 2 * n_degrees, sizeof(double));
    recurrence->degree_factors = pbi_arena_take(arena, n_degrees, sizeof(double));
    recurrence->wallis = pbi_arena_take(arena, 2 * n_degrees, sizeof(double));
    recurrence->wallis_roots = pbi_arena_take(arena, 2 * n_degrees, sizeof(double));
    recurrence->degree_roots = pbi_arena_take(arena, n_degrees, sizeof(double));
    recurrence->steps =
        pbi_arena_take(arena, (size_t)tabulated_degrees(basis), sizeof *recurrence->steps);
    for (int l = 0; l < tabulated_degrees(basis); l++) {
        for (int c = 0; c < basis->n_residue_classes; c++) {
            const size_t stride = (size_t)pbi_steps_stride(pbi_count_orders(basis, c, l));
            double *steps = pbi_arena_take(arena, 3 * stride, sizeof *steps);
            if (arena->base != NULL) {
                recurrence->steps[l][c] = steps;
            }
        }
    }
}

static void fill_orders(pbi_recurrence *recurrence, const pb_basis *basis)
{
    /* sectoral² = (2m+1)!!/(2m)!!/(4π), and twice that for m > 0. */
    long double square = 0.5L * M_1_PI;
    for (int m = 0; m <= basis->max_degree; m++) {
        const double sectoral = (double)sqrtl(m == 0 ? square / 2 : square);
        recurrence->orders[m] = (pbi_order){.sectoral = sectoral, .state = -1};
        square *= (2 * m + 3.0L) / (2 * m + 2);
    }
    for (int c = 0; c < basis->n_residue_classes; c++) {
        const pbi_residue_class *residue_class = &basis->residue_classes[c];
        recurrence->first_state[c] = recurrence->n_states;
        for (int k = 0; k < residue_class->count; k++) {
            const int m = residue_class->orders[k];
            recurrence->orders[m].state = recurrence->n_states + k;
            recurrence->orders[m].sine_sign = residue_class->sine_sign[k];
            recurrence->last_order = m > recurrence->last_order ? m : recurrence->last_order;
        }
        recurrence->n_states += pbi_steps_stride(residue_class->count);
    }
}

static void fill_scales(const pbi_recurrence *recurrence, int max_degree)
{
    long double ratios[2] = {1, 1}; /* the latest of even n, and of odd */
    for (int n = 0; n <= 2 * max_degree + 1; n++) {
        ratios[n % 2] *= n < 2 ? 1 : (n - 1.0L) / n;
        recurrence->wallis[n] = (double)ratios[n % 2];
        recurrence->wallis_roots[n] = (double)sqrtl(ratios[n % 2]);
    }
    for (int l = 0; l <= max_degree; l++) {
        recurrence->degree_roots[l] = sqrt(2 * l + 1);
    }
}

void pbi_fill_recurrence(pbi_recurrence *recurrence, const pb_basis *basis)
{
    fill_orders(recurrence, basis);
    fill_scales(recurrence, basis->max_degree);
    recurrence->inverse_roots[0] = 0;
    for (int k = 1; k <= 2 * basis->max_degree + 1; k++) {
        recurrence->inverse_roots[k] = (double)(1 / sqrtl(k));
    }
    recurrence->degree_factors[0] = 0;
    for (int l = 1; l <= basis->max_degree; l++) {
        recurrence->degree_factors[l] = (double)sqrtl((2 * l + 1.0L) / (2 * l - 1));
    }
    for (int l = 0; l < tabulated_degrees(basis); l++) {
        for (int c = 0; c < basis->n_residue_classes; c++) {
            pbi_fill_steps(recurrence, basis, l, c, recurrence->steps[l][c]);
        }
    }
}
