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
    PBI_GRADIENTS
} pbi_result;

typedef struct pbi_points_job {
    const pbi_terms *terms;
    size_t n_points;
    const double *xyz;
    /* Synthesis: `out` is [n_sets][n_points], with three entries each for gradients. */
    const pbi_series *series;
    pbi_result result;
    void *out;
    /* The adjoint: `out` is a table of terms, which the kernel adds to. */
    const double *values;
    const double *weights;
} pbi_points_job;

typedef struct pbi_points_kernel {
    size_t (*scratch_bytes)(const pbi_points_job *job);
    void (*run)(const pbi_points_job *job, size_t first, size_t end, void *scratch);
} pbi_points_kernel;

PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_sum_terms);
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_sum_series);
PBI_DECLARE_KERNELS(extern const pbi_points_kernel, pbi_collect_terms);

#endif
