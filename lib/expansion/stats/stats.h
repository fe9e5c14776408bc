/* The accumulator of symmetric statistics on the sphere, as it is stored. */
#ifndef PBI_STATS_H
#define PBI_STATS_H

#include "expansion/stats/moments.h"
#include "project/basis.h"

struct pb_stats {
    pb_basis *basis;
    int threads;
    size_t n_shells;
    pbi_moments moments;  /* with a block for each irrep of the group; some may be empty */
    void *storage;        /* behind its arrays */
    pbi_scatter blocks[]; /* a block's variables run over shell, degree and copy */
};

/* The factor from a block's sums to its covariances. */
static inline double pbi_covariance_scale(const pb_stats *stats, const pbi_scatter *block)
{
    return 1 / ((double)stats->moments.count * (double)block->dim);
}

#endif
