/*
 * The values of one expansion of low degree, whose orders are too short to repay a Legendre
 * transform each. With ζ = sin θ e^(iφ) it is a polynomial,
 *
 *     f = Re Σ_m (C_m - i S_m) ζ^m,       C_m, S_m = Σ_l a(l,±m) P_l^m / sin^m θ,
 *
 * so Horner's rule sums the orders, and all of a point's work stays in registers. C and S come from
 * the equatorial recurrence of expansion/legendre.h. That is inexact near the poles, so the few
 * points there are set aside for the general kernel.
 */
#include "expansion/legendre_batch.h"
#include "expansion/points/direct.h"

#include <math.h>

/* Of sin²θ. Above it, the rounding of cos²θ moves a point by under 1e-16 radians. */
static const double POLAR_SQUARE = 0.09;

/* Two degrees of one order. */
typedef struct step {
    double gains[2];
    double coeffs[PBI_MOST_SLOTS];
} step;

typedef struct series {
    const pbi_point_sum *sum;
    int n_powers;                   /* of ζ^order_step */
    int counts[PBI_LOW_DEGREE + 1]; /* the steps of each power; 0 if the basis lacks its order */
    size_t n_polar;                 /* the points that are set aside */
    size_t polar[PBI_BATCH_POINTS];
    void *general_scratch;
    step steps[]; /* from the highest order down */
} series;

static size_t own_bytes(const pbi_alm *alm)
{
    const size_t n_steps = alm->n_orders * ((size_t)alm->max_degree / 2 + 1);
    return pbi_round_up(sizeof(series) + n_steps * sizeof(step), PBI_CACHE_LINE);
}

static size_t scratch_bytes(const pbi_point_sum *sum)
{
    return own_bytes(&sum->alm) + PBI_KERNEL(pbi_direct_general).scratch_bytes(sum);
}

static void fill_steps(series *work, const pbi_alm *alm)
{
    const pbi_recurrence *tables = pbi_recurrence_of(alm->basis);
    step *now = work->steps;
    work->n_powers = alm->last_order / alm->order_step + 1;
    memset(work->counts, 0, (size_t)work->n_powers * sizeof *work->counts);
    for (size_t index = alm->n_orders; index-- > 0;) {
        const int m = alm->orders[index];
        const int count = work->counts[m / alm->order_step] = (alm->max_degree - m) / 2 + 1;
        memset(now, 0, (size_t)count * sizeof *now);
        for (int l = m; l <= alm->max_degree; l++) {
            step *own = &now[(l - m) / 2];
            const int parity = (l - m) % 2;
            own->gains[parity] = (2 * l + 1) * (tables->wallis[l - m] * tables->wallis[l + m]);
            const double scale = pbi_first_value(m) * tables->degree_roots[l] *
                                 (tables->wallis_roots[l - m] * tables->wallis_roots[l + m]);
            for (int trig = PBI_COS; trig <= PBI_SIN && l >= alm->basis->min_degree; trig++) {
                own->coeffs[pbi_trig_count(alm) == 2 ? 2 * parity + trig : parity] +=
                    scale * pbi_alm_at(alm, 0, index, l)[trig];
            }
        }
        now += count;
    }
}

static void sum_polar_points(series *work)
{
    double xyz[PBI_BATCH_POINTS][3];
    double values[PBI_BATCH_POINTS];
    pbi_point_sum gathered = *work->sum;
    for (size_t p = 0; p < work->n_polar; p++) {
        memcpy(xyz[p], gathered.xyz + 3 * work->polar[p], sizeof xyz[p]);
    }
    gathered.result = PBI_DOUBLES;
    gathered.n_points = work->n_polar;
    gathered.xyz = xyz[0];
    gathered.values = values;
    PBI_KERNEL(pbi_direct_general)
        .run(&gathered, &gathered.alm, 0, work->n_polar, work->general_scratch);
    for (size_t p = 0; p < work->n_polar; p++) {
        pbi_put_value(work->sum, 0, work->polar[p], values[p]);
    }
    work->n_polar = 0;
}

/* One vector of points. */
typedef struct position {
    pbi_vec cosine;
    pbi_vec zeta[2]; /* to the power order_step; 0 at the polar points */
    pbi_vec horner[2];
} position;

/* Returns cos²θ, from the smaller of the two squares. The zero vector counts as a pole. */
PBI_INLINE pbi_vec find_position(series *work, pbi_lane_points at, position *out)
{
    const pbi_alm *alm = &work->sum->alm;
    const pbi_points points = pbi_load_points(alm->basis->group, work->sum->xyz, at);
    const pbi_vec *x = points.xyz;
    const pbi_vec across = pbi_fma(x[0], x[0], x[1] * x[1]);
    const pbi_vec square = pbi_fma(x[2], x[2], across);
    const pbi_mask is_high = pbi_less(across, x[2] * x[2]);
    const pbi_vec smaller = pbi_smaller(across, x[2] * x[2]) / square;
    const pbi_mask is_polar = (is_high & pbi_less(smaller, POLAR_SQUARE)) | points.is_zero;
    const pbi_vec inverse = pbi_zero_where(is_polar, 1 / pbi_sqrt(square));
    const pbi_vec zeta[2] = {x[0] * inverse, x[1] * inverse};
    *out = (position){x[2] * inverse, {zeta[0], zeta[1]}, {{0}, {0}}};
    for (int power = 1; power < alm->order_step; power++) {
        pbi_multiply_phases(out->zeta, zeta);
    }
    for (int lane = 0; lane < at.count; lane++) {
        work->polar[work->n_polar] = at.first + (size_t)lane;
        work->n_polar += (size_t)(is_polar[lane] & 1);
    }
    return pbi_select(is_high, 1 - smaller, smaller);
}

/* horner = horner·ζ + C - iS, from the slots of one order. */
PBI_INLINE void add_order(int n_trigs, int even_trig, pbi_vec (*slots)[PBI_BATCH_VECTORS], int v,
                          position *at)
{
    pbi_vec sums[2];
    PBI_UNROLL
    for (int i = 0; i < 2; i++) {
        if (n_trigs == 2) {
            sums[i] = pbi_fma(at->cosine, slots[2 + i][v], slots[i][v]);
        } else if (i == even_trig) {
            sums[i] = slots[0][v];
        } else {
            sums[i] = at->cosine * slots[1][v];
        }
    }
    const pbi_vec real = at->horner[0];
    at->horner[0] = pbi_fma(real, at->zeta[0], pbi_fma(-at->horner[1], at->zeta[1], sums[PBI_COS]));
    at->horner[1] = pbi_fma(real, at->zeta[1], pbi_fma(at->horner[1], at->zeta[0], -sums[PBI_SIN]));
}

PBI_INLINE void sum_orders(int n_trigs, int width, const series *work,
                           const pbi_vec *cosine_squares, position *positions)
{
    const pbi_alm *alm = &work->sum->alm;
    const step *now = work->steps;
    static const step nothing;
    for (int power = work->n_powers - 1; power >= 0; power--) {
        const step *first = work->counts[power] > 0 ? now : &nothing;
        pbi_vec even[PBI_BATCH_VECTORS];
        pbi_vec odd[PBI_BATCH_VECTORS];
        pbi_vec slots[PBI_MOST_SLOTS][PBI_BATCH_VECTORS];
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            even[v] = pbi_splat(1);
            odd[v] = pbi_splat(first->gains[0]);
            PBI_UNROLL
            for (int slot = 0; slot < 2 * n_trigs; slot++) {
                slots[slot][v] =
                    pbi_splat(first->coeffs[slot] * (slot < n_trigs ? 1 : first->gains[0]));
            }
        }
        for (int k = 1; k < work->counts[power]; k++) {
            pbi_step_to_even(width, now[k - 1].gains[1], cosine_squares, odd, even);
            pbi_step_to_odd(width, now[k].gains[0], even, odd);
            PBI_UNROLL
            for (int slot = 0; slot < 2 * n_trigs; slot++) {
                pbi_use_degree(false, width, slot < n_trigs ? even : odd, slots[slot],
                               now[k].coeffs, NULL, (size_t)slot);
            }
        }
        now += work->counts[power];
        const int even_trig = pbi_only_trig(alm, power * alm->order_step, 0);
        PBI_OPAQUE(positions);
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            add_order(n_trigs, even_trig, slots, v, &positions[v]);
        }
    }
}

PBI_INLINE void sum_points(int n_trigs, series *work, size_t first, size_t end)
{
    /* A multiple of every width. Finding so many positions together hides their divisions. */
    enum {
        VECTORS = 12
    };
    const int width = pbi_fused_width(n_trigs);
    const pbi_point_sum sum = *work->sum;
    for (; first < end; first += (size_t)VECTORS * PBI_LANES) {
        const size_t count = pbi_min((size_t)VECTORS * PBI_LANES, end - first);
        const size_t n_vectors = pbi_round_up(pbi_ceil_div(count, PBI_LANES), (size_t)width);
        position positions[VECTORS];
        pbi_vec cosine_squares[VECTORS];
        for (size_t v = 0; v < n_vectors; v++) {
            cosine_squares[v] =
                find_position(work, pbi_neighbours(first + v * PBI_LANES, end), &positions[v]);
        }
        pbi_vec values[VECTORS];
        for (size_t v = 0; v < n_vectors; v++) {
            if (v % (size_t)width == 0) {
                sum_orders(n_trigs, width, work, cosine_squares + v, positions + v);
            }
            values[v] = positions[v].horner[0];
        }
        pbi_put_values(&sum, 0, first, count, (const double *)values);
        if (work->n_polar + (size_t)VECTORS * PBI_LANES > PBI_BATCH_POINTS ||
            (first + count == end && work->n_polar > 0)) {
            sum_polar_points(work);
        }
    }
}

static void run(const pbi_point_sum *sum, const pbi_alm *alm, size_t first, size_t end,
                void *scratch)
{
    series *work = scratch;
    work->sum = sum;
    work->n_polar = 0;
    work->general_scratch = (char *)scratch + own_bytes(alm);
    fill_steps(work, alm);
    if (pbi_trig_count(alm) == 2) {
        sum_points(2, work, first, end);
    } else {
        sum_points(1, work, first, end);
    }
}

const pbi_direct_kernel PBI_KERNEL(pbi_direct_low_degree) = {scratch_bytes, run};
