/*
 * The Legendre transform of one order and its adjoint. A batch of latitudes runs the recurrence for
 * a few degrees into a table, and every set uses that table while it is in the first-level cache.
 */
#include "expansion/legendre.h"

#include <math.h>

enum {
    BATCH = 4 * PBI_LEGENDRE_UNIT, /* vectors that advance together, to hide the step's latency */
    TABLE_DEGREES =
        24 /* so many steps leave an underflowed value below 1e-80, even at the last degree */
};

typedef struct batch {
    pbi_vec table[TABLE_DEGREES][BATCH];
    pbi_legendre_state states[BATCH];
    pbi_extended extended[BATCH];
    int first; /* the table's degrees, up to `end` */
    int end;
} batch;

void PBI_KERNEL(pbi_legendre_reserve)(pbi_legendre *transform, pbi_arena *arena)
{
    transform->order = 0;
    transform->powers = pbi_arena_take(arena, transform->n_vectors, sizeof(pbi_powers));
    transform->steps =
        pbi_arena_take(arena, 3 * ((size_t)transform->alm->max_degree + 1), sizeof(double));
    for (size_t v = 0; v < transform->n_vectors && arena->base != NULL; v++) {
        transform->powers[v] = pbi_first_powers();
    }
}

/* The coefficients of pbi_step_by_order() that lead to each degree. */
static void fill_steps(pbi_recurrence recurrence, int m, int max_degree, double *restrict versine_b,
                       double *restrict ab, double *restrict c)
{
    versine_b[m] = ab[m] = 0;
    c[m] = 1;
    for (int l = m + 1; l <= max_degree; l++) {
        const pbi_step step = pbi_step_at(&recurrence, l, m);
        versine_b[l] = pbi_versine_coefficient(l) * step.b;
        ab[l] = step.a * step.b;
        c[l] = step.c;
    }
}

static void go_to_order(pbi_legendre *transform, int m, size_t first_vector)
{
    for (; transform->order < m; transform->order++) {
        for (size_t v = first_vector; v < transform->n_vectors; v++) {
            pbi_multiply_mantissa(&transform->powers[v], transform->sines[v]);
        }
    }
    const int length = transform->alm->max_degree + 1;
    fill_steps(*pbi_recurrence_of(transform->alm->basis), m, length - 1, transform->steps,
               transform->steps + length, transform->steps + 2 * length);
}

PBI_INLINE void fill_table(int width, const pbi_legendre *transform, size_t at, batch *now)
{
    const int length = transform->alm->max_degree + 1;
    pbi_legendre_state states[BATCH];
    pbi_vec versines[BATCH];
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        states[v].legendre = now->states[v].legendre;
        states[v].difference = now->states[v].difference;
        versines[v] = transform->versines[at + v];
    }
    const double *step = transform->steps + now->first;
    for (int i = 0, count = now->end - now->first; i < count; i++) {
        const double constants[3] = {step[i], step[length + i], step[2 * length + i]};
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            pbi_step_by_order(&states[v], versines[v], constants[0], constants[1], constants[2]);
            now->table[i][v] = states[v].legendre;
        }
    }
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        now->states[v].legendre = states[v].legendre;
        now->states[v].difference = states[v].difference;
    }
}

/* Values with an extended exponent count as 0. Returns whether there are others. */
PBI_INLINE bool clear_underflow(int width, batch *now)
{
    pbi_vec least = now->extended[0].exponent;
    for (int v = 1; v < width; v++) {
        least = pbi_smaller(least, now->extended[v].exponent);
    }
    if (pbi_least_lane(least) > 0) {
        return false;
    }
    for (int v = 0; v < width; v++) {
        const pbi_vec kept = 1 - pbi_smaller(now->extended[v].exponent, pbi_splat(1));
        for (int i = 0; i < now->end - now->first; i++) {
            now->table[i][v] *= kept;
        }
    }
    return true;
}

/* A batch's share of four rows, and with `factors` of the one row that they multiply. */
typedef struct rows {
    pbi_vec *sums;
    const pbi_vec *factors;
    size_t stride;
} rows;

/* The rows of cosines and sines for the parity of a degree. */
PBI_INLINE void find_rows(const pbi_vec *four, size_t stride, int degree, pbi_vec *pair[2])
{
    pair[PBI_COS] = (pbi_vec *)four + (size_t)degree % 2 * 2 * stride;
    pair[PBI_SIN] = pair[PBI_COS] + stride;
    PBI_OPAQUE(pair[PBI_COS]);
    PBI_OPAQUE(pair[PBI_SIN]);
}

PBI_INLINE void add_degree(bool is_first, int width, const pbi_vec *line, const double *pair,
                           pbi_vec held[BATCH][2])
{
    PBI_OPAQUE(line);
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        const pbi_vec legendre = pbi_keep(line[v]);
        pbi_add_product(is_first, pbi_splat(pair[PBI_COS]), legendre, &held[v][PBI_COS]);
        pbi_add_product(is_first, pbi_splat(pair[PBI_SIN]), legendre, &held[v][PBI_SIN]);
    }
}

PBI_INLINE void add_degrees(int width, const batch *now, const double *pairs, rows to)
{
    const size_t count = (size_t)(now->end - now->first);
    for (size_t from = 0; from < 2 && from < count; from++) {
        pbi_vec held[BATCH][2];
        add_degree(true, width, now->table[from], pairs + 2 * from, held);
        for (size_t i = from + 2; i < count; i += 2) {
            add_degree(false, width, now->table[i], pairs + 2 * i, held);
        }
        pbi_vec *pair[2];
        find_rows(to.factors != NULL ? to.factors : to.sums, to.stride, now->first + (int)from,
                  pair);
        if (to.factors != NULL) {
            PBI_UNROLL
            for (int v = 0; v < width; v++) {
                to.sums[v] = pbi_fma(held[v][PBI_COS], pair[PBI_COS][v],
                                     pbi_fma(held[v][PBI_SIN], pair[PBI_SIN][v], to.sums[v]));
            }
        } else {
            PBI_UNROLL
            for (int v = 0; v < width; v++) {
                pair[PBI_COS][v] += held[v][PBI_COS];
                pair[PBI_SIN][v] += held[v][PBI_SIN];
            }
        }
    }
}

/* Adds the sum of the lanes of each vector to a number. Some vectors past `count` are read. */
static void add_lane_sums(const pbi_vec *vectors, int count, double *to)
{
    for (int at = 0; at < count; at += PBI_LANES) {
        pbi_vec lanes[PBI_LANES];
        pbi_transpose_lanes(vectors + at, 1, lanes);
        PBI_UNROLL
        for (int i = PBI_LANES - 1; i > 0; i--) {
            lanes[(i - 1) / 2] += lanes[i];
        }
        if (at + PBI_LANES <= count) {
            pbi_store(to + at, pbi_load(to + at) + lanes[0]);
        } else {
            double last[PBI_LANES];
            pbi_store(last, lanes[0]);
            for (int i = 0; i < PBI_LANES && at + i < count; i++) {
                to[at + i] += last[i];
            }
        }
    }
}

PBI_INLINE void add_latitudes(int width, const batch *now, double *pairs, rows in)
{
    const int count = now->end - now->first;
    pbi_vec products[2 * TABLE_DEGREES + PBI_LANES];
    for (int from = 0; from < 2 && from < count; from++) {
        pbi_vec *given[2];
        find_rows(in.factors != NULL ? in.factors : in.sums, in.stride, now->first + from, given);
        pbi_vec held[BATCH][2];
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            held[v][PBI_COS] = given[PBI_COS][v];
            held[v][PBI_SIN] = given[PBI_SIN][v];
        }
        if (in.factors != NULL) {
            PBI_UNROLL
            for (int v = 0; v < width; v++) {
                held[v][PBI_COS] *= in.sums[v];
                held[v][PBI_SIN] *= in.sums[v];
            }
        }
        for (int i = from; i < count; i += 2) {
            const pbi_vec *line = now->table[i];
            PBI_OPAQUE(line);
            pbi_vec pair[2];
            PBI_UNROLL
            for (int v = 0; v < width; v++) {
                const pbi_vec legendre = pbi_keep(line[v]);
                pbi_add_product(v == 0, held[v][PBI_COS], legendre, &pair[PBI_COS]);
                pbi_add_product(v == 0, held[v][PBI_SIN], legendre, &pair[PBI_SIN]);
            }
            products[2 * i] = pair[PBI_COS];
            products[2 * i + 1] = pair[PBI_SIN];
        }
    }
    PBI_UNROLL
    for (int i = 0; i < PBI_LANES - 2; i++) {
        products[2 * count + i] = pbi_splat(0);
    }
    add_lane_sums(products, 2 * count, pairs);
}

/* For `width` vectors from `at` on. */
PBI_INLINE void run_batch(int width, const pbi_legendre *transform, size_t index, size_t at,
                          bool is_adjoint, pbi_vec *sums)
{
    const pbi_alm *alm = transform->alm;
    const int m = transform->order;
    const int lowest = pbi_first_degree(alm, m);
    batch now;
    bool is_extended = false;
    const double sectoral = pbi_recurrence_of(alm->basis)->orders[m].sectoral;
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        const pbi_powers *powers = &transform->powers[at + v];
        now.states[v].legendre = powers->mantissa * sectoral;
        now.states[v].difference = pbi_splat(0);
        is_extended |= powers->is_extended;
    }
    for (int v = 0; v < width && is_extended; v++) {
        now.extended[v] = (pbi_extended){.exponent = transform->powers[at + v].exponent};
    }
    for (now.first = m; now.first <= alm->max_degree; now.first = now.end) {
        const int limit = now.first < lowest ? lowest : alm->max_degree + 1;
        now.end = limit - now.first < TABLE_DEGREES ? limit : now.first + TABLE_DEGREES;
        fill_table(width, transform, at, &now);
        const bool counts = now.first >= lowest && (!is_extended || clear_underflow(width, &now));
        double *pairs = counts ? pbi_alm_at(alm, transform->first_set, index, now.first) : NULL;
        for (size_t set = 0; set < transform->n_sets && counts; set++) {
            const rows of_set = {sums + set * transform->set_stride + at,
                                 transform->factors != NULL ? transform->factors + at : NULL,
                                 transform->row_stride};
            if (is_adjoint) {
                add_latitudes(width, &now, pairs + set * alm->set_size, of_set);
            } else {
                add_degrees(width, &now, pairs + set * alm->set_size, of_set);
            }
        }
        if (is_extended) {
            is_extended = false;
            for (int v = 0; v < width; v++) {
                is_extended |= pbi_rescale(&now.states[v], &now.extended[v]);
            }
        }
    }
}

/*
 * P_l^m falls like J_m(x) past the turning point m = x, where x = (l + ½) sin θ, and is below 1e-18
 * from m = x + 12 ∛m on.
 */
static size_t negligible_vectors(const pbi_legendre *transform, double m)
{
    const double least_sine = (m - 12 * cbrt(m)) / (transform->alm->max_degree + 0.5);
    size_t at = 0;
    while (at < transform->n_vectors &&
           transform->sines[at + PBI_LEGENDRE_UNIT - 1][PBI_LANES - 1] < least_sine) {
        at += PBI_LEGENDRE_UNIT;
    }
    return at;
}

static void run_batches(pbi_legendre *transform, size_t index, bool is_adjoint, pbi_vec *sums)
{
    const int m = transform->alm->orders[index];
    size_t at = transform->ascends ? negligible_vectors(transform, m) : 0;
    go_to_order(transform, m, at);
    while (at < transform->n_vectors) {
        /* A single unit would wait on its own latency, so five make three and two. */
        const size_t left = (transform->n_vectors - at) / PBI_LEGENDRE_UNIT;
        const size_t n_units = left == 5 ? 3 : pbi_min(left, 4);
        PBI_UNROLL
        for (int units = 1; units <= 4; units++) {
            if (n_units == (size_t)units) {
                run_batch(units * PBI_LEGENDRE_UNIT, transform, index, at, is_adjoint, sums);
            }
        }
        at += n_units * PBI_LEGENDRE_UNIT;
    }
}

void PBI_KERNEL(pbi_legendre_synthesize)(pbi_legendre *transform, size_t index, pbi_vec *sums)
{
    run_batches(transform, index, false, sums);
}

void PBI_KERNEL(pbi_legendre_adjoint)(pbi_legendre *transform, size_t index, const pbi_vec *sums)
{
    run_batches(transform, index, true, (pbi_vec *)sums);
}
