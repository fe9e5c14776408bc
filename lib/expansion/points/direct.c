/* Shares the points of a direct sum among tasks, and adds up the sums of its adjoint. */
#include "expansion/points/direct.h"

#include "base/error.h"

#include <string.h>

enum {
    TASK_HARMONICS = 1 << 20, /* about the harmonics that a task evaluates, over all its points */
    MOST_SHARES = 16,
    SHARES_BYTES = 16 << 20 /* of one set */
};

static const pbi_direct_kernel *kernel_of(const pbi_point_sum *sum)
{
    const pbi_isa isa = sum->alm.basis->isa;
    return pbi_is_low_degree(sum, sum->alm.n_sets) ? PBI_PICK_KERNEL(&pbi_direct_low_degree, isa)
                                                   : PBI_PICK_KERNEL(&pbi_direct_general, isa);
}

/* The shares depend on the basis and the points alone, so threads do not change the result. */
size_t pbi_direct_reserve(pbi_direct *direct, pbi_arena *arena, const pbi_point_sum *sum)
{
    const pbi_alm *alm = &sum->alm;
    const size_t task_points =
        pbi_round_up(TASK_HARMONICS / (alm->set_size + 64) + 1, PBI_BATCH_POINTS);
    const size_t affordable = pbi_max(SHARES_BYTES / sizeof(double) / alm->set_size, 2);
    const size_t n_shares =
        pbi_min(pbi_min(MOST_SHARES, affordable), pbi_ceil_div(sum->n_points, task_points));
    *direct = (pbi_direct){.sum = sum,
                           .task_points = task_points,
                           .n_shares = sum->result == PBI_ADJOINT ? pbi_max(n_shares, 1) : 1};
    direct->shares = pbi_arena_take(
        arena, pbi_mul3(direct->n_shares - 1, alm->n_sets, alm->set_size), sizeof(double));
    /* The last chunk may be a single set, and that kernel's scratch includes the other's. */
    return pbi_is_low_degree(sum, 1)
               ? PBI_PICK_KERNEL(pbi_direct_low_degree, alm->basis->isa).scratch_bytes(sum)
               : kernel_of(sum)->scratch_bytes(sum);
}

static size_t share_size(const pbi_direct *direct)
{
    return direct->sum->alm.n_sets * direct->sum->alm.set_size;
}

static double *share_values(const pbi_direct *direct, size_t share)
{
    return share == 0 ? direct->sum->alm.values : direct->shares + (share - 1) * share_size(direct);
}

static void run_task(void *context, size_t task, void *scratch)
{
    const pbi_direct *direct = context;
    const pbi_point_sum *sum = direct->sum;
    pbi_alm alm = sum->alm;
    if (sum->result == PBI_ADJOINT) {
        alm.values = share_values(direct, task);
        if (direct->first_task == 0) {
            memset(alm.values, 0, share_size(direct) * sizeof(double));
        }
    }
    const size_t first = (direct->first_task + task) * direct->task_points;
    const size_t end = pbi_min(first + direct->task_points, sum->n_points);
    kernel_of(sum)->run(sum, &alm, first, end, scratch);
}

pb_status pbi_direct_run(pbi_direct *direct, pbi_team *team)
{
    const size_t n_tasks = pbi_ceil_div(direct->sum->n_points, direct->task_points);
    const size_t at_once = direct->sum->result == PBI_ADJOINT ? direct->n_shares : n_tasks;
    for (direct->first_task = 0; direct->first_task < n_tasks; direct->first_task += at_once) {
        PBI_TRY(
            pbi_team_run(team, pbi_min(at_once, n_tasks - direct->first_task), run_task, direct));
    }
    double *total = direct->sum->alm.values;
    for (size_t share = 1; share < direct->n_shares; share++) {
        const double *sums = share_values(direct, share);
        for (size_t i = 0, count = share_size(direct); i < count; i++) {
            total[i] += sums[i];
        }
    }
    return PB_OK;
}
