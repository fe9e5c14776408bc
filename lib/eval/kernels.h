/* The kernels behind pb_eval(). The two that serve a basis agree to the bit. */
#ifndef PBI_EVAL_KERNELS_H
#define PBI_EVAL_KERNELS_H

#include "project/basis.h"

typedef struct pbi_eval_job {
    const pb_basis *basis;
    size_t n_points;
    const double *xyz;
    void *values; /* may be NULL if there are gradients */
    double *gradients;
    bool as_floats;
} pbi_eval_job;

typedef struct pbi_eval_kernel {
    size_t (*scratch_bytes)(const pbi_eval_job *job);
    void (*run)(const pbi_eval_job *job, void *scratch);
} pbi_eval_kernel;

/* A point in each lane. Only the tiles give gradients. */
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_tiles);
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_scheduled_batch);

/* One point at a time, with an order or a function in each lane. */
PBI_DECLARE_NARROW_KERNELS(extern const pbi_eval_kernel, pbi_eval_singly);
PBI_DECLARE_NARROW_KERNELS(extern const pbi_eval_kernel, pbi_eval_scheduled_single);

/* Points can have gradients: they are finite, and zero or long enough. */
pb_status pbi_check_gradient_points(size_t n_points, const double *xyz);

#endif
