/* The public calls that sum expansions at points. */
#include "base/check.h"
#include "base/parallel.h"
#include "eval/kernels.h"
#include "expansion/points/belts.h"
#include "expansion/points/tasks.h"

#include <string.h>

enum {
    TASKS_PER_THREAD = 16
};

typedef struct request {
    pbi_points_job job;
    pbi_points_kernel kernel;
    size_t n_tasks;
} request;

static void run_task(void *context, size_t task, void *scratch)
{
    const request *call = context;
    call->kernel.run(&call->job, pbi_task_start(&call->job, task, call->n_tasks),
                     pbi_task_start(&call->job, task + 1, call->n_tasks), scratch);
}

static pb_status run_kernel(pbi_points_job job, pbi_points_kernel kernel)
{
    const size_t scratch_bytes = kernel.scratch_bytes(&job);
    const int threads = pbi_job_threads(&job, scratch_bytes);
    request call = {job, kernel, threads == 1 ? 1 : (size_t)threads * TASKS_PER_THREAD};
    return pbi_loop_run(&(pbi_loop){.n_tasks = call.n_tasks,
                                    .threads = threads,
                                    .scratch_bytes = scratch_bytes,
                                    .run = run_task,
                                    .context = &call});
}

static pb_status sum_series(pbi_points_job job)
{
    pbi_series series;
    PBI_TRY(pbi_series_new(job.terms, &series));
    job.series = &series;
    const pb_status status =
        run_kernel(job, PBI_PICK_KERNEL(pbi_sum_series, job.terms->basis->isa));
    pbi_free(series.steps);
    return status;
}

static void put_means(const pbi_points_job *job)
{
    const size_t *bin = job->belts->starts + pbi_origin_bin(job->belts);
    for (size_t set = 0; set < job->terms->n_sets; set++) {
        for (size_t at = bin[0]; at < bin[1]; at++) {
            pbi_put_value(job, set, job->belts->indices[at], pbi_mean_of(job->terms, set));
        }
    }
}

static pb_status sum_belts(pbi_points_job job, int n_nodes)
{
    pbi_belts belts;
    PBI_TRY(pbi_belts_new(&job, n_nodes, &belts));
    job.belts = &belts;
    const pb_status status = run_kernel(job, PBI_PICK_KERNEL(pbi_sum_belts, job.terms->basis->isa));
    if (status == PB_OK) {
        put_means(&job);
    }
    pbi_free(belts.starts);
    return status;
}

static pb_status sum_terms(pbi_points_job job, const double *coeffs)
{
    const pb_basis *basis = job.terms->basis;
    PBI_TRY(pbi_terms_from_coeffs(job.terms, coeffs));
    const pbi_method method = pbi_choose_method(basis, job.terms->n_sets, job.n_points, job.result);
    if (method == PBI_DIRECT) {
        return run_kernel(job, PBI_PICK_KERNEL(pbi_sum_terms, basis->isa));
    }
    return method == PBI_SERIES ? sum_series(job) : sum_belts(job, pbi_belt_nodes(method));
}

static pb_status synthesize(const pb_basis *basis, size_t n_sets, const double *coeffs,
                            size_t n_points, const double *xyz, pbi_result result, void *out,
                            size_t out_len)
{
    PBI_REQUIRE(basis);
    const bool gradients = result == PBI_GRADIENTS;
    const size_t length = pbi_mul3(n_sets, n_points, gradients ? 3 : 1);
    PBI_TRY(pbi_check_output(gradients ? "gradients" : "values", out, out_len, length));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, basis->size));
    PBI_TRY(gradients ? pbi_check_gradient_points(n_points, xyz)
                      : pbi_check_input("xyz", "point", xyz, n_points, 3));
    if (length == 0) {
        return PB_OK;
    }
    if (basis->size == 0) {
        memset(out, 0, length * pbi_element_size(result == PBI_FLOATS));
        return PB_OK;
    }
    pbi_terms terms;
    PBI_TRY(pbi_terms_new(basis, n_sets, 1, &terms));
    const pb_status status = sum_terms(
        (pbi_points_job){
            .terms = &terms, .n_points = n_points, .xyz = xyz, .result = result, .out = out},
        coeffs);
    pbi_free(terms.starts);
    return status;
}

pb_status pb_synthesize(const pb_basis *basis, size_t n_sets, const double *coeffs, size_t n_points,
                        const double *xyz, double *values, size_t values_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_DOUBLES, values, values_len);
}

pb_status pb_synthesize_float(const pb_basis *basis, size_t n_sets, const double *coeffs,
                              size_t n_points, const double *xyz, float *values, size_t values_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_FLOATS, values, values_len);
}

pb_status pb_synthesize_gradient(const pb_basis *basis, size_t n_sets, const double *coeffs,
                                 size_t n_points, const double *xyz, double *gradients,
                                 size_t gradients_len)
{
    return synthesize(basis, n_sets, coeffs, n_points, xyz, PBI_GRADIENTS, gradients,
                      gradients_len);
}
