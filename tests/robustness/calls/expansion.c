/* Expansions, grids and statistics. */
#include "arguments.h"

#include <stdlib.h>

#define PLAIN_SIZE pb_harmonics_size(t->scene->basis, t->harmonics)
#define N_VALUES (t->n_sets * t->n_points)
#define MAX_DEGREE (t->scene->setting.max_degree)

CALL(pb_synthesize, SCENE(basis), SETS(SIZE), POINTS, OUT(DOUBLES, N_VALUES));
CALL(pb_synthesize_float, SCENE(basis), SETS(SIZE), POINTS, OUT(FLOATS, N_VALUES));
CALL(pb_synthesize_gradient, SCENE(basis), SETS(SIZE), POINTS, OUT(DOUBLES, 3 * N_VALUES));
CALL(pb_synthesize_adjoint, SCENE(basis), SETS(t->n_points), POINTS,
     optional_normals_in(t, t->n_points), OUT(DOUBLES, pbi_mul(t->n_sets, SIZE)));
GETTER(pb_harmonics_size, 0, SCENE(basis), HARMONICS);
CALL(pb_to_harmonics, SCENE(basis), HARMONICS, SETS(SIZE),
     OUT(DOUBLES, pbi_mul(t->n_sets, PLAIN_SIZE)));
CALL(pb_from_harmonics, SCENE(basis), HARMONICS, SETS(PLAIN_SIZE),
     OUT(DOUBLES, pbi_mul(t->n_sets, SIZE)));
CALL(pb_rotate, SCENE(basis), closed_rotation_in(t), TRANSFORMED(SIZE));
CALL(pb_rotate_by_element, SCENE(basis), index_in(t, ORDER), TRANSFORMED(SIZE));
CALL(pb_power, SCENE(basis), SETS(SIZE), OUT(DOUBLES, pbi_mul3(t->n_sets, N_DEGREES, N_IRREPS)));
CALL(pb_project, SCENE(basis), IRREP, TRANSFORMED(SIZE));

static size_t count_nodes(const pb_grid *grid)
{
    return (size_t)pb_grid_theta_count(grid) * (size_t)pb_grid_phi_count(grid);
}
#define N_NODES count_nodes(t->scene->grid)

static void describe_grid(trial *t, const void *grid)
{
    double *coeffs = new_normals(&t->random, SIZE);
    DESCRIBE(count_nodes(grid), pb_grid_synthesize(grid, 1, coeffs, out, out_len));
    free(coeffs);
}
HANDLE_KIND(grid);

/* 0 picks the least size. */
static int grid_side_in(trial *t, int least)
{
    return ranged(t, draw(t, 4) == 0 ? 0 : least + (int)draw(t, 40), 0, 32768);
}

CALL(pb_grid_new, SCENE(basis), grid_side_in(t, MAX_DEGREE + 1),
     grid_side_in(t, 2 * MAX_DEGREE + 1), options_in(t), NEW(grid, &grid_kind));
FREES_NULL(pb_grid_free);
GETTER(pb_grid_theta_count, -1, SCENE(grid));
GETTER(pb_grid_phi_count, -1, SCENE(grid));
CALL(pb_grid_thetas, SCENE(grid), OUT(DOUBLES, (size_t)pb_grid_theta_count(t->scene->grid)));
CALL(pb_grid_points, SCENE(grid), OUT(DOUBLES, 3 * N_NODES));
CALL(pb_grid_weights, SCENE(grid), OUT(DOUBLES, N_NODES));
CALL(pb_grid_synthesize, SCENE(grid), SETS(SIZE), OUT(DOUBLES, pbi_mul(t->n_sets, N_NODES)));
CALL(pb_grid_analyze, SCENE(grid), SETS(N_NODES), OUT(DOUBLES, pbi_mul(t->n_sets, SIZE)));

#define STATE_SIZE pb_stats_export_size(t->scene->stats)
#define BLOCK_SIDE pb_stats_block_size(t->scene->stats, t->irrep)

static void describe_stats(trial *t, const void *stats)
{
    DESCRIBE(pb_stats_export_size(stats), pb_stats_export(stats, out, out_len));
}
HANDLE_KIND(stats);

static pb_stats *new_stats(trial *t)
{
    pb_stats *stats = NULL;
    expect_ok(t, pb_stats_new(t->scene->basis, N_SHELLS, NULL, &stats));
    if (draw(t, 3) > 0) {
        expect_ok(t, pb_stats_merge(stats, t->scene->stats));
    }
    return stats;
}

static pb_stats *stats_to_change(trial *t)
{
    ASIDE(lend_handle(t, &stats_kind, new_stats(t)));
    return required(t, t->handle.stats);
}

static const double *state_in(trial *t)
{
    double *state = new_doubles(STATE_SIZE);
    ASIDE(expect_ok(t, pb_stats_export(t->scene->stats, state, STATE_SIZE)));
    return stored_in(t, state, STATE_SIZE);
}

CALL(pb_stats_new, SCENE(basis), count_in(t, 1 + t->n_sets % 3, SIZE), options_in(t),
     NEW(stats, &stats_kind));
FREES_NULL(pb_stats_free);
CALL(pb_stats_add, stats_to_change(t), SETS(pbi_mul(N_SHELLS, SIZE)));
CALL(pb_stats_merge, stats_to_change(t), SCENE(stats));
GETTER(pb_stats_count, 0, SCENE(stats));
GETTER(pb_stats_export_size, 0, SCENE(stats));
CALL(pb_stats_export, SCENE(stats), OUT(DOUBLES, STATE_SIZE));
CALL(pb_stats_import, stats_to_change(t), state_in(t), stored_length_in(t, STATE_SIZE));
CALL(pb_stats_mean, SCENE(stats), OUT(DOUBLES, pbi_mul(N_SHELLS, SIZE)));
GETTER(pb_stats_block_size, 0, SCENE(stats), IRREP);
CALL(pb_stats_covariance, SCENE(stats), IRREP,
     optional_out(t, DOUBLES, pbi_mul(BLOCK_SIDE, BLOCK_SIDE)),
     lend_output(t, DOUBLES, pbi_mul(BLOCK_SIDE, BLOCK_SIDE)),
     capacity_in(t, pbi_mul(BLOCK_SIDE, BLOCK_SIDE)));
CALL(pb_stats_variance, SCENE(stats), POINTS, OUT(DOUBLES, N_SHELLS * t->n_points));
