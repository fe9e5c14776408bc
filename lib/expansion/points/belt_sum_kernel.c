/* Synthesis in a belt: interpolates the profiles, and sums the orders by Horner's rule. */
#include "expansion/points/zone.h"

typedef pbi_vec tile[PBI_TILE_ORDERS][2][PBI_BELT_VECTORS]; /* [order][cos, sin] */

PBI_INLINE void add_node(bool is_first, const pbi_vec cardinals[PBI_BELT_VECTORS],
                         const double *at_node, tile sums)
{
    pbi_vec kept[PBI_BELT_VECTORS];
    PBI_UNROLL
    for (int v = 0; v < PBI_BELT_VECTORS; v++) {
        kept[v] = pbi_keep(cardinals[v]);
    }
    PBI_UNROLL
    for (int row = 0; row < 2 * PBI_TILE_ORDERS; row++) {
        const pbi_vec value = pbi_splat(at_node[row * PBI_BLOCK_NODES]);
        PBI_UNROLL
        for (int v = 0; v < PBI_BELT_VECTORS; v++) {
            pbi_add_product(is_first, value, kept[v], &sums[row / 2][row % 2][v]);
        }
    }
}

PBI_INLINE void interpolate(const pbi_zone *zone, const pbi_belt_batch *batch,
                            pbi_profile *profiles, tile sums)
{
    const double *block = (const double *)profiles;
    add_node(true, batch->cardinals[0], block, sums);
    for (int j = 1; j < PBI_BLOCK_NODES; j++) {
        add_node(false, batch->cardinals[j], block + j, sums);
    }
    if (zone->job->belts->n_nodes > PBI_BLOCK_NODES) {
        block = (const double *)(profiles + zone->n_orders);
        for (int j = 0; j < PBI_BLOCK_NODES; j++) {
            add_node(false, batch->cardinals[PBI_BLOCK_NODES + j], block + j, sums);
        }
    }
}

/* total = total·turn + (cosine sum - i·sine sum), with the imaginary part kept negated. */
PBI_INLINE void add_orders(const pbi_belt_batch *batch, tile sums,
                           pbi_vec totals[2][PBI_BELT_VECTORS])
{
    PBI_UNROLL
    for (int v = 0; v < PBI_BELT_VECTORS; v++) {
        const pbi_vec *turn = batch->turns[v];
        pbi_vec real = totals[0][v];
        pbi_vec negated = totals[1][v];
        PBI_UNROLL
        for (int order = PBI_TILE_ORDERS - 1; order >= 0; order--) {
            const pbi_vec next = pbi_fma(real, turn[PBI_COS],
                                         pbi_fma(negated, turn[PBI_SIN], sums[order][PBI_COS][v]));
            negated = pbi_fma(negated, turn[PBI_COS],
                              pbi_fma(-real, turn[PBI_SIN], sums[order][PBI_SIN][v]));
            real = next;
        }
        totals[0][v] = real;
        totals[1][v] = negated;
    }
}

static void sum_batch(const pbi_zone *zone, const pbi_belt_batch *batch, size_t set,
                      pbi_profile *profiles)
{
    pbi_vec totals[2][PBI_BELT_VECTORS] = {{{0}}};
    for (int order = zone->n_orders - PBI_TILE_ORDERS; order >= 0; order -= PBI_TILE_ORDERS) {
        tile sums;
        /* What the batch holds must be read where it is used: the sums fill the registers. */
        PBI_OPAQUE(batch);
        interpolate(zone, batch, profiles + order, sums);
        add_orders(batch, sums, totals);
    }
    const double *values = (const double *)totals[0];
    for (int p = 0; p < batch->count; p++) {
        pbi_put_value(zone->job, set, batch->indices[p], values[p]);
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    PBI_KERNEL(pbi_visit_belts)(job, first, end, false, sum_batch, scratch);
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_belts) = {PBI_KERNEL(pbi_zone_bytes), run};
