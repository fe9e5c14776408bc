/* The cancel flag stops every transform, and nothing else. */
#include "cases.h"

#include <pthread.h>

enum {
    DEGREE = 20,
    SIZE = (DEGREE + 1) * (DEGREE + 1),
    N_POINTS = 3000,
    ROOM = 3 * N_POINTS,
    N_TRANSFORMS = 10
};

typedef struct scene {
    pb_basis *basis;
    pb_grid *grid;
    double *in;
    double *out;
    pb_status status;
} scene;

static scene new_scene(void)
{
    uint64_t seed = 1;
    scene made = {.basis = new_basis("I2", 0, DEGREE, PB_ALL_IRREPS),
                  .in = new_normals(&seed, ROOM),
                  .out = new_doubles(ROOM)};
    assert_ok(pb_grid_new(made.basis, 0, 0, NULL, &made.grid));
    return made;
}

static void free_scene(scene *made)
{
    free(made->out);
    free(made->in);
    pb_grid_free(made->grid);
    pb_basis_free(made->basis);
}

static pb_status run_transform(const scene *with, int which)
{
    static const double rotation[9] = {0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1};
    const double *in = with->in;
    const size_t n_points = which % 2 == 0 ? N_POINTS : 5;
    switch (which) {
    case 0:
    case 1:
        return pb_synthesize(with->basis, 1, in, n_points, in, with->out, ROOM);
    case 2:
    case 3:
        return pb_synthesize_adjoint(with->basis, 1, in, n_points, in, NULL, with->out, ROOM);
    case 4:
        return pb_synthesize_gradient(with->basis, 1, in, n_points, in, with->out, ROOM);
    case 5:
        return pb_grid_synthesize(with->grid, 1, in, with->out, ROOM);
    case 6:
        return pb_grid_analyze(with->grid, 1, in, with->out, ROOM);
    case 7:
        return pb_rotate(with->basis, rotation, 1, in, with->out, ROOM);
    case 8:
        return pb_to_harmonics(with->basis, PB_HARMONICS_REAL, 1, in, with->out, ROOM);
    default:
        return pb_from_harmonics(with->basis, PB_HARMONICS_REAL, 1, in, with->out, ROOM);
    }
}

static void a_raised_flag_stops_each_transform_until_the_watch_ends(void **state)
{
    (void)state;
    scene made = new_scene();
    for (int which = 0; which < N_TRANSFORMS; which++) {
        int flag = 0;
        pb_set_cancel_flag(&flag);
        assert_ok(run_transform(&made, which));
        flag = 1;
        assert_refused(run_transform(&made, which), PB_ERROR_CANCELLED, "cancel flag");
        assert_ok(pb_eval(made.basis, 3, made.in, made.out, ROOM));
        pb_set_cancel_flag(NULL);
        assert_ok(run_transform(&made, which));
    }
    free_scene(&made);
}

static void *run_elsewhere(void *argument)
{
    scene *made = argument;
    made->status = run_transform(made, 0);
    return NULL;
}

static void the_flag_belongs_to_one_thread(void **state)
{
    (void)state;
    static const int raised = 1;
    scene made = new_scene();
    pb_set_cancel_flag(&raised);
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, run_elsewhere, &made), 0);
    pthread_join(other, NULL);
    pb_set_cancel_flag(NULL);
    assert_ok(made.status);
    free_scene(&made);
}

/* Here the flag is the first value itself, so it rises once the first chunk of sets is written. */
static void a_transform_stops_halfway(void **state)
{
    (void)state;
    const size_t n_sets = 100;
    scene made = new_scene();
    uint64_t seed = 2;
    double *coeffs = new_normals(&seed, n_sets * SIZE);
    float *values = test_calloc(n_sets * N_POINTS, sizeof *values);
    pb_set_cancel_flag((const void *)values);
    const pb_status status = pb_synthesize_float(made.basis, n_sets, coeffs, N_POINTS, made.in,
                                                 values, n_sets * N_POINTS);
    pb_set_cancel_flag(NULL);
    assert_refused(status, PB_ERROR_CANCELLED, "cancel flag");
    assert_true(values[0] != 0 && values[n_sets * N_POINTS - 1] == 0);
    test_free(values);
    free(coeffs);
    free_scene(&made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_raised_flag_stops_each_transform_until_the_watch_ends),
        cmocka_unit_test(the_flag_belongs_to_one_thread),
        cmocka_unit_test(a_transform_stops_halfway),
    };
    return RUN_TESTS(tests);
}
