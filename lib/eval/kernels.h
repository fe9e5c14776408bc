/* The kernels behind pb_eval(). Those that give the values of one basis agree to the bit. */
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

static inline size_t pbi_element_size(bool as_floats)
{
    return as_floats ? sizeof(float) : sizeof(double);
}

/* Writes `count` of the job's values, from its element `first` on. */
void pbi_copy_out(const pbi_eval_job *job, size_t first, size_t count, const double *functions);

typedef struct pbi_eval_kernel {
    size_t (*scratch_bytes)(const pbi_eval_job *job);
    void (*run)(const pbi_eval_job *job, void *scratch);
} pbi_eval_kernel;

/*
 * With a point in each lane. The tiles give values or gradients of any basis, and are the plainest
 * to read. The others are faster up to degree 64, and the last for a complete basis up to 10.
 */
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_tiles);
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_scheduled_batch);
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_scheduled_gradients);
PBI_DECLARE_KERNELS(extern const pbi_eval_kernel, pbi_eval_cartesian);

/* For too few points to fill the lanes: one at a time, with an order or a function in each lane. */
PBI_DECLARE_NARROW_KERNELS(extern const pbi_eval_kernel, pbi_eval_singly);
PBI_DECLARE_NARROW_KERNELS(extern const pbi_eval_kernel, pbi_eval_scheduled_single);

/* Points can have gradients: they are finite, and zero or long enough. */
pb_status pbi_check_gradient_points(size_t n_points, const double *xyz);

#endif
