/*
 * Products with the table of a segment, and with its transpose. For kernel sources alone.
 *
 * Each takes PBI_AT_ONCE columns from `at` on, and the rows `from`, `from + stride` and so on.
 */
#ifndef PBI_SEGMENT_SUMS_H
#define PBI_SEGMENT_SUMS_H

#include "expansion/points/segments.h"

PBI_INLINE void pbi_add_degree(bool is_first, const pbi_vec row[PBI_AT_ONCE], const double pair[2],
                               pbi_vec sums[PBI_AT_ONCE][2])
{
    PBI_UNROLL
    for (int c = 0; c < PBI_AT_ONCE; c++) {
        const pbi_vec legendre = pbi_keep(row[c]);
        pbi_add_product(is_first, pbi_splat(pair[PBI_COS]), legendre, &sums[c][PBI_COS]);
        pbi_add_product(is_first, pbi_splat(pair[PBI_SIN]), legendre, &sums[c][PBI_SIN]);
    }
}

/* The segment must have the row `from`. */
PBI_INLINE void pbi_sum_over_degrees(const pbi_segments *walk, const double *pairs, int at,
                                     int from, int stride, pbi_vec sums[PBI_AT_ONCE][2])
{
    pbi_add_degree(true, walk->table[from] + at, pairs + 2 * from, sums);
    for (int i = from + stride, count = walk->end - walk->first; i < count; i += stride) {
        pbi_add_degree(false, walk->table[i] + at, pairs + 2 * i, sums);
    }
}

/* The first column starts the sums, and the others add to them. */
PBI_INLINE void pbi_sum_over_columns(const pbi_segments *walk, pbi_vec factors[PBI_AT_ONCE][2],
                                     int at, int from, int stride, pbi_lane_sums *to)
{
    for (int i = from, count = walk->end - walk->first; i < count; i += stride) {
        pbi_vec sums[2] = {to->pairs[2 * i], to->pairs[2 * i + 1]};
        PBI_UNROLL
        for (int c = 0; c < PBI_AT_ONCE; c++) {
            const pbi_vec legendre = pbi_keep(walk->table[i][at + c]);
            pbi_add_product(at + c == 0, factors[c][PBI_COS], legendre, &sums[PBI_COS]);
            pbi_add_product(at + c == 0, factors[c][PBI_SIN], legendre, &sums[PBI_SIN]);
        }
        to->pairs[2 * i] = sums[PBI_COS];
        to->pairs[2 * i + 1] = sums[PBI_SIN];
    }
}

/* Lane i of the result is the sum of the lanes of vectors[i]. */
PBI_INLINE pbi_vec pbi_sum_across(const pbi_vec vectors[PBI_LANES])
{
    pbi_vec lanes[PBI_LANES];
    pbi_transpose_lanes(vectors, 1, lanes);
    PBI_UNROLL
    for (int i = PBI_LANES - 1; i > 0; i--) {
        lanes[(i - 1) / 2] += lanes[i];
    }
    return lanes[0];
}

/* Adds the sums to the segment's terms. */
PBI_INLINE void pbi_add_lane_sums(const pbi_segments *walk, const pbi_lane_sums *sums,
                                  double *terms)
{
    const int count = 2 * (walk->end - walk->first);
    int at = 0;
    for (; at + PBI_LANES <= count; at += PBI_LANES) {
        pbi_store(terms + at, pbi_load(terms + at) + pbi_sum_across(sums->pairs + at));
    }
    if (at < count) {
        const pbi_vec last = pbi_sum_across(sums->pairs + at);
        for (int i = 0; i < count - at; i++) {
            terms[at + i] += last[i];
        }
    }
}

#endif
