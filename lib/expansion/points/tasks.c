#include "expansion/points/tasks.h"

#include "base/parallel.h"
#include "expansion/points/belts.h"

enum {
    /* A task computes its zones' nodes anew, so it takes points that cost this many times more. */
    POINTS_TO_NODES = 8
};

int pbi_job_threads(const pbi_points_job *job)
{
    const pbi_terms *terms = job->terms;
    const double per_point =
        job->belts == NULL
            ? (double)terms->per_set
            : 4.0 * job->belts->n_nodes * pbi_count_order_steps(terms->basis->recurrence);
    return pbi_threads_worth(terms->basis->threads,
                             (double)job->n_points * (double)terms->n_sets * per_point);
}

/* Work is counted in points. */
static size_t start_among_indices(const pbi_belts *belts, int max_degree, size_t task,
                                  size_t n_tasks)
{
    const int step = pbi_zone_bins(belts);
    const int end = pbi_origin_bin(belts);
    const size_t nodes_work = (size_t)(max_degree + 1) * (size_t)step;
    const size_t piece = POINTS_TO_NODES * nodes_work;
    size_t total = belts->starts[end];
    for (int bin = 0; bin < end; bin += step) {
        total += belts->starts[bin + step] > belts->starts[bin] ? nodes_work : 0;
    }
    size_t left = task == n_tasks ? total : total / n_tasks * task;
    for (int bin = 0; bin < end; bin += step) {
        const size_t count = belts->starts[bin + step] - belts->starts[bin];
        const size_t work = count > 0 ? count + nodes_work : 0;
        if (left < work) {
            return belts->starts[bin] + pbi_min(left / piece * piece, count);
        }
        left -= work;
    }
    return belts->starts[end];
}

size_t pbi_task_start(const pbi_points_job *job, size_t task, size_t n_tasks)
{
    if (job->belts != NULL) {
        return start_among_indices(job->belts, job->terms->basis->max_degree, task, n_tasks);
    }
    const size_t share = pbi_round_up(pbi_ceil_div(job->n_points, n_tasks), PBI_WHOLE_BATCHES);
    return pbi_min(task * share, job->n_points);
}
