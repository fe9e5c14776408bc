/* The direct sum, for few points: a Legendre transform at the latitude of each. */
#ifndef PBI_DIRECT_H
#define PBI_DIRECT_H

#include "expansion/points/points.h"

enum {
    PBI_BATCH_POINTS = 128,
    PBI_LOW_DEGREE = 64
};

typedef struct pbi_direct {
    const pbi_point_sum *sum;
    size_t task_points;
    /* The adjoint deals its tasks to shares, each with its own sums. The first has the alm's. */
    size_t n_shares;
    double *shares;
    size_t first_task;
} pbi_direct;

/* For the sets that the sum's alm has room for. Returns what the team's threads need. */
size_t pbi_direct_reserve(pbi_direct *direct, pbi_arena *arena, const pbi_point_sum *sum);

pb_status pbi_direct_run(pbi_direct *direct, pbi_team *team);

typedef struct pbi_direct_kernel {
    size_t (*scratch_bytes)(const pbi_point_sum *sum);
    /* For the points from `first` up to `end`. The adjoint adds to `alm`. */
    void (*run)(const pbi_point_sum *sum, const pbi_alm *alm, size_t first, size_t end,
                void *scratch);
} pbi_direct_kernel;

PBI_DECLARE_KERNELS(extern const pbi_direct_kernel, pbi_direct_general);

/* For the values of one set up to PBI_LOW_DEGREE, this is two to three times as fast. */
PBI_DECLARE_KERNELS(extern const pbi_direct_kernel, pbi_direct_low_degree);

/* Whether that kernel takes a sum of so many sets. */
static inline bool pbi_is_low_degree(const pbi_point_sum *sum, size_t n_sets)
{
    return n_sets == 1 && sum->result <= PBI_FLOATS && sum->alm.max_degree <= PBI_LOW_DEGREE &&
           sum->n_points >= 32;
}

#endif
