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

PBI_INLINE void load_vector(const pbi_points_job *job, pbi_lane_points at, batch *points, int v)
{
    const pbi_points given = pbi_load_points(job->terms->basis->group, job->xyz, at);
    const pbi_vec across = pbi_fma(given.xyz[0], given.xyz[0], given.xyz[1] * given.xyz[1]);
    const pbi_vec square = pbi_fma(given.xyz[2], given.xyz[2], across);
    const pbi_vec inverse = 1 / pbi_sqrt(square);
    const pbi_vec x = given.xyz[0] * inverse;
    const pbi_vec y = given.xyz[1] * inverse;
    pbi_vec real = x;
    pbi_vec imaginary = y;
    for (int power = 1; power < job->series->order_step; power++) {
        const pbi_vec next = pbi_fma(real, x, -(imaginary * y));
        imaginary = pbi_fma(real, y, imaginary * x);
        real = next;
    }
    points->w[v] = across / square;
    points->z[v] = given.xyz[2] * inverse;
    points->zeta[v][0] = real;
    points->zeta[v][1] = imaginary;
    points->is_zero[v] = given.is_zero;
}

/* Adds one step's terms, and overwrites p_(k-1) with p_(k+1). */
PBI_INLINE void take_step(unsigned used, const pbi_series_step *step, const pbi_vec w[VECTORS],
                          const pbi_vec current[VECTORS], pbi_vec other[VECTORS],
                          pbi_vec sums[VECTORS][4])
{
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const pbi_vec factor = pbi_fma(pbi_splat(step->slope), w[v], pbi_splat(step->offset));
        other[v] = pbi_fma(factor, current[v], -other[v]);
    }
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

/* One round of Horner's rule: total = total·ζ + (cosine sum - i·sine sum). */
PBI_INLINE void add_weights(unsigned used, const pbi_series_step *step, int count,
                            const batch *points, pbi_vec total[VECTORS][2])
{
    pbi_vec w[VECTORS];
    pbi_vec even[VECTORS];
    pbi_vec odd[VECTORS];
    pbi_vec sums[VECTORS][4];
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const pbi_vec *zeta = points->zeta[v];
        w[v] = points->w[v];
        even[v] = pbi_splat(1);
        odd[v] = sums[v][2] = sums[v][3] = pbi_splat(0);
        /* The imaginary part is kept negated. */
        sums[v][0] = pbi_fma(total[v][0], zeta[0], total[v][1] * zeta[1]);
        sums[v][1] = pbi_fma(total[v][1], zeta[0], -(total[v][0] * zeta[1]));
    }
    for (; count >= 2; count -= 2, step += 2) {
        take_step(used, step, w, even, odd, sums);
        take_step(used, step + 1, w, odd, even, sums);
    }
    if (count > 0) {
        take_step(used, step, w, even, odd, sums);
    }
    PBI_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        total[v][0] = pbi_fma(points->z[v], sums[v][2], sums[v][0]);
        total[v][1] = pbi_fma(points->z[v], sums[v][3], sums[v][1]);
    }
}

/* In a symmetric function, the cosines take one parity of degrees and the sines the other. */
static __attribute__((noinline)) void add_order(unsigned used, const pbi_series_step *steps,
                                                int count, const batch *points,
                                                pbi_vec total[VECTORS][2])
{
    enum {
        EVEN_COSINES = 0x9,
        EVEN_SINES = 0x6,
        ALL = 0xf
    };
    if ((used & ~EVEN_COSINES) == 0) {
        add_weights(EVEN_COSINES, steps, count, points, total);
    } else if ((used & ~EVEN_SINES) == 0) {
        add_weights(EVEN_SINES, steps, count, points, total);
    } else {
        add_weights(ALL, steps, count, points, total);
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    (void)scratch;
    const pbi_series *series = job->series;
    for (; first < end; first += VECTORS * PBI_LANES) {
        batch points;
        for (int v = 0; v < VECTORS; v++) {
            load_vector(job, pbi_neighbours(first + v * PBI_LANES, end), &points, v);
        }
        for (size_t set = 0; set < job->terms->n_sets; set++) {
            const pbi_series_step *steps = series->steps + set * series->starts[series->n_orders];
            pbi_vec total[VECTORS][2] = {{{0}}};
            for (int i = series->n_orders - 1; i >= 0; i--) {
                add_order(series->used[set][i], steps + series->starts[i],
                          series->starts[i + 1] - series->starts[i], &points, total);
            }
            for (int v = 0; v < VECTORS; v++) {
                pbi_store_values(
                    job, set, pbi_neighbours(first + v * PBI_LANES, end),
                    pbi_select(points.is_zero[v], pbi_splat(series->means[set]), total[v][0]));
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_series) = {scratch_bytes, run};
