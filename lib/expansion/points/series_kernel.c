#include "expansion/points/store.h"

enum {
    VECTORS = PBI_REGISTERS / 8 /* each takes seven registers in the inner loop */
};

typedef struct batch {
    pbi_vec w[VECTORS];
    pbi_vec z[VECTORS];
    pbi_vec zeta[VECTORS][2]; /* to the power of the order step */
    pbi_mask is_zero[VECTORS];
} batch;

static size_t scratch_bytes(const pbi_points_job *job)
{
    (void)job;
    return 0;
}

/* All vectors take each step together, since one alone would wait on its divisions. */
PBI_INLINE void load_batch(const pbi_points_job *job, size_t first, size_t end, batch *points)
{
    pbi_vec x[VECTORS];
    pbi_vec y[VECTORS];
    for (int v = 0; v < VECTORS; v++) {
        const pbi_points given = pbi_load_points(job->terms->basis->group, job->xyz,
                                                 pbi_neighbours(first + v * PBI_LANES, end));
        const pbi_vec across = pbi_fma(given.xyz[0], given.xyz[0], given.xyz[1] * given.xyz[1]);
        const pbi_vec square = pbi_fma(given.xyz[2], given.xyz[2], across);
        const pbi_vec inverse = 1 / pbi_sqrt(square);
        points->zeta[v][0] = x[v] = given.xyz[0] * inverse;
        points->zeta[v][1] = y[v] = given.xyz[1] * inverse;
        points->w[v] = across / square;
        points->z[v] = given.xyz[2] * inverse;
        points->is_zero[v] = given.is_zero;
    }
    for (int power = 1; power < job->series->order_step; power++) {
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            const pbi_vec real = points->zeta[v][0];
            const pbi_vec imaginary = points->zeta[v][1];
            points->zeta[v][0] = pbi_fma(real, x[v], -(imaginary * y[v]));
            points->zeta[v][1] = pbi_fma(real, y[v], imaginary * x[v]);
        }
    }
}

PBI_INLINE pbi_vec factor_of(const pbi_series_step *step, pbi_vec w)
{
    return pbi_fma(pbi_splat(step->slope), w, pbi_splat(step->offset));
}

PBI_INLINE void add_terms(unsigned used, const pbi_series_step *step,
                          const pbi_vec current[VECTORS], pbi_vec sums[VECTORS][4])
{
    PBI_UNROLL
    for (int i = 0; i < 4; i++) {
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            if (used >> i & 1) {
                sums[v][i] =
                    pbi_fma(pbi_splat(step->weights[i / 2][i % 2]), current[v], sums[v][i]);
            }
        }
    }
}

/* Overwrites p_(k-1) with p_(k+1), and adds the terms of that. */
PBI_INLINE void take_step(unsigned used, const pbi_series_step *step, const pbi_vec w[VECTORS],
                          const pbi_vec current[VECTORS], pbi_vec other[VECTORS],
                          pbi_vec sums[VECTORS][4])
{
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        other[v] = pbi_fma(factor_of(step, w[v]), current[v], -other[v]);
    }
    add_terms(used, step + 1, other, sums);
}

/* The terms from p_1 on, for `count` ≥ 2. */
PBI_INLINE void add_later_terms(unsigned used, const pbi_series_step *step, int count,
                                const pbi_vec w[VECTORS], pbi_vec sums[VECTORS][4])
{
    const pbi_series_step *last = step + count - 1;
    pbi_vec even[VECTORS];
    pbi_vec odd[VECTORS];
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        even[v] = pbi_splat(1);
        odd[v] = factor_of(step, w[v]);
    }
    add_terms(used, ++step, odd, sums);
    for (; last - step >= 2; step += 2) {
        take_step(used, step, w, odd, even, sums);
        take_step(used, step + 1, w, even, odd, sums);
    }
    if (step != last) {
        take_step(used, step, w, odd, even, sums);
    }
}

/* One round of Horner's rule: total = total·ζ + (cosine sum - i·sine sum). */
PBI_INLINE void add_order(unsigned used, const pbi_series_step *step, int count,
                          const batch *points, pbi_vec total[VECTORS][2])
{
    static const pbi_series_step nothing;
    const pbi_series_step *first = count > 0 ? step : &nothing;
    pbi_vec sums[VECTORS][4];
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        /* The imaginary part is kept negated. */
        const pbi_vec *zeta = points->zeta[v];
        sums[v][0] = pbi_fma(total[v][0], zeta[0],
                             pbi_fma(total[v][1], zeta[1], pbi_splat(first->weights[0][PBI_COS])));
        sums[v][1] = pbi_fma(total[v][1], zeta[0],
                             pbi_fma(-total[v][0], zeta[1], pbi_splat(first->weights[0][PBI_SIN])));
        sums[v][2] = pbi_splat(first->weights[1][PBI_COS]);
        sums[v][3] = pbi_splat(first->weights[1][PBI_SIN]);
    }
    if (count > 1) {
        add_later_terms(used, step, count, points->w, sums);
    }
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        total[v][0] = pbi_fma(points->z[v], sums[v][2], sums[v][0]);
        total[v][1] = pbi_fma(points->z[v], sums[v][3], sums[v][1]);
    }
}

PBI_INLINE void add_orders(bool symmetric, const pbi_series *series, size_t set,
                           const batch *points, pbi_vec values[VECTORS])
{
    const pbi_series_step *steps = series->steps + set * series->starts[series->n_orders];
    pbi_vec total[VECTORS][2] = {{{0}}};
    for (int i = series->n_orders - 1; i >= 0; i--) {
        const unsigned used = series->used[set][i];
        const int count = series->starts[i + 1] - series->starts[i];
        if (symmetric && (used & ~PBI_EVEN_COSINES) == 0) {
            add_order(PBI_EVEN_COSINES, steps + series->starts[i], count, points, total);
        } else if (symmetric) {
            add_order(PBI_EVEN_SINES, steps + series->starts[i], count, points, total);
        } else {
            add_order(PBI_ALL_WEIGHTS, steps + series->starts[i], count, points, total);
        }
    }
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        values[v] = pbi_select(points->is_zero[v], pbi_splat(series->means[set]), total[v][0]);
    }
}

static __attribute__((noinline)) void sum_set(const pbi_series *series, size_t set,
                                              const batch *points, pbi_vec values[VECTORS])
{
    if (series->is_symmetric[set]) {
        add_orders(true, series, set, points, values);
    } else {
        add_orders(false, series, set, points, values);
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    (void)scratch;
    const pbi_series *series = job->series;
    for (; first < end; first += VECTORS * PBI_LANES) {
        batch points;
        load_batch(job, first, end, &points);
        for (size_t set = 0; set < job->terms->n_sets; set++) {
            pbi_vec values[VECTORS];
            sum_set(series, set, &points, values);
            for (int v = 0; v < VECTORS; v++) {
                pbi_store_values(job, set, pbi_neighbours(first + v * PBI_LANES, end), values[v]);
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_series) = {scratch_bytes, run};
