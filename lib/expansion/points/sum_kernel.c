/* Synthesis at any degree: one sweep of the harmonics serves all sets. */
#include "eval/sweep.h"
#include "expansion/points/store.h"

enum {
    VECTORS = PBI_REGISTERS / 8
};

typedef struct summation {
    pbi_sweep sweep;
    pbi_vec (*totals)[VECTORS]; /* [channel][set] */
} summation;

static int count_channels(const pbi_points_job *job)
{
    return job->result == PBI_GRADIENTS ? 2 : 1;
}

static void reserve(summation *work, pbi_arena *arena, const pbi_points_job *job)
{
    pbi_sweep_reserve(&work->sweep, arena, job->terms->basis, VECTORS,
                      job->result == PBI_GRADIENTS);
    work->totals = pbi_arena_take(arena, pbi_mul(job->terms->n_sets, (size_t)count_channels(job)),
                                  sizeof *work->totals);
}

static size_t scratch_bytes(const pbi_points_job *job)
{
    summation work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void add_panel(int width, const double *panel, int n_terms, const pbi_lanes *lanes,
                          int channel, pbi_vec (*totals)[VECTORS])
{
    const pbi_vec *harmonics[VECTORS];
    pbi_vec sums[PBI_SET_PANEL][VECTORS];
    PBI_UNROLL
    for (int at = 0; at < width * VECTORS; at++) {
        harmonics[at % VECTORS] = lanes[at % VECTORS].harmonics[channel];
        sums[at / VECTORS][at % VECTORS] = pbi_splat(0);
    }
    for (int t = 0; t < n_terms; t++, panel += width) {
        PBI_UNROLL
        for (int at = 0; at < width * VECTORS; at++) {
            pbi_vec *sum = &sums[at / VECTORS][at % VECTORS];
            *sum = pbi_fma(pbi_splat(panel[at / VECTORS]), harmonics[at % VECTORS][t], *sum);
        }
    }
    PBI_UNROLL
    for (int at = 0; at < width * VECTORS; at++) {
        totals[at / VECTORS][at % VECTORS] += sums[at / VECTORS][at % VECTORS];
    }
}

static void add_family(const summation *work, const pbi_terms *terms, int l, int family,
                       int channel, pbi_vec (*totals)[VECTORS])
{
    const int n_terms = 2 * terms->basis->degrees[l].n_orders[family];
    const double *panel = terms->values + pbi_panel_offset(terms, l, family, 0);
    for (size_t set = 0; set < terms->n_sets; set += PBI_SET_PANEL) {
#define ADD(n)                                                                                     \
    add_panel(n, panel + set * n_terms, n_terms, work->sweep.lanes, channel, totals + set)
        PBI_FOR_SET_WIDTH(pbi_set_panel_width(terms->n_sets, set), ADD)
#undef ADD
    }
}

static void store_gradients(const summation *work, const pbi_points_job *job, size_t set, int v)
{
    const pbi_lanes *lanes = &work->sweep.lanes[v];
    for (int axis = 0; axis < 3; axis++) {
        const pbi_vec component =
            pbi_gradient_component(&lanes->direction, axis, work->totals[set][v],
                                   work->totals[job->terms->n_sets + set][v]);
        for (int lane = 0; lane < lanes->points.count; lane++) {
            ((double *)job->out)[3 * (set * job->n_points + lanes->points.first + lane) + axis] =
                component[lane];
        }
    }
}

PBI_INLINE void sweep_batch(const summation *work, const pbi_terms *terms, bool gradients)
{
    const pb_basis *basis = terms->basis;
    for (int l = 0; l <= basis->max_degree; l++) {
        pbi_sweep_rescale(&work->sweep, l);
        for (int f = 0; f < basis->n_families; f++) {
            pbi_sweep_advance(&work->sweep, l, f, gradients);
            if (basis->degrees[l].size == 0) {
                continue;
            }
            add_family(work, terms, l, f, gradients ? PBI_ALONG_THETA : PBI_VALUE, work->totals);
            if (gradients) {
                add_family(work, terms, l, f, PBI_ALONG_PHI, work->totals + terms->n_sets);
            }
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const pbi_terms *terms = job->terms;
    const bool gradients = job->result == PBI_GRADIENTS;
    summation work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    for (; first < end; first += VECTORS * PBI_LANES) {
        for (int v = 0; v < VECTORS; v++) {
            pbi_sweep_start(terms->basis, &work.sweep.lanes[v], job->xyz,
                            pbi_neighbours(first + v * PBI_LANES, end), gradients);
        }
        memset(work.totals, 0, terms->n_sets * count_channels(job) * sizeof *work.totals);
        if (gradients) {
            sweep_batch(&work, terms, true);
        } else {
            sweep_batch(&work, terms, false);
        }
        for (size_t set = 0; set < terms->n_sets; set++) {
            for (int v = 0; v < VECTORS; v++) {
                if (gradients) {
                    store_gradients(&work, job, set, v);
                } else {
                    pbi_store_values(job, set, work.sweep.lanes[v].points, work.totals[set][v]);
                }
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_terms) = {scratch_bytes, run};
