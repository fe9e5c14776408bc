/* Density maps in the ball. */
#include "maps.h"

#include <float.h>

#define BALL_SIZE pb_ball_size(t->scene->ball)
#define N_RADIAL pb_ball_radial_count(t->scene->ball, t->degree)
#define N_POWERS ((size_t)N_DEGREES * N_IRREPS)
#define RADII count_in(t, t->n_points, 1), radii_in(t)

static void describe_ball(trial *t, const void *ball)
{
    const double xyz[3] = {0.3, -0.5, 0.7};
    DESCRIBE(pb_ball_size(ball), pb_ball_eval(ball, 1, xyz, out, out_len));
}
HANDLE_KIND(ball);

/* From the middle to past the edge, both included. */
static const double *radii_in(trial *t)
{
    double *radii = new_doubles(t->n_points);
    for (size_t i = 0; i < t->n_points; i++) {
        radii[i] = t->scene->setting.radius * (double)draw(t, 40) / 32;
    }
    return given_in(t, radii, t->n_points);
}

CALL(pb_ball_new, SCENE(basis), real_in(t, t->scene->setting.radius, 1, PB_MAX_BALL_RADIUS),
     real_in(t, (double)(1 + draw(t, 8)) / 8, DBL_TRUE_MIN, 1), options_in(t),
     NEW(ball, &ball_kind));
FREES_NULL(pb_ball_free);
LISTED(pb_ball_basis, answer(t, pb_ball_basis(SCENE(ball)) != NULL, 0));
GETTER(pb_ball_radius, 0, SCENE(ball));
GETTER(pb_ball_band_limit, 0, SCENE(ball));
GETTER(pb_ball_size, 0, SCENE(ball));
GETTER(pb_ball_radial_count, 0, SCENE(ball), DEGREE);
CALL(pb_ball_zeros, SCENE(ball), DEGREE, OUT(DOUBLES, N_RADIAL));
CALL(pb_ball_index, SCENE(ball), DEGREE, IRREP, index_in(t, COPIES), index_in(t, DIM),
     index_in(t, (int)N_RADIAL), array_out(t, SIZES, 1));
CALL(pb_ball_label, SCENE(ball), position_in(t, BALL_SIZE), optional_out(t, INTS, 1),
     optional_out(t, INTS, 1), optional_out(t, INTS, 1), optional_out(t, INTS, 1),
     optional_out(t, INTS, 1));
CALL(pb_ball_labels, SCENE(ball), OUT(INTS, 5 * BALL_SIZE));
CALL(pb_ball_eval_radial, SCENE(ball), DEGREE, RADII, OUT(DOUBLES, pbi_mul(t->n_points, N_RADIAL)));
CALL(pb_ball_eval, SCENE(ball), POINTS, OUT(DOUBLES, pbi_mul(t->n_points, BALL_SIZE)));
CALL(pb_ball_analyze, SCENE(ball), BOX, map_in(t, NULL), options_in(t), OUT(DOUBLES, BALL_SIZE));
CALL(pb_ball_synthesize, SCENE(ball), BOX, normals_in(t, BALL_SIZE), options_in(t),
     OUT(FLOATS, N_VOXELS));
CALL(pb_ball_convert, SCENE(ball), SCENE(other_ball), SETS(BALL_SIZE),
     OUT(DOUBLES, pbi_mul(t->n_sets, pb_ball_size(t->scene->other_ball))));
CALL(pb_ball_rotate, SCENE(ball), closed_rotation_in(t), TRANSFORMED(BALL_SIZE));
CALL(pb_ball_project, SCENE(ball), IRREP, TRANSFORMED(BALL_SIZE));
CALL(pb_ball_shells, SCENE(ball), normals_in(t, BALL_SIZE), RADII,
     OUT(DOUBLES, pbi_mul(t->n_points, SIZE)));
CALL(pb_ball_power, SCENE(ball), SETS(BALL_SIZE), OUT(DOUBLES, pbi_mul(t->n_sets, N_POWERS)));
CALL(pb_ball_radial_power, SCENE(ball), normals_in(t, BALL_SIZE), RADII,
     OUT(DOUBLES, pbi_mul(t->n_points, N_POWERS)));
CALL(pb_ball_shares, SCENE(ball), SETS(BALL_SIZE), OUT(DOUBLES, pbi_mul(t->n_sets, N_IRREPS)));

#define STATE_SIZE pb_ball_stats_export_size(t->scene->ball_stats)

static void describe_ball_stats(trial *t, const void *stats)
{
    DESCRIBE(pb_ball_stats_export_size(stats), pb_ball_stats_export(stats, out, out_len));
}
HANDLE_KIND(ball_stats);

static pb_ball_stats *new_stats(trial *t)
{
    pb_ball_stats *stats = NULL;
    expect_ok(t, pb_ball_stats_new(t->scene->ball, NULL, &stats));
    if (draw(t, 3) > 0) {
        expect_ok(t, pb_ball_stats_merge(stats, t->scene->ball_stats, NULL));
    }
    return stats;
}

static pb_ball_stats *stats_to_change(trial *t)
{
    ASIDE(lend_handle(t, &ball_stats_kind, new_stats(t)));
    return required(t, t->handle.ball_stats);
}

static const double *state_in(trial *t)
{
    double *state = new_doubles(STATE_SIZE);
    ASIDE(expect_ok(t, pb_ball_stats_export(t->scene->ball_stats, state, STATE_SIZE)));
    return stored_in(t, state, STATE_SIZE);
}

CALL(pb_ball_stats_new, SCENE(ball), options_in(t), NEW(ball_stats, &ball_stats_kind));
FREES_NULL(pb_ball_stats_free);
CALL(pb_ball_stats_add, stats_to_change(t), SETS(BALL_SIZE), options_in(t));
CALL(pb_ball_stats_merge, stats_to_change(t), SCENE(ball_stats), options_in(t));
GETTER(pb_ball_stats_count, 0, SCENE(ball_stats));
GETTER(pb_ball_stats_export_size, 0, SCENE(ball_stats));
CALL(pb_ball_stats_export, SCENE(ball_stats), OUT(DOUBLES, STATE_SIZE));
CALL(pb_ball_stats_import, stats_to_change(t), state_in(t), stored_length_in(t, STATE_SIZE),
     options_in(t));
CALL(pb_ball_stats_mean, SCENE(ball_stats), OUT(DOUBLES, BALL_SIZE));
CALL(pb_ball_stats_variance, SCENE(ball_stats), BOX, options_in(t), OUT(FLOATS, N_VOXELS));
