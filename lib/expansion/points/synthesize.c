/* The public calls that sum expansions at points. */
#include "base/check.h"
#include "base/parallel.h"
#include "eval/kernels.h"
#include "expansion/points/kernels.h"

#include <string.h>

enum {
    TASKS_PER_THREAD = 16
};

typedef struct request {
    pbi_points_job job;
    pbi_points_kernel kernel;
    size_t points_per_task;
} request;

static void run_task(void *context, size_t task, void *scratch)
{
    const request *call = context;
    const size_t first = task * call->points_per_task;
    call->kernel.run(&call->job, first, pbi_min(first + call->points_per_task, call->job.n_points),
                     scratch);
}

static pb_status run_kernel(pbi_points_job job, pbi_points_kernel kernel)
{
    const double operations =
        (double)job.n_points * (double)job.terms->per_set * (double)job.terms->n_sets;
    const int threads = pbi_threads_worth(job.terms->basis->threads, operations);
    const size_t share = pbi_ceil_div(job.n_points, (size_t)threads * TASKS_PER_THREAD);
    request call = {job, kernel, pbi_round_up(share, PBI_WHOLE_BATCHES)};
    return pbi_loop_run(&(pbi_loop){.n_tasks = pbi_ceil_div(job.n_points, call.points_per_task),
                                    .threads = threads,
                                    .scratch_bytes = kernel.scratch_bytes(&job),
                                    .run = run_task,
                                    .context = &call});
}

static pb_status sum_terms(pbi_points_job job, const double *coeffs)
{
    const pb_basis *basis = job.terms->basis;
    PBI_TRY(pbi_terms_from_coeffs(job.terms, coeffs));
    if (job.result == PBI_GRADIENTS || basis->max_degree > PBI_SERIES_MAX_DEGREE ||
        job.terms->n_sets > PBI_SERIES_MAX_SETS) {
        return run_kernel(job, PBI_PICK_KERNEL(pbi_sum_terms, basis->isa));
    }
    pbi_series series;
    PBI_TRY(pbi_series_new(job.terms, &series));
    job.series = &series;
    const pb_status status = run_kernel(job, PBI_PICK_KERNEL(pbi_sum_series, basis->isa));
    pbi_free(series.steps);
    return status;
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
