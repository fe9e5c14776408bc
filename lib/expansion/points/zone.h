/* The profiles of some sets at the nodes of one zone of belts. For kernel sources alone. */
#ifndef PBI_ZONE_H
#define PBI_ZONE_H

#include "expansion/points/belt_points.h"
#include "expansion/points/segments.h"

enum {
    PBI_TILE_ORDERS = PBI_REGISTERS / 8 /* the orders whose sums stay in registers */
};

/* Of one order, at one block of nodes: [cos, sin][node]. */
typedef double pbi_profile[2][PBI_BLOCK_NODES];

typedef struct pbi_zone {
    pbi_segments walk;
    pbi_lane_sums lane_sums;
    const pbi_points_job *job;
    int first_bin;
    size_t first_set;
    size_t n_sets;
    int n_orders;       /* the multiples of the order step, in whole tiles */
    size_t side_length; /* the profiles of one side */
    _Alignas(PBI_CACHE_LINE) pbi_profile profiles[]; /* [north, south][set][block][order] */
} pbi_zone;

/* `set` counts from the zone's first. */
PBI_INLINE pbi_profile *pbi_profiles_of(pbi_zone *zone, int side, size_t set, int block)
{
    const size_t before = set * (PBI_ZONE_NODES / PBI_BLOCK_NODES) + (size_t)block;
    return zone->profiles + (size_t)side * zone->side_length + before * (size_t)zone->n_orders;
}

size_t PBI_KERNEL(pbi_zone_bytes)(const pbi_points_job *job);

/* What a kernel does with a batch of points and the profiles of their belt, for one of the sets. */
typedef void pbi_belt_visitor(const pbi_zone *zone, const pbi_belt_batch *batch, size_t set,
                              pbi_profile *profiles);

/*
 * Visits the points from `first` up to `end` among the indices. Synthesis finds the profiles filled
 * from the job's terms. The adjoint finds them at 0, and what it adds goes to the job's output.
 */
void PBI_KERNEL(pbi_visit_belts)(const pbi_points_job *job, size_t first, size_t end, bool adjoint,
                                 pbi_belt_visitor *visit, pbi_zone *zone);

#endif
