/* Where points lie among the belts, and how they weigh the nodes. For kernel sources alone. */
#ifndef PBI_BELT_POINTS_H
#define PBI_BELT_POINTS_H

#include "eval/legendre.h"
#include "expansion/points/belts.h"

enum {
    PBI_BELT_VECTORS = 3,
    PBI_BELT_BATCH = PBI_BELT_VECTORS * PBI_LANES
};

/* Points of one bin. Spare lanes repeat the last. */
typedef struct pbi_belt_batch {
    pbi_vec cardinals[PBI_MOST_NODES][PBI_BELT_VECTORS]; /* Lagrange's polynomial of each node */
    pbi_vec turns[PBI_BELT_VECTORS][2]; /* cos and sin of the order step times φ */
    const size_t *indices;
    int count;
} pbi_belt_batch;

typedef struct pbi_place {
    pbi_vec position; /* scale·tan(θ/4), of the point or its antipode */
    pbi_vec across;   /* the distance from the axis */
} pbi_place;

PBI_INLINE pbi_place pbi_place_of(const pbi_belts *belts, const pbi_points *points)
{
    const pbi_vec *xyz = points->xyz;
    const pbi_vec across_squared = pbi_fma(xyz[0], xyz[0], xyz[1] * xyz[1]);
    const pbi_vec across = pbi_sqrt(across_squared);
    const pbi_vec length = pbi_sqrt(pbi_fma(xyz[2], xyz[2], across_squared));
    const pbi_vec half_way = length + pbi_abs(xyz[2]);
    return (pbi_place){across * belts->scale / (half_way + pbi_sqrt(2 * length * half_way)),
                       across};
}

PBI_INLINE void pbi_raise_turn(const pbi_vec azimuth[2], int power, pbi_vec turn[2])
{
    turn[PBI_COS] = azimuth[PBI_COS];
    turn[PBI_SIN] = azimuth[PBI_SIN];
    for (int bit = 30 - __builtin_clz((unsigned)power); bit >= 0; bit--) {
        pbi_multiply_turns(turn, turn);
        if (power >> bit & 1) {
            pbi_multiply_turns(turn, azimuth);
        }
    }
}

/* The products over the nodes before each one, and then over those after it. */
PBI_INLINE void pbi_fill_cardinals(const pbi_belts *belts, const pbi_vec offsets[PBI_BELT_VECTORS],
                                   pbi_belt_batch *batch)
{
    pbi_vec before[PBI_BELT_VECTORS];
    pbi_vec after[PBI_BELT_VECTORS];
    PBI_UNROLL
    for (int v = 0; v < PBI_BELT_VECTORS; v++) {
        before[v] = after[v] = pbi_splat(1);
    }
    const int n_nodes = belts->n_nodes;
    for (int j = 0; j < n_nodes; j++) {
        const double weight = belts->weights[j];
        const double node = belts->nodes[j];
        PBI_UNROLL
        for (int v = 0; v < PBI_BELT_VECTORS; v++) {
            batch->cardinals[j][v] = before[v] * weight;
            before[v] *= offsets[v] - node;
        }
    }
    for (int j = n_nodes - 1; j >= 0; j--) {
        const double node = belts->nodes[j];
        PBI_UNROLL
        for (int v = 0; v < PBI_BELT_VECTORS; v++) {
            batch->cardinals[j][v] *= after[v];
            after[v] *= offsets[v] - node;
        }
    }
}

/* Takes the points of a bin from `first` on among the indices, as far as they lie before `end`. */
PBI_INLINE void pbi_load_belt_batch(const pbi_points_job *job, int bin, size_t first, size_t end,
                                    pbi_belt_batch *batch)
{
    const pbi_belts *belts = job->belts;
    const pb_basis *basis = job->terms->basis;
    batch->indices = belts->indices + first;
    batch->count = (int)pbi_min(end - first, PBI_BELT_BATCH);
    double xyz[PBI_BELT_BATCH][3];
    for (int p = 0, last = batch->count - 1; p < PBI_BELT_BATCH; p++) {
        memcpy(xyz[p], job->xyz + 3 * batch->indices[p < last ? p : last], sizeof *xyz);
    }
    pbi_vec offsets[PBI_BELT_VECTORS];
    const int belt = bin / 2;
    for (int v = 0; v < PBI_BELT_VECTORS; v++) {
        const pbi_points points = pbi_load_points(
            basis->group, (const double *)xyz, (pbi_lane_points){(size_t)v * PBI_LANES, PBI_LANES});
        const pbi_place place = pbi_place_of(belts, &points);
        offsets[v] = place.position - (double)belt;
        /* At a pole the turn is 0, which keeps order 0 alone. */
        const pbi_mask at_pole = pbi_less(place.across, 0x1p-350);
        const pbi_vec divisor =
            pbi_select(at_pole, pbi_splat(1), place.across) * (1.0 - bin % 2 * 2);
        const pbi_vec azimuth[2] = {pbi_zero_where(at_pole, points.xyz[0]) / divisor,
                                    pbi_zero_where(at_pole, points.xyz[1]) / divisor};
        pbi_raise_turn(azimuth, basis->recurrence->order_step, batch->turns[v]);
    }
    for (size_t next = first + PBI_BELT_BATCH; next < first + 2 * PBI_BELT_BATCH && next < end;
         next++) {
        PBI_PREFETCH((uintptr_t)(job->xyz + 3 * belts->indices[next]), PBI_TO_FIRST_LEVEL);
    }
    pbi_fill_cardinals(belts, offsets, batch);
}

#endif
