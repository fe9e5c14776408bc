/*
 * Evaluation at the lowest degrees, with a point in each lane. Here loops and angles would cost
 * more than the arithmetic, so the polynomials of eval/cartesian.h are unrolled.
 */
#include "base/sizes.h"
#include "eval/directions.h"
#include "eval/kernels.h"
#include "eval/tables.h"

enum {
    TOP = PBI_CARTESIAN_DEGREE,
    LEAD = 8 << 10, /* bytes from the rows being written to those prefetched */
    BATCH = 16      /* vectors whose square roots are taken together, to hide their latency */
};

typedef struct unit_vector {
    pbi_vec xyz[3]; /* 0 for the zero vector */
} unit_vector;

static size_t scratch_bytes(const pbi_eval_job *job)
{
    return job->basis->size * sizeof(pbi_vec);
}

PBI_INLINE unit_vector normalize(pbi_points points)
{
    const pbi_vec *x = points.xyz;
    const pbi_vec square = pbi_fma(x[0], x[0], pbi_fma(x[1], x[1], x[2] * x[2]));
    const pbi_vec inverse = pbi_zero_where(points.is_zero, 1 / pbi_sqrt(square));
    return (unit_vector){{x[0] * inverse, x[1] * inverse, x[2] * inverse}};
}

/* The functions of one degree on its cosines or its sines. Returns the weights that follow. */
PBI_INLINE const double *apply_blocks(int modulus, int l, int trig, const pbi_vec *harmonics,
                                      const double *weights, const uint8_t *places, pbi_vec *out)
{
    PBI_UNROLL
    for (int m = 0; m <= TOP; m++) {
        pbi_vec sum = pbi_splat(0);
        bool is_first = true;
        PBI_UNROLL
        for (int other = 0; other <= TOP; other++) {
            if (m >= trig && m <= l && other >= trig && other <= l &&
                pbi_share_block(modulus, m, other)) {
                pbi_add_product(is_first, pbi_splat(*weights++), harmonics[other], &sum);
                is_first = false;
            }
        }
        if (!is_first) {
            out[places[l * l + trig * l + m]] = sum;
        }
    }
    return weights;
}

/* Q(l,m), from the products z^(n-2k)·w^k at [n][k]. */
PBI_INLINE pbi_vec polar_factor(int l, int m, pbi_vec products[TOP + 1][TOP / 2 + 1])
{
    const int n = l - m;
    pbi_vec sum = products[n][0];
    double coefficient = 1;
    PBI_UNROLL
    for (int k = 1; k <= TOP / 2; k++) {
        if (2 * k <= n) {
            coefficient = -coefficient * ((n - 2 * k + 2) * (n - 2 * k + 1)) / (4 * k * (m + k));
            sum = pbi_fma(pbi_splat(coefficient), products[n][k], sum);
        }
    }
    return sum;
}

PBI_INLINE void evaluate(int modulus, const pb_basis *basis, const unit_vector *x, pbi_vec *out)
{
    const int max_degree = basis->max_degree;
    const uint8_t *places = basis->tables->cartesian->places;
    const double *weights = basis->tables->cartesian->weights;
    const pbi_vec z = x->xyz[2];
    pbi_vec powers[TOP + 1][2] = {{pbi_splat(1)}, {x->xyz[0], x->xyz[1]}};
    const pbi_vec w = pbi_fma(x->xyz[0], x->xyz[0], x->xyz[1] * x->xyz[1]);
    pbi_vec products[TOP + 1][TOP / 2 + 1];
    products[0][0] = pbi_splat(1);
    out[0] = pbi_splat(*weights++);
    PBI_UNROLL
    for (int l = 1; l <= TOP; l++) {
        if (l > max_degree) {
            continue;
        }
        if (l > 1) {
            const pbi_vec *last = powers[l - 1];
            powers[l][PBI_COS] = pbi_fma(last[PBI_COS], x->xyz[0], -(last[PBI_SIN] * x->xyz[1]));
            powers[l][PBI_SIN] = pbi_fma(last[PBI_SIN], x->xyz[0], last[PBI_COS] * x->xyz[1]);
        }
        PBI_UNROLL
        for (int k = 0; k <= TOP / 2; k++) {
            if (2 * k < l) {
                products[l][k] = products[l - 1][k] * z;
            } else if (2 * k == l) {
                products[l][k] = products[l - 2][k - 1] * w;
            }
        }
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            pbi_vec harmonics[TOP + 1];
            PBI_UNROLL
            for (int m = 0; m <= TOP; m++) {
                harmonics[m] = polar_factor(l, m < l ? m : l, products) * powers[m][trig];
            }
            weights = apply_blocks(modulus, l, trig, harmonics, weights, places, out);
        }
    }
}

/*
 * An odd square is 1 more than a multiple of 8, so there the constant of degree 0 goes alone. Else
 * the last square of lanes and functions may overlap the one before.
 */
PBI_INLINE void write_rows(bool as_floats, int count, size_t size, const pbi_vec *functions,
                           char *rows)
{
    const size_t row_bytes = size * pbi_element_size(as_floats);
    const double constant = functions[0][0];
    PBI_UNROLL
    for (int lane = 0; lane < PBI_LANES; lane++) {
        if (lane < count && as_floats) {
            *(float *)(rows + lane * row_bytes) = (float)constant;
        } else if (lane < count) {
            *(double *)(rows + lane * row_bytes) = constant;
        }
    }
    for (size_t next = size % 2; next < size; next += PBI_LANES) {
        const size_t first = pbi_min(next, size - PBI_LANES);
        pbi_vec lanes[PBI_LANES];
        pbi_transpose_lanes(functions + first, 1, lanes);
        char *to = rows + first * pbi_element_size(as_floats);
        PBI_UNROLL
        for (size_t at = 0; at < sizeof lanes; at += PBI_CACHE_LINE) {
            PBI_PREFETCH((uintptr_t)rows + LEAD + PBI_LANES * (size_t)(to - rows) + at,
                         PBI_TO_FIRST_LEVEL);
        }
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            if (lane < count && as_floats) {
                const pbi_floats rounded = __builtin_convertvector(lanes[lane], pbi_floats);
                memcpy(to + lane * row_bytes, &rounded, sizeof rounded);
            } else if (lane < count) {
                pbi_store(to + lane * row_bytes, lanes[lane]);
            }
        }
    }
}

static __attribute__((noinline)) void fill_functions(const pb_basis *basis, const unit_vector *x,
                                                     pbi_vec *out)
{
    if (basis->tables->cartesian->modulus == 5) {
        evaluate(5, basis, x, out);
    } else if (basis->tables->cartesian->modulus == 4) {
        evaluate(4, basis, x, out);
    } else {
        evaluate(PBI_LONE_ORDERS, basis, x, out);
    }
}

static void run(const pbi_eval_job *given, void *scratch)
{
    const pbi_eval_job job = *given; /* a copy, which the stores cannot alias */
    const size_t size = job.basis->size;
    const size_t row_bytes = size * pbi_element_size(job.as_floats);
    for (size_t start = 0; start < job.n_points; start += (size_t)BATCH * PBI_LANES) {
        const size_t n_vectors = pbi_min(BATCH, pbi_ceil_div(job.n_points - start, PBI_LANES));
        unit_vector points[BATCH];
        for (size_t v = 0; v < n_vectors; v++) {
            const pbi_lane_points lanes = pbi_neighbours(start + v * PBI_LANES, job.n_points);
            points[v] = normalize(pbi_load_points(job.basis->group, job.xyz, lanes));
        }
        for (size_t v = 0; v < n_vectors; v++) {
            const pbi_lane_points lanes = pbi_neighbours(start + v * PBI_LANES, job.n_points);
            char *rows = (char *)job.values + lanes.first * row_bytes;
            fill_functions(job.basis, &points[v], scratch);
            if (job.as_floats) {
                write_rows(true, lanes.count, size, scratch, rows);
            } else if (lanes.count == PBI_LANES) {
                write_rows(false, PBI_LANES, size, scratch, rows);
            } else {
                write_rows(false, lanes.count, size, scratch, rows);
            }
        }
    }
}

const pbi_eval_kernel PBI_KERNEL(pbi_eval_cartesian) = {scratch_bytes, run};
