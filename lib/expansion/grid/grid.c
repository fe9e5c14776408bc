/* Planning a grid, and its nodes and weights. */
#include "expansion/grid/grid.h"

#include "base/check.h"
#include "base/constants.h"
#include "base/options.h"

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

/* If all orders are multiples of a divisor of n_phi, a ring has so many equal periods. */
void pbi_grid_reserve(pb_grid *grid, pbi_arena *arena, size_t n_theta, size_t n_phi)
{
    pbi_alm alm;
    pbi_alm_reserve(&alm, &(pbi_arena){0}, grid->basis, grid->basis->max_degree,
                    pbi_orders_in_frame(grid->basis), 0);
    grid->n_phi = n_phi;
    pbi_rings_reserve(&grid->rings, arena, n_theta,
                      n_phi / (size_t)pbi_common_divisor((int)n_phi, alm.order_step));
}

static pb_status fill(pb_grid *grid, size_t n_theta, size_t n_phi, const pb_options *options)
{
    pbi_arena arena = {0};
    pbi_grid_reserve(grid, &arena, n_theta, n_phi);
    PBI_TRY(pbi_arena_allocate(&arena));
    grid->storage = arena.base;
    pbi_grid_reserve(grid, &arena, n_theta, n_phi);
    pbi_rings_prepare_gauss(&grid->rings, n_phi);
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
    size_t sides[2] = {0};
    PBI_TRY(choose_side("n_theta", n_theta, top + 1, top + 1, &sides[0]));
    PBI_TRY(choose_side("n_phi", n_phi, 2 * top + 1, 2 * top + 2, &sides[1]));
    PBI_TRY(pbi_check_memory_cap(options, "This grid",
                                 pbi_grid_bytes(basis, sides[0], sides[1], plan.threads, 1)));

    pb_grid *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = plan;
    made->basis = pbi_basis_retain(basis);
    const pb_status status = fill(made, sides[0], sides[1], options);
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
    return grid == NULL ? -1 : (int)grid->rings.n_theta;
}

int pb_grid_phi_count(const pb_grid *grid)
{
    return grid == NULL ? -1 : (int)grid->n_phi;
}

/* A northern ring itself, or the mirror image of a southern one. */
static size_t northern(const pb_grid *grid, size_t ring)
{
    return pbi_min(ring, grid->rings.n_theta - 1 - ring);
}

pb_status pb_grid_thetas(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, grid->rings.n_theta));
    for (size_t ring = 0; ring < grid->rings.n_theta; ring++) {
        const double theta = grid->rings.thetas[northern(grid, ring)];
        /* M_PI would move all southern rings the same way. */
        out[ring] = ring < grid->rings.n_north ? theta : (double)(PBI_PI_LONG - theta);
    }
    return PB_OK;
}

pb_status pb_grid_points(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul3(grid->rings.n_theta, grid->n_phi, 3)));
    /* The first ring holds the unit circle until it is written, last. */
    for (size_t k = 0; k < grid->n_phi; k++) {
        pbi_root_of_unity(k, grid->n_phi, out + 3 * k);
    }
    for (size_t ring = grid->rings.n_theta; ring-- > 0;) {
        const size_t north = northern(grid, ring);
        const double height = 1 - grid->rings.versines[north];
        double *points = out + 3 * ring * grid->n_phi;
        for (size_t k = 0; k < grid->n_phi; k++) {
            points[3 * k] = grid->rings.sines[north] * out[3 * k];
            points[3 * k + 1] = grid->rings.sines[north] * out[3 * k + 1];
            points[3 * k + 2] = ring == north ? height : -height;
        }
    }
    return PB_OK;
}

pb_status pb_grid_weights(const pb_grid *grid, double *out, size_t out_len)
{
    PBI_REQUIRE(grid);
    PBI_TRY(pbi_check_output("out", out, out_len, grid->rings.n_theta * grid->n_phi));
    for (size_t ring = 0; ring < grid->rings.n_theta; ring++) {
        for (size_t k = 0; k < grid->n_phi; k++) {
            out[ring * grid->n_phi + k] = grid->rings.weights[northern(grid, ring)];
        }
    }
    return PB_OK;
}
