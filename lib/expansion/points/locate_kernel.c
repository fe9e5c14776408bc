/*
 * From points to their places on the grid of the doubled sphere.
 *
 * The degree multiplies any error of an angle, and one near π is rounded by 2e-16. So an angle is
 * never formed whole: it is a whole number of nodes, and the arctangent of at most 0.24.
 */
#include "base/constants.h"
#include "eval/directions.h"
#include "expansion/points/doubled.h"

#include <math.h>

enum {
    ARCTAN_COEFFS = 13,
    BATCH = 16 /* vectors; one step on all of them hides the latency of the step before */
};

/* A circle of nodes, in a multiple of 4, and the angles whose tangents are ½ and 1 among them. */
typedef struct circle {
    double n_nodes;
    double per_radian;
    double wholes[2];
    double rests[2];
} circle;

typedef struct position {
    pbi_vec whole;
    pbi_vec rest;
} position;

static circle circle_of(size_t n_nodes)
{
    const long double per_radian = n_nodes / (2 * PBI_PI_LONG);
    const long double places[2] = {atanl(0.5L) * per_radian, n_nodes / 8.0L};
    circle made = {.n_nodes = (double)n_nodes, .per_radian = (double)per_radian};
    for (int i = 0; i < 2; i++) {
        made.wholes[i] = floor((double)places[i]);
        made.rests[i] = (double)(places[i] - made.wholes[i]);
    }
    return made;
}

/* The angle of (x, y) in the upper half plane, on its way to a position. */
typedef struct angle {
    pbi_vec x;
    pbi_vec y;
    pbi_vec tangent; /* of what is left to add to the position */
    position at;
} angle;

PBI_INLINE pbi_vec by_range(const pbi_mask above[2], double middle, double high)
{
    return pbi_select(above[1], pbi_splat(high), pbi_zero_where(~above[0], pbi_splat(middle)));
}

/* -1 where a < b, and else 1. */
PBI_INLINE pbi_vec sign_of_difference(pbi_vec a, pbi_vec b)
{
    return pbi_select(pbi_less(a, b), pbi_splat(-1), pbi_splat(1));
}

/* Mirrors lead to the first octant, and a rotation by the angle of tangent 0, ½ or 1 further. */
PBI_INLINE void reduce(const circle *along, angle *now)
{
    const pbi_vec across = pbi_abs(now->x);
    const pbi_vec low = pbi_smaller(across, now->y);
    const pbi_vec high = pbi_larger(pbi_larger(across, now->y), pbi_splat(0x1p-500));
    const pbi_mask above[2] = {pbi_less(0.236 * high, low), pbi_less(0.72 * high, low)};
    const pbi_vec slope = by_range(above, 0.5, 1);
    const pbi_vec side = sign_of_difference(now->x, pbi_splat(0));
    const pbi_vec sign = side * sign_of_difference(across, now->y);
    const pbi_vec axis =
        pbi_fma(sign + side, pbi_splat(-along->n_nodes / 8), pbi_splat(along->n_nodes / 4));
    now->tangent = sign * pbi_fma(-slope, high, low) / pbi_fma(slope, low, high);
    now->at = (position){pbi_fma(sign, by_range(above, along->wholes[0], along->wholes[1]), axis),
                         sign * by_range(above, along->rests[0], along->rests[1])};
}

PBI_INLINE void add_arctangent(const circle *along, angle *now)
{
    const pbi_vec square = now->tangent * now->tangent;
    pbi_vec series = pbi_splat(1.0 / (2 * ARCTAN_COEFFS - 1));
    PBI_UNROLL
    for (int n = ARCTAN_COEFFS - 2; n > 0; n--) {
        series = pbi_fma(series, -square, pbi_splat(1.0 / (2 * n + 1)));
    }
    const pbi_vec arctangent = pbi_fma(series, -square * now->tangent, now->tangent);
    now->at.rest = pbi_fma(arctangent, pbi_splat(along->per_radian), now->at.rest);
}

typedef struct direction {
    angle theta;
    angle phi; /* of (x, |y|) */
    pbi_vec y;
    pbi_mask is_zero;
} direction;

PBI_INLINE void store_location(const direction *now, double n_columns, size_t p, pbi_locations *out)
{
    /* The rows lie halfway between whole positions, and start PBI_POLAR_ROWS past the pole. */
    const position theta = now->theta.at;
    const pbi_vec nearest = pbi_floor(theta.rest + 0.5);
    pbi_store(out->offsets[0] + p, theta.rest - nearest);
    pbi_store_ints(out->rows + p, pbi_select(now->is_zero, pbi_splat(-1), theta.whole + nearest));

    const pbi_vec sign = sign_of_difference(now->y, pbi_splat(0));
    const position phi = {sign * now->phi.at.whole, sign * now->phi.at.rest};
    const pbi_vec below = pbi_floor(phi.rest);
    const pbi_vec column = phi.whole + below - (PBI_STENCIL_WIDTH / 2.0 - 1);
    pbi_store(out->offsets[1] + p, phi.rest - (below + 0.5));
    pbi_store_ints(out->columns + p,
                   column - n_columns * pbi_floor((column + 0.5) * (1 / n_columns)));
}

void PBI_KERNEL(pbi_locate_points)(const void *context, size_t first, size_t count,
                                   pbi_locations *out)
{
    const pbi_doubled *doubled = context;
    const pbi_point_sum *sum = doubled->sum;
    const circle polar = circle_of(doubled->fine.length);
    const circle azimuthal = circle_of(doubled->rings.n_phi * (size_t)sum->alm.order_step);
    pbi_mask any_zero = {0};
    for (size_t start = 0; start < count; start += (size_t)BATCH * PBI_LANES) {
        const size_t n_vectors = pbi_min(BATCH, pbi_ceil_div(count - start, PBI_LANES));
        direction batch[BATCH];
        for (size_t v = 0; v < n_vectors; v++) {
            const pbi_lane_points lanes =
                pbi_neighbours(first + start + v * PBI_LANES, first + count);
            const pbi_points points = pbi_load_points(sum->alm.basis->group, sum->xyz, lanes);
            const pbi_vec *x = points.xyz;
            batch[v].theta.x = x[2];
            batch[v].theta.y = pbi_sqrt(pbi_fma(x[0], x[0], x[1] * x[1]));
            batch[v].phi.x = x[0];
            batch[v].phi.y = pbi_abs(x[1]);
            batch[v].y = x[1];
            batch[v].is_zero = points.is_zero;
            any_zero |= points.is_zero;
        }
        for (size_t v = 0; v < n_vectors; v++) {
            reduce(&polar, &batch[v].theta);
            reduce(&azimuthal, &batch[v].phi);
        }
        for (size_t v = 0; v < n_vectors; v++) {
            add_arctangent(&polar, &batch[v].theta);
            add_arctangent(&azimuthal, &batch[v].phi);
        }
        for (size_t v = 0; v < n_vectors; v++) {
            store_location(&batch[v], (double)doubled->rings.n_phi, start + v * PBI_LANES, out);
        }
    }
    if (pbi_any(any_zero)) {
        atomic_store(sum->has_zero_vector, true);
    }
}
