/*
 * Sums at many points, in time that grows as L for each point.
 *
 * An expansion is Σ_m C_m(θ) cos mφ + S_m(θ) sin mφ. The northern hemisphere is cut into belts, so
 * narrow that in each the profiles C_m and S_m equal polynomials in tan(θ/4), to rounding. The
 * recurrence then runs at a belt's Chebyshev nodes alone, and its points interpolate. A southern
 * point goes to its antipode, on the belt's other side, where odd degrees change sign.
 */
#ifndef PBI_BELTS_H
#define PBI_BELTS_H

#include "expansion/points/method.h"

enum {
    PBI_BLOCK_NODES = 16, /* a belt has one block of nodes, or two */
    PBI_MOST_NODES = 2 * PBI_BLOCK_NODES,
    PBI_ZONE_NODES = 64, /* a zone is the belts whose profiles are computed together */
    PBI_BELT_SETS = 8    /* the most sets that share one run of the recurrence */
};

typedef struct pbi_belts {
    int n_nodes; /* of one belt */
    int n_belts;
    double scale;                   /* belt b has scale·tan(θ/4) from b to b+1 */
    double nodes[PBI_MOST_NODES];   /* between 0 and 1 */
    double weights[PBI_MOST_NODES]; /* 1/Π(node - other node) */
    /* Points are sorted into bins: 2·belt, plus 1 in the south. Zero vectors have the last. */
    size_t *starts;  /* of each bin among the indices, and their end */
    size_t *indices; /* of the points, bin after bin */
} pbi_belts;

/* The nodes of each belt; 0 for a method without belts. */
static inline int pbi_belt_nodes(pbi_method method)
{
    return method == PBI_NARROW_BELTS ? PBI_BLOCK_NODES
           : method == PBI_WIDE_BELTS ? PBI_MOST_NODES
                                      : 0;
}

static inline int pbi_zone_bins(const pbi_belts *belts)
{
    return 2 * PBI_ZONE_NODES / belts->n_nodes;
}

static inline int pbi_origin_bin(const pbi_belts *belts)
{
    return 2 * belts->n_belts;
}

/* The belts that a degree needs, in whole zones. */
int pbi_count_belts(int max_degree, int n_nodes);

/* Sorts the job's points. Release `starts` with pbi_free(). */
pb_status pbi_belts_new(const pbi_points_job *job, int n_nodes, pbi_belts *belts);

/* The bins of the job's points from `first` up to `end`. `bins` is indexed by the point. */
typedef void pbi_find_bins_fn(const pbi_points_job *job, size_t first, size_t end, uint16_t *bins);
PBI_DECLARE_KERNELS(pbi_find_bins_fn, pbi_find_bins);

/* For these, `first` and `end` count among the indices. */
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_sum_belts);
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_collect_belts);

#endif
