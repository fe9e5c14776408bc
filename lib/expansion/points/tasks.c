#include "expansion/points/tasks.h"

#include "base/parallel.h"
#include "expansion/points/belts.h"

enum {
    /* A task computes its zones' nodes anew, so it takes points that cost this many times more. */
    POINTS_TO_NODES = 8,
    PROFILE_BYTES = 512 << 20 /* of all threads */
};

/* The work on one zone's nodes, counted in points. */
static size_t nodes_work(const pbi_points_job *job)
{
    return (size_t)(job->terms->basis->max_degree + 1) * (size_t)pbi_zone_bins(job->belts);
}

static size_t zone_points(const pbi_belts *belts, int first_bin)
{
    return belts->starts[first_bin + pbi_zone_bins(belts)] - belts->starts[first_bin];
}

static size_t zone_work(const pbi_points_job *job, int first_bin)
{
    const size_t count = zone_points(job->belts, first_bin);
    return count > 0 ? count + nodes_work(job) : 0;
}

int pbi_job_threads(const pbi_points_job *job, size_t scratch_bytes)
{
    const pb_basis *basis = job->terms->basis;
    const pbi_belts *belts = job->belts;
    const double n_values = (double)job->n_points * (double)job->terms->n_sets;
    if (belts == NULL) {
        return pbi_threads_worth(basis->threads, n_values * (double)job->terms->per_set);
    }
    size_t n_pieces = 0;
    for (int bin = 0; bin < pbi_origin_bin(belts); bin += pbi_zone_bins(belts)) {
        n_pieces += pbi_ceil_div(zone_points(belts, bin), POINTS_TO_NODES * nodes_work(job));
    }
    const size_t useful = pbi_max(pbi_min(n_pieces, PROFILE_BYTES / scratch_bytes), 1);
    return pbi_threads_worth((int)pbi_min((size_t)basis->threads, useful),
                             n_values * 4 * belts->n_nodes *
                                 pbi_count_order_steps(basis->recurrence));
}

static size_t start_among_indices(const pbi_points_job *job, size_t task, size_t n_tasks)
{
    const pbi_belts *belts = job->belts;
    const int end = pbi_origin_bin(belts);
    size_t total = 0;
    for (int bin = 0; bin < end; bin += pbi_zone_bins(belts)) {
        total += zone_work(job, bin);
    }
    const size_t piece = POINTS_TO_NODES * nodes_work(job);
    size_t left = task == n_tasks ? total : total / n_tasks * task;
    for (int bin = 0; bin < end; bin += pbi_zone_bins(belts)) {
        if (left < zone_work(job, bin)) {
            return belts->starts[bin] + pbi_min(left / piece * piece, zone_points(belts, bin));
        }
        left -= zone_work(job, bin);
    }
    return belts->starts[end];
}

size_t pbi_task_start(const pbi_points_job *job, size_t task, size_t n_tasks)
{
    if (job->belts != NULL) {
        return start_among_indices(job, task, n_tasks);
    }
    const size_t share = pbi_round_up(pbi_ceil_div(job->n_points, n_tasks), PBI_WHOLE_BATCHES);
    return pbi_min(task * share, job->n_points);
}
