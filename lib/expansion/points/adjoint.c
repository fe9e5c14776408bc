/*
 * pb_synthesize_adjoint(). The points are cut into shares, each with its own sums. Their number
 * depends on the problem alone, so the result does not depend on the threads.
 */
#include "base/check.h"
#include "base/parallel.h"
#include "expansion/points/kernels.h"

#include <string.h>

enum {
    MAX_SHARES = 16,
    LEAST_POINTS = 512, /* in a share */
    SUMS_BYTES = 128 << 20
};

typedef struct request {
    pbi_points_job job;
    pbi_points_kernel kernel;
    size_t table_length;
    size_t points_per_share;
} request;

static void run_share(void *context, size_t share, void *scratch)
{
    const request *call = context;
    pbi_points_job job = call->job;
    job.out = memset(job.terms->values + share * call->table_length, 0,
                     call->table_length * sizeof(double));
    const size_t first = share * call->points_per_share;
    call->kernel.run(&job, first, pbi_min(first + call->points_per_share, job.n_points), scratch);
}

static pb_status collect(request call, size_t n_shares, double *coeffs)
{
    const pbi_terms *terms = call.job.terms;
    const double operations = (double)call.job.n_points * (double)call.table_length;
    PBI_TRY(
        pbi_loop_run(&(pbi_loop){.n_tasks = n_shares,
                                 .threads = pbi_threads_worth(terms->basis->threads, operations),
                                 .scratch_bytes = call.kernel.scratch_bytes(&call.job),
                                 .run = run_share,
                                 .context = &call}));
    for (size_t share = 1; share < n_shares; share++) {
        for (size_t i = 0; i < call.table_length; i++) {
            terms->values[i] += terms->values[share * call.table_length + i];
        }
    }
    return pbi_terms_to_coeffs(terms, coeffs);
}

pb_status pb_synthesize_adjoint(const pb_basis *basis, size_t n_sets, const double *values,
                                size_t n_points, const double *xyz, const double *weights,
                                double *coeffs, size_t coeffs_len)
{
    PBI_REQUIRE(basis);
    const size_t length = pbi_mul(n_sets, basis->size);
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, length));
    PBI_TRY(pbi_check_input("values", "set", values, n_sets, n_points));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    PBI_TRY(pbi_check_input("weights", "point", weights, weights == NULL ? 0 : n_points, 1));
    if (length == 0) {
        return PB_OK;
    }

    const size_t table_length = pbi_mul(pbi_count_terms(basis), n_sets);
    const size_t affordable = pbi_max(SUMS_BYTES / sizeof(double) / table_length, 2);
    const size_t n_shares =
        pbi_max(pbi_min(pbi_min(MAX_SHARES, affordable), n_points / LEAST_POINTS), 1);
    pbi_terms terms;
    PBI_TRY(pbi_terms_new(basis, n_sets, n_shares, &terms));
    const request call = {.job = {.terms = &terms,
                                  .n_points = n_points,
                                  .xyz = xyz,
                                  .values = values,
                                  .weights = weights},
                          .kernel = PBI_PICK_KERNEL(pbi_collect_terms, basis->isa),
                          .table_length = table_length,
                          .points_per_share =
                              pbi_round_up(pbi_ceil_div(n_points, n_shares), PBI_WHOLE_BATCHES)};
    const pb_status status = collect(call, n_shares, coeffs);
    pbi_free(terms.starts);
    return status;
}
