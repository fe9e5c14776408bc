/* The adjoint in a belt: spreads each point's value over the profiles. Vectors run along nodes. */
#include "expansion/points/zone.h"

enum {
    ROWS = 2 * PBI_TILE_ORDERS,
    PIECES = 2 /* vectors of nodes at a time */
};

/* The value of each point times cos mφ and sin mφ, for the orders of a tile. */
typedef pbi_vec strengths[ROWS][PBI_BELT_VECTORS];

/* `waves` goes on to the next tile's first order. */
PBI_INLINE void fill_strengths(const pbi_belt_batch *batch, pbi_vec waves[PBI_BELT_VECTORS][2],
                               strengths rows)
{
    PBI_UNROLL
    for (int row = 0; row < ROWS; row += 2) {
        PBI_UNROLL
        for (int v = 0; v < PBI_BELT_VECTORS; v++) {
            rows[row + PBI_COS][v] = waves[v][PBI_COS];
            rows[row + PBI_SIN][v] = waves[v][PBI_SIN];
            pbi_multiply_turns(waves[v], batch->turns[v]);
        }
    }
}

/* `cardinals` has PBI_MOST_NODES for each point, and `profiles` PBI_BLOCK_NODES for each row. */
PBI_INLINE void spread(int n_points, const double *rows, const double *cardinals, double *profiles)
{
    pbi_vec sums[ROWS][PIECES];
    PBI_UNROLL
    for (int i = 0; i < ROWS * PIECES; i++) {
        sums[i / PIECES][i % PIECES] =
            pbi_load(profiles + i / PIECES * PBI_BLOCK_NODES + i % PIECES * PBI_LANES);
    }
    for (int p = 0; p < n_points; p++, cardinals += PBI_MOST_NODES) {
        const pbi_vec kept[PIECES] = {pbi_keep(pbi_load(cardinals)),
                                      pbi_keep(pbi_load(cardinals + PBI_LANES))};
        PBI_UNROLL
        for (int i = 0; i < ROWS * PIECES; i++) {
            pbi_add_product(false, pbi_splat(rows[i / PIECES * PBI_BELT_BATCH + p]),
                            kept[i % PIECES], &sums[i / PIECES][i % PIECES]);
        }
    }
    PBI_UNROLL
    for (int i = 0; i < ROWS * PIECES; i++) {
        pbi_store(profiles + i / PIECES * PBI_BLOCK_NODES + i % PIECES * PBI_LANES,
                  sums[i / PIECES][i % PIECES]);
    }
}

PBI_INLINE void transpose_cardinals(const pbi_belt_batch *batch, int n_nodes,
                                    double by_point[PBI_BELT_BATCH][PBI_MOST_NODES])
{
    for (int node = 0; node < n_nodes; node += PBI_LANES) {
        for (int v = 0; v < PBI_BELT_VECTORS; v++) {
            pbi_vec lanes[PBI_LANES];
            pbi_transpose_lanes(&batch->cardinals[node][v], PBI_BELT_VECTORS, lanes);
            PBI_UNROLL
            for (int lane = 0; lane < PBI_LANES; lane++) {
                pbi_store(&by_point[v * PBI_LANES + lane][node], lanes[lane]);
            }
        }
    }
}

static void collect_batch(const pbi_zone *zone, const pbi_belt_batch *batch, size_t set,
                          pbi_profile *profiles)
{
    const int n_nodes = zone->job->belts->n_nodes;
    _Alignas(PBI_CACHE_LINE) double cardinals[PBI_BELT_BATCH][PBI_MOST_NODES];
    transpose_cardinals(batch, n_nodes, cardinals);
    pbi_vec waves[PBI_BELT_VECTORS][2] = {{{0}}};
    for (int p = 0; p < batch->count; p++) {
        waves[p / PBI_LANES][PBI_COS][p % PBI_LANES] =
            pbi_weighted_value(zone->job, set, batch->indices[p]);
    }
    for (int order = 0; order < zone->n_orders; order += PBI_TILE_ORDERS) {
        strengths rows;
        fill_strengths(batch, waves, rows);
        for (unsigned node = 0; node < (unsigned)n_nodes; node += PIECES * PBI_LANES) {
            pbi_profile *block = profiles + node / PBI_BLOCK_NODES * zone->n_orders + order;
            spread(batch->count, (const double *)rows, (const double *)cardinals + node,
                   (double *)block + node % PBI_BLOCK_NODES);
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    PBI_KERNEL(pbi_visit_belts)(job, first, end, true, collect_batch, scratch);
}

const pbi_points_kernel PBI_KERNEL(pbi_collect_belts) = {PBI_KERNEL(pbi_zone_bytes), run};
