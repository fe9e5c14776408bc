/* Gauss-Legendre grids as a job uses them: on its threads, and within its memory cap. */
#ifndef PBI_GRIDS_H
#define PBI_GRIDS_H

#include "ball/job.h"

/*
 * A grid of n_theta rings with twice as many points each. Adds to `bytes` no less than it takes
 * while it transforms up to n_sets sets.
 */
pb_status pbi_job_grid(const pbi_job *job, const pb_basis *basis, size_t n_theta, size_t n_sets,
                       pb_grid **grid, size_t *bytes);

#endif
