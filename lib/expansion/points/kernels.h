/* The kernels between expansions and points. Each takes the points from `first` up to `end`. */
#ifndef PBI_POINTS_KERNELS_H
#define PBI_POINTS_KERNELS_H

#include "expansion/points/series.h"

enum {
    PBI_WHOLE_BATCHES = 64 /* points; a multiple of every kernel's batch */
};

typedef enum pbi_result {
    PBI_DOUBLES,
    PBI_FLOATS,
    PBI_GRADIENTS,
    PBI_TERMS /* of the adjoint */
} pbi_result;

typedef struct pbi_points_job {
    const pbi_terms *terms;
    size_t n_points;
    const double *xyz;
    const struct pbi_belts *belts;
    pbi_result result;
    /* Synthesis: `out` is [n_sets][n_points], with three entries each for gradients. */
    const pbi_series *series;
    void *out;
    /* The adjoint: `out` is a table of terms, which the kernel adds to. */
    const double *values;
    const double *weights;
} pbi_points_job;

static inline void pbi_put_value(const pbi_points_job *job, size_t set, size_t point, double value)
{
    if (job->result == PBI_FLOATS) {
        ((float *)job->out)[set * job->n_points + point] = (float)value;
    } else {
        ((double *)job->out)[set * job->n_points + point] = value;
    }
}

static inline double pbi_weighted_value(const pbi_points_job *job, size_t set, size_t point)
{
    const double value = job->values[set * job->n_points + point];
    return job->weights != NULL ? value * job->weights[point] : value;
}

typedef struct pbi_points_kernel {
    size_t (*scratch_bytes)(const pbi_points_job *job);
    void (*run)(const pbi_points_job *job, size_t first, size_t end, void *scratch);
} pbi_points_kernel;

PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_sum_terms);
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_sum_series);
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_collect_terms);

#endif
