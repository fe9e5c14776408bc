/* From points of any length to directions in the standard frame. For kernel sources alone. */
#ifndef PBI_DIRECTIONS_H
#define PBI_DIRECTIONS_H

#include "base/simd.h"
#include "group/group.h"

/* The points in one vector. */
typedef struct pbi_lane_points {
    size_t first;
    int count;
} pbi_lane_points;

/* The neighbours from `first` on that lie before `end`; perhaps none. */
PBI_INLINE pbi_lane_points pbi_neighbours(size_t first, size_t end)
{
    const size_t left = first < end ? end - first : 0;
    return (pbi_lane_points){first, left < PBI_LANES ? (int)left : PBI_LANES};
}

typedef struct pbi_points {
    pbi_vec xyz[3]; /* in the standard frame, times `scale`; +z in place of the zero vector */
    pbi_vec scale;  /* a power of 2 that makes squaring safe */
    pbi_mask is_zero;
} pbi_points;

PBI_INLINE pbi_points pbi_standard_points(const pb_group *group, pbi_vec given[3])
{
    const pbi_vec largest =
        pbi_larger(pbi_larger(pbi_abs(given[0]), pbi_abs(given[1])), pbi_abs(given[2]));
    const pbi_vec bounded =
        pbi_smaller(pbi_larger(largest, pbi_splat(0x1p-1000)), pbi_splat(0x1p1000));
    const int64_t exponent_one = INT64_C(1) << 52;
    pbi_points points = {
        .scale = (pbi_vec)(2046 * exponent_one - ((pbi_mask)bounded & 2047 * exponent_one)),
        .is_zero = ~pbi_less(0, largest)};
    PBI_UNROLL
    for (int i = 0; i < 3; i++) {
        given[i] *= points.scale;
    }
    given[2] = pbi_select(points.is_zero, pbi_splat(1), given[2]);
    const double *q = group->frame;
    PBI_UNROLL
    for (int i = 0; i < 3; i++) {
        points.xyz[i] = group->is_rotated
                            ? pbi_fma(given[0], pbi_splat(q[i]),
                                      pbi_fma(given[1], pbi_splat(q[3 + i]), given[2] * q[6 + i]))
                            : given[i];
    }
    return points;
}

/* Spare lanes get +x, which needs no special care. */
PBI_INLINE pbi_points pbi_load_points(const pb_group *group, const double *xyz, pbi_lane_points at)
{
    double padded[3 * PBI_LANES];
    if (at.count < PBI_LANES) {
        for (int i = 0; i < 3 * PBI_LANES; i++) {
            padded[i] = i < 3 * at.count ? xyz[3 * at.first + i] : i % 3 == 0;
        }
    }
    pbi_vec given[3];
    pbi_load_triples(at.count < PBI_LANES ? padded : xyz + 3 * at.first, given);
    return pbi_standard_points(group, given);
}

/* One point in every lane. */
PBI_INLINE pbi_points pbi_splat_point(const pb_group *group, const double xyz[3])
{
    pbi_vec given[3] = {pbi_splat(xyz[0]), pbi_splat(xyz[1]), pbi_splat(xyz[2])};
    return pbi_standard_points(group, given);
}

/* A southern point is replaced by its antipode, so that θ ≤ π/2. */
typedef struct pbi_direction {
    pbi_vec sine;
    pbi_vec versine; /* 1 - cos θ */
    pbi_vec azimuth[2];
    pbi_vec parity[2]; /* the factor of even and of odd degrees above 0; 0 for the zero vector */
    /* For gradients: the unit vectors along θ and φ, in the caller's frame, over ±|x|. */
    pbi_vec tangents[2][3];
    pbi_vec inverse_sine;
} pbi_direction;

PBI_INLINE void pbi_find_tangents(const pb_group *group, pbi_vec factor, pbi_direction *to)
{
    const pbi_vec cosine = 1 - to->versine;
    const pbi_vec standard[2][3] = {{cosine * to->azimuth[0], cosine * to->azimuth[1], -to->sine},
                                    {-to->azimuth[1], to->azimuth[0], pbi_splat(0)}};
    for (int t = 0; t < 2; t++) {
        for (int i = 0; i < 3; i++) {
            const double *row = group->frame + 3 * i;
            to->tangents[t][i] = factor * (row[0] * standard[t][0] + row[1] * standard[t][1] +
                                           row[2] * standard[t][2]);
        }
    }
}

PBI_INLINE void pbi_find_directions(const pb_group *group, pbi_points points, bool for_gradients,
                                    pbi_direction *to)
{
    const pbi_vec side = pbi_select(pbi_less(points.xyz[2], 0), pbi_splat(-1), pbi_splat(1));
    const pbi_vec z = side * points.xyz[2];
    pbi_vec across_squared = pbi_fma(points.xyz[0], points.xyz[0], points.xyz[1] * points.xyz[1]);
    const pbi_vec length = pbi_sqrt(pbi_fma(z, z, across_squared));

    /* Gradients divide by sin θ, so they move a pole by 1e-30, far less than rounding does. */
    const pbi_vec least = length * (for_gradients ? 0x1p-100 : 0x1p-350);
    const pbi_mask at_pole = pbi_less(across_squared, least * least);
    across_squared = pbi_select(at_pole, least * least, across_squared);
    const pbi_vec across = pbi_sqrt(across_squared);
    to->azimuth[0] = pbi_select(at_pole, pbi_splat(1), side * points.xyz[0] / across);
    to->azimuth[1] = pbi_zero_where(at_pole, side * points.xyz[1] / across);
    to->sine = across / length;
    to->versine = across_squared / (length * (length + z));
    to->parity[0] = pbi_zero_where(points.is_zero, pbi_splat(1));
    to->parity[1] = pbi_zero_where(points.is_zero, side);
    if (for_gradients) {
        pbi_find_tangents(group, to->parity[1] * points.scale / length, to);
        to->inverse_sine = length / across;
    } else {
        to->inverse_sine = pbi_splat(0);
        to->sine = pbi_zero_where(at_pole, to->sine);
        to->versine = pbi_zero_where(at_pole, to->versine);
    }
}

/* The factor of a degree's values, for the antipode and the zero vector. */
PBI_INLINE pbi_vec pbi_degree_factor(const pbi_direction *direction, int degree)
{
    return degree == 0 ? pbi_splat(1) : direction->parity[degree % 2];
}

#endif
