/*
 * A job is one long call of the library. It has the caller's options, and adds up the progress and
 * the memory of its steps. Each step reports a share of the whole work.
 */
#ifndef PBI_JOB_H
#define PBI_JOB_H

#include "base/memory.h"
#include "base/options.h"
#include "base/parallel.h"

typedef struct pbi_job {
    pb_options options;
    double done;
} pbi_job;

/* `threads` stands in for those of NULL options. */
pbi_job pbi_job_start(const pb_options *options, int threads);

/* The options to hand to another layer of the library, which must not report progress itself. */
pb_options pbi_job_quiet(const pbi_job *job);

/* Lets a long step be cancelled before it reports its end. */
pbi_watch pbi_job_watch(const pbi_job *job);

/* The scratch space of a loop's threads together. */
size_t pbi_job_scratch(const pbi_job *job, size_t n_tasks, size_t scratch_bytes);

/* pbi_arena_allocate(), if that and `other_bytes` fit the cap. `what` starts the message. */
pb_status pbi_job_allocate(const pbi_job *job, const char *what, size_t other_bytes,
                           pbi_arena *arena);

/*
 * Checks that `bytes` fit the cap, and lowers the cap by them, as they stay in use in later steps.
 */
pb_status pbi_job_hold(pbi_job *job, const char *what, size_t bytes);

/*
 * A grid of n_theta rings of 2·n_theta points, on the job's threads. The FFT is fastest if n_theta
 * has only small prime factors.
 */
pb_status pbi_job_grid(const pbi_job *job, const pb_basis *basis, size_t n_theta, pb_grid **grid);

/* What that grid takes while it transforms up to n_sets sets. */
size_t pbi_job_grid_bytes(const pbi_job *job, const pb_basis *basis, size_t n_theta, size_t n_sets);

/* Runs a loop on the job's threads, as `share` of the work. */
pb_status pbi_job_loop(pbi_job *job, double share, pbi_loop loop);

/* Reports that another `share` of the work is done. */
pb_status pbi_job_advance(pbi_job *job, double share);

/* A share of what is left, for work whose number of steps is not known. */
static inline double pbi_job_share_of_rest(const pbi_job *job, double share)
{
    return share * (1 - job->done);
}

/* Reports the end. This is the last chance to cancel: write the outputs after it. */
pb_status pbi_job_finish(const pbi_job *job);

#endif
