/* Planning a grid, and its nodes and weights. */
#include "expansion/grid/grid.h"

#include "base/check.h"
#include "base/constants.h"
#include "base/options.h"
#include "expansion/grid/gauss.h"

#include <math.h>

enum {
    MAX_SIDE = 32768
};

static pb_status choose_side(const char *name, int given, int least, int usual, size_t *side)
{
    if (given != 0 && (given < least || given > MAX_SIDE)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The size %s is %d, but for this basis it must be from %d to %d, or 0.",
                        name, given, least, MAX_SIDE);
    }
    *side = (size_t)(given == 0 ? usual : given);
    return PB_OK;
}

/* A turned frame mixes all orders. */
static void mark_orders(const pb_basis *basis, bool *has_order)
{
    for (int m = 0; m <= basis->max_degree; m++) {
        has_order[m] = basis->group->is_turned;
    }
    for (int f = 0; f < basis->n_families; f++) {
        for (int i = 0; i < basis->families[f].count; i++) {
            has_order[basis->families[f].orders[i]] = true;
        }
    }
}

/* Counts the slots and lines, and lists them too once there is storage. */
static void assign_slots(pb_grid *grid)
{
    const int max_degree = grid->basis->max_degree;
    bool has_order[PB_MAX_DEGREE + 1];
    mark_orders(grid->basis, has_order);
    grid->n_slots = 0;
    grid->n_lines = 0;
    for (size_t parity = 0; parity < grid->n_classes; parity++) {
        for (int m = (int)parity; m <= max_degree; m += (int)grid->n_classes) {
            if (!has_order[m]) {
                continue;
            }
            if (grid->storage != NULL) {
                grid->orders[grid->n_slots] = m;
                grid->first_line[grid->n_slots] = grid->n_lines;
            }
            grid->n_slots++;
            grid->n_lines += (size_t)(max_degree - m) + 1;
        }
        grid->class_start[parity + 1] = grid->n_slots;
    }
}

static void derive_sizes(pb_grid *grid)
{
    grid->n_north = (grid->n_theta + 1) / 2;
    grid->north_stride = pbi_round_up(grid->n_north, PBI_LINE_DOUBLES);
    grid->n_classes = grid->n_phi % 2 == 0 ? 2 : 1;
    grid->n_azimuths = grid->n_phi / (2 * grid->n_classes) + 1;
    grid->azimuth_stride = pbi_round_up(grid->n_azimuths, PBI_LINE_DOUBLES);
    assign_slots(grid);
}

static size_t lay_out(pb_grid *grid)
{
    pbi_arena arena = {.base = grid->storage};
    grid->thetas = pbi_arena_take(&arena, grid->n_north, sizeof(double));
    grid->weights = pbi_arena_take(&arena, grid->n_north, sizeof(double));
    grid->sines = pbi_arena_take(&arena, grid->north_stride, sizeof(double));
    grid->versines = pbi_arena_take(&arena, grid->north_stride, sizeof(double));
    grid->orders = pbi_arena_take(&arena, grid->n_slots, sizeof(int));
    grid->first_line = pbi_arena_take(&arena, grid->n_slots, sizeof(size_t));
    grid->waves = pbi_arena_take(&arena, 2 * grid->n_slots * grid->azimuth_stride, sizeof(double));
    return arena.used;
}

size_t pbi_grid_bytes(const pb_basis *basis, size_t n_theta, size_t n_phi, int threads,
                      size_t n_sets)
{
    pb_grid plan = {
        .basis = (pb_basis *)basis, .threads = threads, .n_theta = n_theta, .n_phi = n_phi};
    derive_sizes(&plan);
    return pbi_add(lay_out(&plan), pbi_grid_work_bytes(&plan, n_sets));
}

static void fill_rings(pb_grid *grid)
{
    pbi_gauss_legendre(grid->n_theta, grid->thetas, grid->weights);
    for (size_t ring = 0; ring < grid->north_stride; ring++) {
        const bool off_equator = ring < grid->n_theta / 2;
        grid->sines[ring] = off_equator ? sin(grid->thetas[ring]) : 1;
        grid->versines[ring] = off_equator ? pbi_versine(grid->thetas[ring]) : 1;
    }
    for (size_t ring = 0; ring < grid->n_north; ring++) {
        grid->weights[ring] *= 2 * M_PI / (double)grid->n_phi;
    }
}

/* cos and sin of 2πk/n. Whole quarter turns come off in integers, so those are exact. */
static void circle_point(size_t k, size_t n, double point[2])
{
    const size_t quarters = (4 * k + n / 2) / n;
    const double rest = M_PI_2 * ((double)(4 * k) - (double)(quarters * n)) / (double)n;
    const double cycle[4] = {cos(rest), -sin(rest), -cos(rest), sin(rest)};
    point[PBI_COS] = cycle[quarters % 4];
    point[PBI_SIN] = cycle[(quarters + 3) % 4];
}

static pb_status fill_waves(pb_grid *grid)
{
    double(*circle)[2] = pbi_alloc(grid->n_phi, sizeof *circle);
    if (circle == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    for (size_t k = 0; k < grid->n_phi; k++) {
        circle_point(k, grid->n_phi, circle[k]);
    }
    for (size_t slot = 0; slot < grid->n_slots; slot++) {
        double *cosines = grid->waves + slot * grid->azimuth_stride;
        double *sines = cosines + grid->n_slots * grid->azimuth_stride;
        for (size_t k = 0; k < grid->n_azimuths; k++) {
            const double *point = circle[(size_t)grid->orders[slot] * k % grid->n_phi];
            cosines[k] = point[PBI_COS];
            sines[k] = point[PBI_SIN];
        }
    }
    pbi_free(circle);
    return PB_OK;
}

static pb_status fill(pb_grid *grid, const pb_options *options)
{
    derive_sizes(grid);
    grid->storage = pbi_alloc_zeroed(lay_out(grid), 1);
    if (grid->storage == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    lay_out(grid);
    assign_slots(grid);
    fill_rings(grid);
    PBI_TRY(pbi_report_progress(options, 0.5));
    PBI_TRY(fill_waves(grid));
    return pbi_report_progress(options, 1);
}

pb_status pb_grid_new(const pb_basis *basis, int n_theta, int n_phi, const pb_options *options,
                      pb_grid **grid)
{
    PBI_REQUIRE(basis);
    PBI_REQUIRE(grid);
    const int top = basis->max_degree;
    pb_grid plan = {.basis = (pb_basis *)basis,
                    .threads = options != NULL ? options->threads : basis->threads};
    PBI_TRY(choose_side("n_theta", n_theta, top + 1, top + 1, &plan.n_theta));
    PBI_TRY(choose_side("n_phi", n_phi, 2 * top + 1, 2 * top + 2, &plan.n_phi));
    PBI_TRY(pbi_check_memory_cap(options, "This grid",
                                 pbi_grid_bytes(basis, plan.n_theta, plan.n_phi, plan.threads, 1)));

    pb_grid *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = plan;
    made->basis = pbi_basis_retain(basis);
    const pb_status status = fill(made, options);
    if (status != PB_OK) {
        pb_grid_free(made);
        return status;
    }
    *grid = made;
    return PB_OK;
}

void pb_grid_free(pb_grid *grid)
{
    if (grid != NULL) {
        pb_basis_free(grid->basis);
        pbi_free(grid->storage);
        pbi_free(grid);
    }
}

int pb_grid_theta_count(const pb_grid *grid)
{
    return grid == NULL ? -1 : (int)grid->n_theta;
}

int pb_grid_phi_count(const pb_grid *grid)
{
    return grid == NULL ? -1 : (int)grid->n_phi;
}

/* A northern ring itself, or the mirror image of a southern one. */
static size_t northern(const pb_grid *grid, size_t ring)
{
    return pbi_min(ring, grid->n_theta - 1 - ring);
}

pb_status pb_grid_thetas(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, grid->n_theta));
    for (size_t ring = 0; ring < grid->n_theta; ring++) {
        const double theta = grid->thetas[northern(grid, ring)];
        /* M_PI would move all southern rings the same way. */
        out[ring] = ring < grid->n_north ? theta : (double)(PBI_PI_LONG - theta);
    }
    return PB_OK;
}

pb_status pb_grid_points(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul3(grid->n_theta, grid->n_phi, 3)));
    /* The first ring holds the unit circle until its own turn comes, last. */
    for (size_t k = 0; k < grid->n_phi; k++) {
        circle_point(k, grid->n_phi, out + 3 * k);
    }
    for (size_t ring = grid->n_theta; ring-- > 0;) {
        const size_t north = northern(grid, ring);
        const double height = 1 - grid->versines[north];
        double *points = out + 3 * ring * grid->n_phi;
        for (size_t k = 0; k < grid->n_phi; k++) {
            points[3 * k] = grid->sines[north] * out[3 * k];
            points[3 * k + 1] = grid->sines[north] * out[3 * k + 1];
            points[3 * k + 2] = ring == north ? height : -height;
        }
    }
    return PB_OK;
}

pb_status pb_grid_weights(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, grid->n_theta * grid->n_phi));
    for (size_t ring = 0; ring < grid->n_theta; ring++) {
        for (size_t k = 0; k < grid->n_phi; k++) {
            out[ring * grid->n_phi + k] = grid->weights[northern(grid, ring)];
        }
    }
    return PB_OK;
}
