/* Lays out the coefficients a(l,m) by order, and copies them from and to columns of one degree. */
#include "expansion/alm.h"

static bool keeps_order(const pb_basis *basis, pbi_orders which, int m)
{
    const bool is_near = (m > 0 && pbi_has_order(basis, m - 1)) ||
                         (m < basis->max_degree && pbi_has_order(basis, m + 1));
    return which == PBI_ALL_ORDERS || pbi_has_order(basis, m) ||
           (which == PBI_NEAR_ORDERS && is_near);
}

static int common_divisor(int a, int b)
{
    while (b != 0) {
        const int remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

void pbi_alm_reserve(pbi_alm *alm, pbi_arena *arena, const pb_basis *basis, int max_degree,
                     pbi_orders which, size_t n_sets)
{
    *alm = (pbi_alm){.basis = basis, .max_degree = max_degree, .n_sets = n_sets};
    alm->orders = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *alm->orders);
    alm->starts = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *alm->starts);
    for (int m = 0; m <= max_degree; m++) {
        if (!keeps_order(basis, which, m)) {
            continue;
        }
        if (arena->base != NULL) {
            alm->orders[alm->n_orders] = m;
            alm->starts[alm->n_orders] = alm->set_size;
        }
        alm->n_orders++;
        alm->set_size += 2 * (size_t)(max_degree + 1 - pbi_first_degree(alm, m));
        alm->last_order = m;
        alm->order_step = alm->order_step == 1 ? 1 : common_divisor(m, alm->order_step);
    }
    alm->order_step = alm->order_step > 0 ? alm->order_step : 1;
    alm->values = pbi_arena_take(arena, pbi_mul(n_sets, alm->set_size), sizeof(double));
}

/* A degree's orders lie far apart, so each fetches what the next degrees will need. */
static double *visit(const pbi_alm *alm, size_t set, size_t index, int degree)
{
    double *pair = pbi_alm_at(alm, set, index, degree);
    __builtin_prefetch(pair + (degree + 4 <= alm->max_degree ? 8 : 0), 0, 2);
    return pair;
}

void pbi_read_alm(const pbi_transfer *transfer, pbi_columns *columns, int degree, size_t first_set)
{
    const pbi_alm *alm = transfer->in;
    if (degree < alm->basis->min_degree) {
        return;
    }
    pbi_columns_clear(columns, degree);
    for (size_t set = 0; set < columns->n_sets; set++) {
        for (size_t i = 0; i < alm->n_orders && alm->orders[i] <= degree; i++) {
            const double *pair = visit(alm, first_set + set, i, degree);
            /* At order 0 they are one entry, which must end as the cosine's. */
            pbi_columns_order(columns, degree, -alm->orders[i])[set] = pair[PBI_SIN];
            pbi_columns_order(columns, degree, alm->orders[i])[set] = pair[PBI_COS];
        }
    }
}

void pbi_write_alm(const pbi_transfer *transfer, pbi_columns *columns, int degree, size_t first_set)
{
    const pbi_alm *alm = transfer->out;
    if (degree < alm->basis->min_degree) {
        return;
    }
    for (size_t set = 0; set < columns->n_sets; set++) {
        for (size_t i = 0; i < alm->n_orders && alm->orders[i] <= degree; i++) {
            const int m = alm->orders[i];
            double *pair = visit(alm, first_set + set, i, degree);
            pair[PBI_COS] = pbi_columns_order(columns, degree, m)[set];
            pair[PBI_SIN] = m == 0 ? 0 : pbi_columns_order(columns, degree, -m)[set];
        }
    }
}

pbi_transfer pbi_coeffs_to_alm(const double *coeffs, pbi_alm *alm, size_t batch_sets, bool rotates)
{
    return (pbi_transfer){.basis = alm->basis,
                          .n_sets = alm->n_sets,
                          .batch_sets = batch_sets,
                          .rotates = rotates,
                          .rotation = pbi_basis_frame(alm->basis),
                          .read = pbi_read_coeffs,
                          .in = coeffs,
                          .write = pbi_write_alm,
                          .out = alm};
}

pbi_transfer pbi_alm_to_coeffs(pbi_alm *alm, double *coeffs, size_t batch_sets, bool rotates)
{
    return (pbi_transfer){.basis = alm->basis,
                          .n_sets = alm->n_sets,
                          .batch_sets = batch_sets,
                          .rotates = rotates,
                          .rotation = pbi_quaternion_inverse(pbi_basis_frame(alm->basis)),
                          .read = pbi_read_alm,
                          .in = alm,
                          .write = pbi_write_coeffs,
                          .out = coeffs};
}
