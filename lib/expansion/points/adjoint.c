/*
 * pb_synthesize_adjoint(). The points are cut into shares, each with its own sums. Their number
 * depends on the problem alone, so the result does not depend on the threads.
 */
#include "base/check.h"
#include "base/parallel.h"
#include "expansion/points/belts.h"
#include "expansion/points/tasks.h"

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
    size_t n_shares;
} request;

static void run_share(void *context, size_t share, void *scratch)
{
    const request *call = context;
    pbi_points_job job = call->job;
    job.out = memset(job.terms->values + share * call->table_length, 0,
                     call->table_length * sizeof(double));
    call->kernel.run(&job, pbi_task_start(&job, share, call->n_shares),
                     pbi_task_start(&job, share + 1, call->n_shares), scratch);
}

/* Leaves the sums in the first table. */
static pb_status collect(request call)
{
    const pbi_terms *terms = call.job.terms;
    const size_t scratch_bytes = call.kernel.scratch_bytes(&call.job);
    PBI_TRY(pbi_loop_run(&(pbi_loop){.n_tasks = call.n_shares,
                                     .threads = pbi_job_threads(&call.job, scratch_bytes),
                                     .scratch_bytes = scratch_bytes,
                                     .run = run_share,
                                     .context = &call}));
    for (size_t share = 1; share < call.n_shares; share++) {
        for (size_t i = 0; i < call.table_length; i++) {
            terms->values[i] += terms->values[share * call.table_length + i];
        }
    }
    return PB_OK;
}

static void collect_means(const pbi_points_job *job)
{
    const pbi_terms *terms = job->terms;
    const size_t *bin = job->belts->starts + pbi_origin_bin(job->belts);
    for (size_t set = 0; set < terms->n_sets && pbi_has_mean(terms->basis); set++) {
        double sum = 0;
        for (size_t at = bin[0]; at < bin[1]; at++) {
            sum += pbi_weighted_value(job, set, job->belts->indices[at]);
        }
        terms->values[pbi_term_offset(terms, 0, set, 0)] +=
            terms->basis->recurrence->orders[0].sectoral * sum;
    }
}

static pb_status collect_belts(request call, int n_nodes)
{
    pbi_belts belts;
    PBI_TRY(pbi_belts_new(&call.job, n_nodes, &belts));
    call.job.belts = &belts;
    call.kernel = PBI_PICK_KERNEL(pbi_collect_belts, call.job.terms->basis->isa);
    const pb_status status = collect(call);
    if (status == PB_OK) {
        collect_means(&call.job);
    }
    pbi_free(belts.starts);
    return status;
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
                                  .result = PBI_TERMS,
                                  .values = values,
                                  .weights = weights},
                          .kernel = PBI_PICK_KERNEL(pbi_collect_terms, basis->isa),
                          .table_length = table_length,
                          .n_shares = n_shares};
    const int n_nodes = pbi_belt_nodes(pbi_choose_method(basis, n_sets, n_points, PBI_TERMS));
    pb_status status = n_nodes > 0 ? collect_belts(call, n_nodes) : collect(call);
    if (status == PB_OK) {
        status = pbi_terms_to_coeffs(&terms, coeffs);
    }
    pbi_free(terms.starts);
    return status;
}
