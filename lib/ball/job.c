/* Adds up the progress of a long call's steps, and holds their memory against its cap. */
#include "ball/job.h"

#include "base/error.h"
#include "base/sizes.h"
#include "expansion/grid/grid.h"

/* What the steps add up to, so that only the end is reported as 1. */
static const double STEPS_SHARE = 0.99;

typedef struct step {
    const pbi_job *job;
    double share;
    double reported;
} step;

pbi_job pbi_job_start(const pb_options *options, int threads)
{
    pbi_job job = {.options = pbi_options_or_defaults(options)};
    if (options == NULL) {
        job.options.threads = threads;
    }
    return job;
}

pb_options pbi_job_quiet(const pbi_job *job)
{
    pb_options quiet = job->options;
    quiet.progress = NULL;
    return quiet;
}

pbi_watch pbi_job_watch(const pbi_job *job)
{
    return (pbi_watch){&job->options, STEPS_SHARE * job->done};
}

size_t pbi_job_scratch(const pbi_job *job, size_t n_tasks, size_t scratch_bytes)
{
    return pbi_mul(pbi_min((size_t)job->options.threads, n_tasks), scratch_bytes);
}

pb_status pbi_job_allocate(const pbi_job *job, const char *what, size_t other_bytes,
                           pbi_arena *arena)
{
    PBI_TRY(pbi_check_memory_cap(&job->options, what, pbi_add(arena->used, other_bytes)));
    return pbi_arena_allocate(arena);
}

pb_status pbi_job_hold(pbi_job *job, const char *what, size_t bytes)
{
    PBI_TRY(pbi_check_memory_cap(&job->options, what, bytes));
    job->options.memory_cap -= bytes;
    return PB_OK;
}

pb_status pbi_job_grid(const pbi_job *job, const pb_basis *basis, size_t n_theta, pb_grid **grid)
{
    const pb_options quiet = pbi_job_quiet(job);
    return pb_grid_new(basis, (int)n_theta, 2 * (int)n_theta, &quiet, grid);
}

size_t pbi_job_grid_bytes(const pbi_job *job, const pb_basis *basis, size_t n_theta, size_t n_sets)
{
    return pbi_grid_bytes(basis, n_theta, 2 * n_theta, job->options.threads, n_sets);
}

static pb_status report(const pbi_job *job, double done)
{
    return pbi_report_progress(&job->options, STEPS_SHARE * done);
}

static int report_step(double fraction, void *user_data)
{
    step *current = user_data;
    current->reported = current->job->done + fraction * current->share;
    return report(current->job, current->reported) != PB_OK;
}

pb_status pbi_job_loop(pbi_job *job, double share, pbi_loop loop)
{
    step current = {.job = job, .share = share};
    const pb_options options = {.progress = report_step, .user_data = &current};
    loop.threads = job->options.threads;
    loop.options = &options;
    const pb_status status = pbi_loop_run(&loop);
    job->done += share;
    if (status == PB_ERROR_CANCELLED) {
        /* The loop's own message gives the share of this step alone. */
        return PBI_FAIL(status, "The progress callback cancelled the work at %d%%.",
                        (int)(100 * STEPS_SHARE * current.reported));
    }
    return status;
}

pb_status pbi_job_advance(pbi_job *job, double share)
{
    job->done += share;
    return report(job, job->done);
}

pb_status pbi_job_finish(const pbi_job *job)
{
    return pbi_report_progress(&job->options, 1);
}
