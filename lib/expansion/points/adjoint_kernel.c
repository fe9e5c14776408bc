/* The adjoint of synthesis. Several tiles advance together, so that sums across lanes are rare. */
#include "eval/product.h"
#include "expansion/points/kernels.h"

enum {
    MAX_TILES = 4,
    TILE_POINTS = PBI_COLUMNS * PBI_LANES
};

typedef struct collection {
    pbi_sweep sweeps[MAX_TILES];
    int n_tiles;
    pbi_columns (*values)[MAX_TILES]; /* [set]: weighted, and 0 in spare lanes */
} collection;

static void reserve(collection *work, pbi_arena *arena, const pbi_points_job *job)
{
    /* For one set, a small footprint gains more than rare sums do. */
    const size_t worth = job->terms->n_sets == 1 ? 1 : MAX_TILES;
    work->n_tiles = (int)pbi_min(worth, pbi_ceil_div(job->n_points, TILE_POINTS));
    for (int t = 0; t < work->n_tiles; t++) {
        pbi_sweep_reserve(&work->sweeps[t], arena, job->terms->basis);
    }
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

PBI_INLINE void collect_panel(int width, const collection *work, int n_terms, size_t first_set,
                              double *panel)
{
    pbi_columns(*values)[MAX_TILES] = work->values + first_set;
    const int n_tiles = work->n_tiles;
    for (int term = 0; term < n_terms; term++, panel += width) {
        pbi_vec sums[PBI_PANEL];
        PBI_UNROLL
        for (int s = 0; s < width; s++) {
            sums[s] = pbi_splat(0);
        }
        for (int t = 0; t < n_tiles; t++) {
            const pbi_vec *harmonic = work->sweeps[t].harmonics[term];
            PBI_UNROLL
            for (int c = 0; c < PBI_COLUMNS; c++) {
                PBI_UNROLL
                for (int s = 0; s < width; s++) {
                    sums[s] = pbi_fma(harmonic[c], values[s][t][c], sums[s]);
                }
            }
        }
        PBI_UNROLL
        for (int s = 0; s < width; s++) {
            panel[s] += pbi_sum_lanes(sums[s]);
        }
    }
}

static void collect_family(const collection *work, const pbi_points_job *job, int l, int family)
{
    const pbi_terms *terms = job->terms;
    const int n_terms = 2 * terms->basis->degrees[l].n_orders[family];
    double *panels = (double *)job->out + pbi_panel_offset(terms, l, family, 0);
    for (size_t set = 0; set < terms->n_sets; set += PBI_PANEL) {
#define COLLECT(n) collect_panel(n, work, n_terms, set, panels + set * n_terms)
        PBI_FOR_WIDTH(pbi_set_panel_width(terms->n_sets, set), COLLECT)
#undef COLLECT
    }
}

static void collect_tiles(collection *work, const pbi_points_job *job)
{
    const pb_basis *basis = job->terms->basis;
    for (int l = 0; l <= basis->max_degree; l++) {
        for (int t = 0; t < work->n_tiles; t++) {
            pbi_sweep_rescale(&work->sweeps[t], l, false);
        }
        for (int f = 0; f < basis->n_families; f++) {
            for (int t = 0; t < work->n_tiles; t++) {
                pbi_sweep_advance(&work->sweeps[t], l, f, false);
            }
            if (basis->degrees[l].size > 0) {
                collect_family(work, job, l, f);
            }
        }
    }
}

static void run(const pbi_points_job *job, size_t first, size_t end, void *scratch)
{
    collection work;
    reserve(&work, &(pbi_arena){.base = scratch}, job);
    while (first < end) {
        const size_t count = pbi_min((size_t)work.n_tiles * TILE_POINTS, end - first);
        work.n_tiles = (int)pbi_ceil_div(count, TILE_POINTS);
        load_values(&work, job, first, count);
        for (int t = 0; t < work.n_tiles; t++) {
            for (int v = 0; v < PBI_COLUMNS; v++, first += PBI_LANES) {
                work.sweeps[t].points[v] = pbi_neighbours(first, end);
            }
            pbi_sweep_start(&work.sweeps[t], job->xyz, false);
        }
        collect_tiles(&work, job);
    }
}

const pbi_points_kernel PBI_KERNEL(pbi_collect_terms) = {scratch_bytes, run};
