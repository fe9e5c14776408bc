/* Sorts points into tiles of the grid, and interpolates or spreads tile by tile. */
#include "fourier/scattered.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = PBI_STENCIL_WIDTH, /* also of a stripe and a tile */
    LEAST_ROUND = 1 << 15,
    MOST_ROUND = 1 << 20
};

typedef struct point_round {
    const pbi_scattered *grid;
    const pbi_point_source *points;
    bool spreads;
    size_t first;
    size_t count;
    size_t first_stripe;
} point_round;

static size_t row_stride(size_t n_columns)
{
    return pbi_odd_stride(n_columns + WIDTH);
}

size_t pbi_scattered_set_size(size_t n_rows, size_t n_columns)
{
    return (n_rows + WIDTH - 1) * row_stride(n_columns);
}

void pbi_scattered_reserve(pbi_scattered *grid, pbi_arena *arena, pbi_isa isa, size_t n_rows,
                           size_t n_columns, size_t n_sets, size_t n_points)
{
    /* A round passes over all the nodes, so it takes enough points to repay that. */
    const size_t wanted = pbi_min(pbi_max(n_rows * n_columns / 2, LEAST_ROUND), MOST_ROUND);
    const size_t n_blocks = pbi_ceil_div(pbi_min(wanted, n_points), PBI_BLOCK_POINTS);
    *grid = (pbi_scattered){.isa = isa,
                            .n_rows = n_rows,
                            .n_columns = n_columns,
                            .row_stride = row_stride(n_columns),
                            .set_stride = pbi_scattered_set_size(n_rows, n_columns),
                            .window = pbi_kaiser_for(WIDTH, PBI_OVERSAMPLING),
                            .round_points = n_blocks * PBI_BLOCK_POINTS,
                            .n_stripes = pbi_ceil_div(n_rows, WIDTH)};
    grid->nodes = pbi_arena_take(arena, pbi_mul(n_sets, grid->set_stride), sizeof(double));
    grid->sites = pbi_arena_take(arena, grid->round_points, sizeof(pbi_site));
    grid->stripe_starts = pbi_arena_take(arena, n_blocks * (grid->n_stripes + 2), sizeof(uint16_t));
}

/* The powers of the polynomial through (nodes[i], values[i]), by Newton's divided differences. */
static void fit_polynomial(const long double *nodes, long double *values, double *powers)
{
    for (int level = 1; level < PBI_WEIGHT_COEFFS; level++) {
        for (int i = PBI_WEIGHT_COEFFS - 1; i >= level; i--) {
            values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - level]);
        }
    }
    for (int level = PBI_WEIGHT_COEFFS - 2; level >= 0; level--) {
        for (int i = level; i < PBI_WEIGHT_COEFFS - 1; i++) {
            values[i] -= nodes[level] * values[i + 1];
        }
    }
    for (int i = 0; i < PBI_WEIGHT_COEFFS; i++) {
        powers[i] = (double)values[i];
    }
}

void pbi_scattered_prepare(pbi_scattered *grid)
{
    long double offsets[PBI_WEIGHT_COEFFS];
    long double squares[PBI_WEIGHT_COEFFS];
    for (int i = 0; i < PBI_WEIGHT_COEFFS; i++) {
        offsets[i] = cos(M_PI_2 * (i + 0.5) / PBI_WEIGHT_COEFFS) / 2;
        squares[i] = offsets[i] * offsets[i];
    }
    for (int k = 0; k < WIDTH / 2; k++) {
        const long double node = k - (WIDTH - 1) / 2.0L;
        long double even_odd[2][PBI_WEIGHT_COEFFS];
        for (int i = 0; i < PBI_WEIGHT_COEFFS; i++) {
            const long double ahead = pbi_kaiser_weight(grid->window, node - offsets[i]);
            const long double behind = pbi_kaiser_weight(grid->window, node + offsets[i]);
            even_odd[0][i] = (ahead + behind) / 2;
            even_odd[1][i] = (ahead - behind) / (2 * offsets[i]);
        }
        fit_polynomial(squares, even_odd[0], grid->polynomials[k][0]);
        fit_polynomial(squares, even_odd[1], grid->polynomials[k][1]);
    }
}

size_t pbi_scattered_scratch(const pbi_scattered *grid)
{
    return pbi_max(sizeof(pbi_locations),
                   sizeof(pbi_sorted_points) + (grid->n_columns / WIDTH + 1) * sizeof(uint32_t));
}

static uint16_t *stripe_starts(const pbi_scattered *grid, size_t block)
{
    return grid->stripe_starts + block * (grid->n_stripes + 2);
}

/* A counting sort. Placing the points moves starts[s + 1] from the start of stripe s to its end. */
static void sort_block(void *context, size_t block, void *scratch)
{
    const point_round *now = context;
    const size_t first = block * PBI_BLOCK_POINTS;
    const size_t count = pbi_min(PBI_BLOCK_POINTS, now->count - first);
    pbi_locations *found = scratch;
    now->points->locate(now->points->context, now->first + first, count, found);

    uint16_t *starts = stripe_starts(now->grid, block);
    memset(starts, 0, (now->grid->n_stripes + 2) * sizeof *starts);
    for (size_t p = 0; p < count; p++) {
        if (found->rows[p] >= 0) {
            starts[found->rows[p] / WIDTH + 2]++;
        }
    }
    for (size_t s = 2; s <= now->grid->n_stripes; s++) {
        starts[s] += starts[s - 1];
    }
    pbi_site *sites = now->grid->sites + first;
    for (size_t p = 0; p < count; p++) {
        if (found->rows[p] >= 0) {
            sites[starts[found->rows[p] / WIDTH + 1]++] =
                (pbi_site){{found->offsets[0][p], found->offsets[1][p]},
                           (uint32_t)(first + p),
                           (uint16_t)found->rows[p],
                           (uint16_t)found->columns[p]};
        }
    }
}

static const pbi_site *stripe_sites(const pbi_scattered *grid, size_t block, size_t stripe)
{
    return grid->sites + block * PBI_BLOCK_POINTS + stripe_starts(grid, block)[stripe];
}

/* Sorts a stripe's points from as many blocks as fit. Returns the block after them. */
static size_t sort_stripe(const point_round *now, size_t stripe, size_t first_block,
                          pbi_sorted_points *sorted)
{
    const pbi_scattered *grid = now->grid;
    const size_t n_tiles = grid->n_columns / WIDTH;
    uint32_t *starts = memset(sorted + 1, 0, (n_tiles + 1) * sizeof *starts);
    size_t end_block = first_block;
    for (sorted->count = 0; end_block * PBI_BLOCK_POINTS < now->count; end_block++) {
        const pbi_site *site = stripe_sites(grid, end_block, stripe);
        const pbi_site *end = stripe_sites(grid, end_block, stripe + 1);
        if (sorted->count + (size_t)(end - site) > PBI_SORTED_POINTS) {
            break;
        }
        for (sorted->count += (size_t)(end - site); site < end; site++) {
            starts[site->column / WIDTH + 1]++;
        }
    }
    for (size_t tile = 1; tile < n_tiles; tile++) {
        starts[tile] += starts[tile - 1];
    }
    for (size_t block = first_block; block < end_block; block++) {
        const pbi_site *end = stripe_sites(grid, block, stripe + 1);
        for (const pbi_site *site = stripe_sites(grid, block, stripe); site < end; site++) {
            const size_t at = starts[site->column / WIDTH]++;
            sorted->offsets[0][at] = site->offsets[0];
            sorted->offsets[1][at] = site->offsets[1];
            sorted->corners[at] = (uint32_t)(site->row * grid->row_stride + site->column);
            sorted->points[at] = site->point;
        }
    }
    for (size_t at = sorted->count; at < sorted->count + PBI_LINE_DOUBLES; at++) {
        sorted->offsets[0][at] = sorted->offsets[1][at] = sorted->values[at] = 0;
        sorted->corners[at] = (uint32_t)(stripe * WIDTH * grid->row_stride);
    }
    return end_block;
}

static void visit_stripe(void *context, size_t task, void *scratch)
{
    const point_round *now = context;
    const pbi_scattered *grid = now->grid;
    const pbi_point_source *points = now->points;
    const size_t stripe = now->spreads ? now->first_stripe + 2 * task : task;
    pbi_sorted_points *sorted = scratch;
    for (size_t block = 0; block * PBI_BLOCK_POINTS < now->count;) {
        block = sort_stripe(now, stripe, block, sorted);
        for (size_t set = 0; set < points->n_sets; set++) {
            double *nodes = grid->nodes + set * grid->set_stride;
            if (!now->spreads) {
                PBI_PICK_KERNEL(pbi_interpolate_sorted, grid->isa)(grid, nodes, sorted);
            }
            points->exchange(points->context, set, now->first, sorted->count, sorted->points,
                             sorted->values);
            if (now->spreads) {
                PBI_PICK_KERNEL(pbi_spread_sorted, grid->isa)(grid, nodes, sorted);
            }
        }
    }
}

/* A stripe's stencils reach into the next, so even stripes spread first, and then odd ones. */
static pb_status run_rounds(point_round now, pbi_team *team)
{
    const pbi_scattered *grid = now.grid;
    const size_t n_passes = now.spreads ? 2 : 1;
    for (; now.first < now.points->n_points; now.first += grid->round_points) {
        now.count = pbi_min(grid->round_points, now.points->n_points - now.first);
        PBI_TRY(pbi_team_run(team, pbi_ceil_div(now.count, PBI_BLOCK_POINTS), sort_block, &now));
        for (now.first_stripe = 0; now.first_stripe < n_passes; now.first_stripe++) {
            PBI_TRY(pbi_team_run(team, pbi_ceil_div(grid->n_stripes - now.first_stripe, n_passes),
                                 visit_stripe, &now));
        }
    }
    return PB_OK;
}

pb_status pbi_interpolate(const pbi_scattered *grid, pbi_team *team, const pbi_point_source *points)
{
    return run_rounds((point_round){.grid = grid, .points = points}, team);
}

static void clear_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const pbi_scattered *grid = context;
    memset(grid->nodes + row * grid->row_stride, 0, grid->row_stride * sizeof(double));
}

pb_status pbi_spread(const pbi_scattered *grid, pbi_team *team, const pbi_point_source *points)
{
    PBI_TRY(pbi_team_run(team, points->n_sets * grid->set_stride / grid->row_stride, clear_row,
                         (void *)grid));
    return run_rounds((point_round){.grid = grid, .points = points, .spreads = true}, team);
}
