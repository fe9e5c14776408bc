/* Synthesis at any degree: one sweep of the harmonics serves all sets. */
#include "eval/product.h"
#include "expansion/points/store.h"

typedef struct summation {
    pbi_sweep sweep;
    pbi_columns *totals; /* [set] */
} summation;

static void reserve(summation *work, pbi_arena *arena, const pbi_points_job *job)
{
    pbi_sweep_reserve(&work->sweep, arena, job->terms->basis);
    work->totals = pbi_arena_take(arena, job->terms->n_sets, sizeof *work->totals);
}

static size_t scratch_bytes(const pbi_points_job *job)
{
    summation work;
    pbi_arena arena = {0};
    reserve(&work, &arena, job);
    return arena.used;
}

PBI_INLINE void add_panel(int width, const double *panel, int n_terms, pbi_columns *harmonics,
                          pbi_columns *totals)
{
    PBI_UNROLL
    for (int first = 0; first < width; first += PBI_ROWS_AT_ONCE) {
        pbi_columns sums[PBI_ROWS_AT_ONCE];
        pbi_multiply_panel(pbi_rows_of_pass(width, first), width, panel + first, n_terms, harmonics,
                           1, sums);
        PBI_UNROLL
        for (int r = 0; r < pbi_rows_of_pass(width, first); r++) {
            PBI_UNROLL
            for (int c = 0; c < PBI_COLUMNS; c++) {
                totals[first + r][c] += sums[r][c];
            }
        }
    }
}

static __attribute__((noinline)) void add_family(const summation *work, const pbi_terms *terms,
                                                 int l, int family)
{
    const int n_terms = 2 * terms->basis->degrees[l].n_orders[family];
    const double *panels = terms->values + pbi_panel_offset(terms, l, family, 0);
    for (size_t set = 0; set < terms->n_sets && n_terms > 0; set += PBI_PANEL) {
#define ADD(n)                                                                                     \
    add_panel(n, panels + set * n_terms, n_terms, work->sweep.harmonics, work->totals + set)
        PBI_FOR_WIDTH(pbi_set_panel_width(terms->n_sets, set), ADD)
#undef ADD
    }
}

static void store_gradients(const summation *work, const pbi_points_job *job, size_t set)
{
    const pbi_lane_points points = work->sweep.points[0];
    double *out = (double *)job->out + 3 * (set * job->n_points + points.first);
    for (int axis = 0; axis < 3; axis++) {
        const pbi_vec component = pbi_gradient_component(&work->sweep.directions[0], axis,
                                                         work->totals[set][PBI_ALONG_THETA],
                                                         work->totals[set][PBI_ALONG_PHI]);
        for (int lane = 0; lane < points.count; lane++) {
            out[3 * lane + axis] = component[lane];
        }
    }
}

PBI_INLINE void sum_tile(summation *work, const pbi_points_job *job, bool gradients)
{
    const pbi_terms *terms = job->terms;
    const pb_basis *basis = terms->basis;
    pbi_sweep_start(&work->sweep, job->xyz, gradients);
    memset(work->totals, 0, terms->n_sets * sizeof *work->totals);
    for (int l = 0; l <= basis->max_degree; l++) {
        pbi_sweep_rescale(&work->sweep, l, gradients);
        for (int f = 0; f < basis->n_families; f++) {
            pbi_sweep_advance(&work->sweep, l, f, gradients);
            if (basis->degrees[l].size > 0) {
                add_family(work, terms, l, f);
            }
        }
    }
    for (size_t set = 0; set < terms->n_sets; set++) {
        if (gradients) {
            store_gradients(work, job, set);
            continue;
        }
        for (int v = 0; v < PBI_COLUMNS; v++) {
            pbi_store_values(job, set, work->sweep.points[v], work->totals[set][v]);
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    const bool gradients = job->result == PBI_GRADIENTS;
    summation work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    while (first < end) {
        for (int v = 0; v < pbi_tile_vectors(gradients); v++, first += PBI_LANES) {
            work.sweep.points[v] = pbi_neighbours(first, end);
        }
        if (gradients) {
            sum_tile(&work, job, true);
        } else {
            sum_tile(&work, job, false);
        }
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_sum_terms) = {scratch_bytes, run};
