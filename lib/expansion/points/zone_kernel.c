#include "expansion/points/zone.h"

#include "expansion/points/segment_sums.h"

enum {
    BLOCK_VECTORS = PBI_BLOCK_NODES / PBI_LANES,
    WALK_NODES = PBI_WIDTH * PBI_LANES
};

static int count_orders(const pb_basis *basis)
{
    return (int)pbi_round_up((size_t)pbi_count_order_steps(basis->recurrence), PBI_TILE_ORDERS);
}

static size_t side_length(const pb_basis *basis, size_t n_sets)
{
    return n_sets * (PBI_ZONE_NODES / PBI_BLOCK_NODES) * (size_t)count_orders(basis);
}

size_t PBI_KERNEL(pbi_zone_bytes)(const pbi_points_job *job)
{
    const size_t n_sets = pbi_min(job->terms->n_sets, PBI_BELT_SETS);
    return sizeof(pbi_zone) + 2 * side_length(job->terms->basis, n_sets) * sizeof(pbi_profile);
}

/* Points the walk at the zone's nodes from `first` on. Order m multiplies their errors by m. */
static void start_walk(pbi_zone *zone, int first)
{
    const pbi_belts *belts = zone->job->belts;
    for (int c = 0; c < PBI_WIDTH; c++) {
        pbi_direction *direction = &zone->walk.directions[c];
        *direction = (pbi_direction){.azimuth = {pbi_splat(1), pbi_splat(0)},
                                     .parity = {pbi_splat(1), pbi_splat(1)}};
        const int node = first + c * PBI_LANES;
        const int belt = zone->first_bin / 2 + node / belts->n_nodes;
        const double *offsets = belts->nodes + node % belts->n_nodes;
        for (int lane = 0; lane < PBI_LANES; lane++) {
            const long double t = ((long double)offsets[lane] + belt) / belts->scale;
            const long double factor = 4 * t / ((1 + t * t) * (1 + t * t));
            direction->sine[lane] = (double)(factor * (1 - t * t));
            direction->versine[lane] = (double)(factor * 2 * t);
        }
    }
    PBI_KERNEL(pbi_restart_segments)(&zone->walk, zone->job->terms->basis, false);
}

/* The walk's order at one of its columns, given that of its first. */
PBI_INLINE pbi_vec *column_of(const pbi_zone *zone, pbi_profile *first, int column, int trig)
{
    return (pbi_vec *)first[column / BLOCK_VECTORS * zone->n_orders][trig] + column % BLOCK_VECTORS;
}

/*
 * These two take every other degree of a segment, from its row `from` on. At azimuth 0, the walk's
 * factor for cosines is 1, or 0 for a hidden value.
 */
PBI_INLINE void add_to_profiles(pbi_zone *zone, const double *pairs, int from, pbi_profile *first)
{
    PBI_UNROLL
    for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
        pbi_vec sums[PBI_AT_ONCE][2];
        pbi_sum_over_degrees(&zone->walk, pairs, at, from, 2, sums);
        PBI_UNROLL
        for (int i = 0; i < 2 * PBI_AT_ONCE; i++) {
            pbi_vec *profile = column_of(zone, first, at + i / 2, i % 2);
            *profile =
                pbi_fma(sums[i / 2][i % 2], zone->walk.factors[at + i / 2][PBI_COS], *profile);
        }
    }
}

PBI_INLINE void add_to_lane_sums(pbi_zone *zone, int from, pbi_profile *first)
{
    PBI_UNROLL
    for (int at = 0; at < PBI_WIDTH; at += PBI_AT_ONCE) {
        pbi_vec factors[PBI_AT_ONCE][2];
        PBI_UNROLL
        for (int i = 0; i < 2 * PBI_AT_ONCE; i++) {
            factors[i / 2][i % 2] = *column_of(zone, first, at + i / 2, i % 2) *
                                    zone->walk.factors[at + i / 2][PBI_COS];
        }
        pbi_sum_over_columns(&zone->walk, factors, at, from, 2, &zone->lane_sums);
    }
}

/* While the walk runs, the two sides hold the even degrees and the odd ones. */
static void take_segment(pbi_zone *zone, int block, bool adjoint)
{
    const pbi_segments *walk = &zone->walk;
    const pbi_terms *terms = zone->job->terms;
    const int order = walk->order / terms->basis->recurrence->order_step;
    for (size_t set = 0; set < zone->n_sets; set++) {
        const size_t offset =
            pbi_term_offset(terms, walk->order, zone->first_set + set, walk->first);
        for (int from = 0; from < 2 && walk->first + from < walk->end; from++) {
            pbi_profile *first =
                pbi_profiles_of(zone, (walk->first + from) % 2, set, block) + order;
            if (adjoint) {
                add_to_lane_sums(zone, from, first);
            } else {
                add_to_profiles(zone, terms->values + offset, from, first);
            }
        }
        if (adjoint) {
            pbi_add_lane_sums(walk, &zone->lane_sums, (double *)zone->job->out + offset);
        }
    }
}

static void walk_nodes(pbi_zone *zone, bool adjoint)
{
    for (int first = 0; first < PBI_ZONE_NODES; first += WALK_NODES) {
        start_walk(zone, first);
        while (PBI_KERNEL(pbi_next_segment)(&zone->walk)) {
            take_segment(zone, first / PBI_BLOCK_NODES, adjoint);
        }
    }
}

/* From even and odd degrees to north and south. It is its own transpose. */
static void mix_sides(pbi_zone *zone)
{
    pbi_vec *north = (pbi_vec *)zone->profiles;
    pbi_vec *south = (pbi_vec *)(zone->profiles + zone->side_length);
    for (const pbi_vec *end = south; north != end; north++, south++) {
        const pbi_vec difference = *north - *south;
        *north += *south;
        *south = difference;
    }
}

static void visit_points(pbi_zone *zone, size_t first, size_t end, pbi_belt_visitor *visit)
{
    const pbi_belts *belts = zone->job->belts;
    for (int bin = zone->first_bin; first < end; bin++) {
        const int block = (bin - zone->first_bin) / 2 * belts->n_nodes / PBI_BLOCK_NODES;
        const size_t bin_end = pbi_min(belts->starts[bin + 1], end);
        while (first < bin_end) {
            pbi_belt_batch batch;
            pbi_load_belt_batch(zone->job, bin, first, bin_end, &batch);
            for (size_t set = 0; set < zone->n_sets; set++) {
                visit(zone, &batch, zone->first_set + set,
                      pbi_profiles_of(zone, bin % 2, set, block));
            }
            first += (size_t)batch.count;
        }
    }
}

static void visit_zone(pbi_zone *zone, size_t first, size_t end, bool adjoint,
                       pbi_belt_visitor *visit)
{
    const pbi_terms *terms = zone->job->terms;
    for (zone->first_set = 0; zone->first_set < terms->n_sets; zone->first_set += PBI_BELT_SETS) {
        zone->n_sets = pbi_min(terms->n_sets - zone->first_set, PBI_BELT_SETS);
        zone->side_length = side_length(terms->basis, zone->n_sets);
        memset(zone->profiles, 0, 2 * zone->side_length * sizeof *zone->profiles);
        if (adjoint) {
            visit_points(zone, first, end, visit);
            mix_sides(zone);
            walk_nodes(zone, true);
        } else {
            walk_nodes(zone, false);
            mix_sides(zone);
            visit_points(zone, first, end, visit);
        }
    }
}

void PBI_KERNEL(pbi_visit_belts)(const pbi_points_job *job, size_t first, size_t end, bool adjoint,
                                 pbi_belt_visitor *visit, pbi_zone *zone)
{
    const int zone_bins = pbi_zone_bins(job->belts);
    zone->job = job;
    zone->n_orders = count_orders(job->terms->basis);
    zone->lane_sums = (pbi_lane_sums){0};
    for (zone->first_bin = 0; first < end; zone->first_bin += zone_bins) {
        const size_t zone_end = pbi_min(job->belts->starts[zone->first_bin + zone_bins], end);
        if (first < zone_end) {
            visit_zone(zone, first, zone_end, adjoint, visit);
            first = zone_end;
        }
    }
}
