/* The adjoint of synthesis. A long batch makes the sums across lanes rare. */
#include "eval/sweep.h"
#include "expansion/points/kernels.h"

enum {
    VECTORS = 16
};

typedef struct collection {
    pbi_sweep sweep;
    pbi_vec (*values)[VECTORS]; /* [set]: weighted, and 0 in spare lanes */
} collection;

static void reserve(collection *work, pbi_arena *arena, const pbi_points_job *job)
{
    const size_t n_vectors = pbi_min(VECTORS, pbi_ceil_div(job->n_points, PBI_LANES));
    pbi_sweep_reserve(&work->sweep, arena, job->terms->basis, (int)n_vectors, false);
    work->values = pbi_arena_take(arena, job->terms->n_sets, sizeof *work->values);
}

static size_t scratch_bytes(const pbi_points_job *job)
{
    collection work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

static void load_values(const collection *work, const pbi_points_job *job, size_t first,
                        size_t count)
{
    for (size_t set = 0; set < job->terms->n_sets; set++) {
        const double *from = job->values + set * job->n_points + first;
        double *to = (double *)work->values[set];
        memset(to, 0, sizeof *work->values);
        for (size_t p = 0; p < count; p++) {
            to[p] = job->weights != NULL ? from[p] * job->weights[first + p] : from[p];
        }
    }
}

PBI_INLINE void collect_panel(int width, const pbi_sweep *sweep, int n_orders,
                              pbi_vec (*values)[VECTORS], double *panel)
{
    for (int k = 0; k < n_orders; k++, panel += 2 * width) {
        pbi_vec sums[2 * PBI_SET_PANEL];
        PBI_UNROLL
        for (int at = 0; at < 2 * width; at++) {
            sums[at] = pbi_splat(0);
        }
        for (int v = 0; v < sweep->n_vectors; v++) {
            const pbi_vec *pair = sweep->lanes[v].harmonics[PBI_VALUE] + 2 * k;
            PBI_UNROLL
            for (int at = 0; at < 2 * width; at++) {
                sums[at] = pbi_fma(pair[at / width], values[at % width][v], sums[at]);
            }
        }
        PBI_UNROLL
        for (int at = 0; at < 2 * width; at++) {
            panel[at] += pbi_sum_lanes(sums[at]);
        }
    }
}

static void collect_family(const collection *work, const pbi_points_job *job, int l, int family)
{
    const pbi_terms *terms = job->terms;
    const int n_orders = terms->basis->degrees[l].n_orders[family];
    double *panel = (double *)job->out + pbi_panel_offset(terms, l, family, 0);
    for (size_t set = 0; set < terms->n_sets; set += PBI_SET_PANEL) {
#define COLLECT(n)                                                                                 \
    collect_panel(n, &work->sweep, n_orders, work->values + set, panel + set * 2 * n_orders)
        PBI_FOR_SET_WIDTH(pbi_set_panel_width(terms->n_sets, set), COLLECT)
#undef COLLECT
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const pb_basis *basis = job->terms->basis;
    collection work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    for (; first < end; first += VECTORS * PBI_LANES) {
        const size_t count = pbi_min(VECTORS * PBI_LANES, end - first);
        work.sweep.n_vectors = (int)pbi_ceil_div(count, PBI_LANES);
        for (int v = 0; v < work.sweep.n_vectors; v++) {
            pbi_sweep_start(basis, &work.sweep.lanes[v], job->xyz,
                            pbi_neighbours(first + v * PBI_LANES, end), false);
        }
        load_values(&work, job, first, count);
        for (int l = 0; l <= basis->max_degree; l++) {
            pbi_sweep_rescale(&work.sweep, l);
            for (int f = 0; f < basis->n_families; f++) {
                pbi_sweep_advance(&work.sweep, l, f, false);
                if (basis->degrees[l].size > 0) {
                    collect_family(&work, job, l, f);
                }
            }
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_collect_terms) = {scratch_bytes, run};
