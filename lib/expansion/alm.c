/* Lays out the coefficients a(l,m) by order, and copies them from and to columns of one degree. */
#include "expansion/alm.h"

#include <string.h>

static bool keeps_order(const pb_basis *basis, pbi_orders which, int m)
{
    const bool is_near = (m > 0 && pbi_has_order(basis, m - 1)) ||
                         (m < basis->max_degree && pbi_has_order(basis, m + 1));
    return which == PBI_ALL_ORDERS || pbi_has_order(basis, m) ||
           (which == PBI_NEAR_ORDERS && is_near);
}

int pbi_common_divisor(int a, int b)
{
    while (b != 0) {
        const int remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

static pbi_half_turn half_turn_of(const pb_basis *basis, pbi_orders which)
{
    const pbi_family family = pbi_proper_type(pbi_type_of(basis->group)).family;
    if (basis->irrep != 0 || which != PBI_OWN_ORDERS || family == PBI_CYCLIC) {
        return PBI_NO_HALF_TURN;
    }
    return family == PBI_ICOSAHEDRAL ? PBI_HALF_TURN_Y : PBI_HALF_TURN_X;
}

void pbi_alm_reserve(pbi_alm *alm, pbi_arena *arena, const pb_basis *basis, int max_degree,
                     pbi_orders which, size_t n_sets)
{
    *alm = (pbi_alm){.basis = basis,
                     .half_turn = half_turn_of(basis, which),
                     .max_degree = max_degree,
                     .n_sets = n_sets};
    alm->orders = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *alm->orders);
    alm->origins = pbi_arena_take(arena, (size_t)max_degree + 1, sizeof *alm->origins);
    for (int m = 0; m <= max_degree; m++) {
        if (!keeps_order(basis, which, m)) {
            continue;
        }
        if (arena->base != NULL) {
            alm->orders[alm->n_orders] = m;
            alm->origins[alm->n_orders] =
                (ptrdiff_t)alm->set_size - 2 * (ptrdiff_t)pbi_first_degree(alm, m);
        }
        alm->n_orders++;
        alm->set_size += 2 * (size_t)(max_degree + 1 - pbi_first_degree(alm, m));
        alm->last_order = m;
        alm->order_step = alm->order_step == 1 ? 1 : pbi_common_divisor(m, alm->order_step);
    }
    alm->order_step = alm->order_step > 0 ? alm->order_step : 1;
    alm->values = pbi_arena_take(arena, pbi_mul(n_sets, alm->set_size), sizeof(double));
}

/* Between one set of the alm and its column, whose orders are `stride` apart. */
static inline void copy_degree(bool to_alm, const pbi_alm *alm, size_t set, int degree,
                               double *order_0, ptrdiff_t stride)
{
    double *values = alm->values + set * alm->set_size;
    const int *orders = alm->orders;
    const ptrdiff_t *origins = alm->origins;
    const ptrdiff_t lead = degree + 4 <= alm->max_degree ? 8 : 0;
    for (size_t i = 0, count = alm->n_orders; i < count && orders[i] <= degree; i++) {
        double *pair = values + (origins[i] + 2 * (ptrdiff_t)degree);
        const ptrdiff_t offset = orders[i] * stride;
        /* A degree's orders lie far apart, so each fetches what the next degrees will need. */
        __builtin_prefetch(pair + lead, 0, 2);
        if (to_alm) {
            const double both[2] = {order_0[offset], offset == 0 ? 0 : order_0[-offset]};
            memcpy(pair, both, sizeof both);
        } else {
            /* At order 0 they are one entry, which must end as the cosine's. */
            order_0[-offset] = pair[PBI_SIN];
            order_0[offset] = pair[PBI_COS];
        }
    }
}

static void read_alm(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                     size_t first_set)
{
    const pbi_alm *alm = transfer->in;
    if (degree < alm->basis->min_degree) {
        return;
    }
    if (alm->n_orders <= (size_t)alm->max_degree || columns->n_sets < columns->stride) {
        pbi_columns_clear(columns, degree);
    }
    for (size_t set = 0; set < columns->n_sets; set++) {
        copy_degree(false, alm, first_set + set, degree,
                    pbi_columns_order(columns, degree, 0) + set, (ptrdiff_t)columns->stride);
    }
}

static void write_alm(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                      size_t first_set)
{
    const pbi_alm *alm = transfer->out;
    for (size_t set = 0; set < columns->n_sets && degree >= alm->basis->min_degree; set++) {
        copy_degree(true, alm, first_set + set, degree, pbi_columns_order(columns, degree, 0) + set,
                    (ptrdiff_t)columns->stride);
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
                          .write = write_alm,
                          .out = alm};
}

pbi_transfer pbi_alm_to_coeffs(pbi_alm *alm, double *coeffs, size_t batch_sets, bool rotates)
{
    return (pbi_transfer){.basis = alm->basis,
                          .n_sets = alm->n_sets,
                          .batch_sets = batch_sets,
                          .rotates = rotates,
                          .rotation = pbi_quaternion_inverse(pbi_basis_frame(alm->basis)),
                          .read = read_alm,
                          .in = alm,
                          .write = pbi_write_coeffs,
                          .out = coeffs};
}
