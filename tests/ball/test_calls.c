/* How the ball's calls behave: threads, progress, cancelling, the memory cap and refusals. */
#include "fixtures.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct scene {
    pb_ball *ball;
    size_t size;
    box shape;
    float *map;
    double *coeffs;
    pb_ball_stats *stats; /* of those coefficients */
    size_t out_len;       /* in doubles; enough for any call below */
} scene;

static scene new_scene(int max_degree, size_t side)
{
    uint64_t seed = 1;
    scene s = {.ball = new_ball("I2", max_degree, (double)side / 2, 1), .shape = cube(side)};
    s.size = pb_ball_size(s.ball);
    s.map = new_noise_map(&seed, s.shape);
    s.coeffs = new_normals(&seed, s.size);
    assert_ok(pb_ball_stats_new(s.ball, NULL, &s.stats));
    assert_ok(pb_ball_stats_add(s.stats, 1, s.coeffs, NULL));
    s.out_len = pb_ball_stats_export_size(s.stats) + voxel_count(s.shape);
    return s;
}

static void free_scene(scene s)
{
    pb_ball_free(s.ball);
    pb_ball_stats_free(s.stats);
    free(s.coeffs);
    free(s.map);
}

/* Each long call, in one form. One that fails must leave `out` all zeros. */
typedef pb_status long_call(const scene *s, const pb_options *options, double *out);

static pb_status call_new(const scene *s, const pb_options *options, double *out)
{
    pb_ball *ball = NULL;
    const pb_status status = pb_ball_new(pb_ball_basis(s->ball), 9, 1, options, &ball);
    if (ball != NULL) {
        assert_ok(pb_ball_zeros(ball, 3, out, s->out_len));
    }
    pb_ball_free(ball);
    return status;
}

static pb_status call_analyze(const scene *s, const pb_options *options, double *out)
{
    return pb_ball_analyze(s->ball, BOX_ARGUMENTS(s->shape), s->map, options, out, s->out_len);
}

static pb_status call_synthesize(const scene *s, const pb_options *options, double *out)
{
    return pb_ball_synthesize(s->ball, BOX_ARGUMENTS(s->shape), s->coeffs, options, (float *)out,
                              s->out_len);
}

static pb_status call_stats_new(const scene *s, const pb_options *options, double *out)
{
    pb_ball_stats *stats = NULL;
    const pb_status status = pb_ball_stats_new(s->ball, options, &stats);
    if (stats != NULL) {
        assert_ok(pb_ball_stats_add(stats, 1, s->coeffs, NULL));
        assert_ok(pb_ball_stats_export(stats, out, s->out_len));
    }
    pb_ball_stats_free(stats);
    return status;
}

/* Gives the change in the state of a copy of the scene's accumulator. */
static pb_status update_copy(const scene *s, const pb_options *options, bool merges, double *out)
{
    pb_ball_stats *copy = NULL;
    assert_ok(pb_ball_stats_new(s->ball, NULL, &copy));
    assert_ok(pb_ball_stats_merge(copy, s->stats, NULL));
    double *before = new_doubles(s->out_len);
    assert_ok(pb_ball_stats_export(copy, before, s->out_len));
    const pb_status status = merges ? pb_ball_stats_merge(copy, s->stats, options)
                                    : pb_ball_stats_add(copy, 1, s->coeffs, options);
    assert_ok(pb_ball_stats_export(copy, out, s->out_len));
    for (size_t i = 0; i < s->out_len; i++) {
        out[i] -= before[i];
    }
    free(before);
    pb_ball_stats_free(copy);
    return status;
}

static pb_status call_add(const scene *s, const pb_options *options, double *out)
{
    return update_copy(s, options, false, out);
}

static pb_status call_merge(const scene *s, const pb_options *options, double *out)
{
    return update_copy(s, options, true, out);
}

static pb_status call_variance(const scene *s, const pb_options *options, double *out)
{
    return pb_ball_stats_variance(s->stats, BOX_ARGUMENTS(s->shape), options, (float *)out,
                                  s->out_len);
}

static long_call *const LONG_CALLS[] = {call_new, call_analyze, call_synthesize, call_stats_new,
                                        call_add, call_merge,   call_variance};

static void threads_do_not_change_a_bit(void **state)
{
    (void)state;
    const scene s = new_scene(20, 32);
    pb_options *options = new_thread_options(3);
    for (size_t c = 0; c < COUNT_OF(LONG_CALLS); c++) {
        double *alone = new_doubles(s.out_len);
        double *shared = new_doubles(s.out_len);
        assert_ok(LONG_CALLS[c](&s, NULL, alone));
        assert_ok(LONG_CALLS[c](&s, options, shared));
        assert_memory_equal(alone, shared, s.out_len * sizeof *alone);
        free(shared);
        free(alone);
    }
    pb_options_free(options);
    free_scene(s);
}

static void every_instruction_set_agrees(void **state)
{
    (void)state;
    const char *ceiling = getenv("POLYBASIS_ISA");
    char *kept = ceiling == NULL ? NULL : strdup(ceiling);
    const scene best = new_scene(8, 10);
    assert_int_equal(setenv("POLYBASIS_ISA", "portable", 1), 0);
    const scene portable = new_scene(8, 10);
    assert_int_equal(kept == NULL ? unsetenv("POLYBASIS_ISA") : setenv("POLYBASIS_ISA", kept, 1),
                     0);
    free(kept);

    double *expected = new_doubles(best.out_len);
    double *actual = new_doubles(best.out_len);
    assert_ok(call_analyze(&best, NULL, expected));
    assert_ok(call_analyze(&portable, NULL, actual));
    assert_near(relative_error(best.size, actual, expected), 0, 1e-14);
    long_call *const map_calls[] = {call_synthesize, call_variance};
    for (size_t c = 0; c < COUNT_OF(map_calls); c++) {
        assert_ok(map_calls[c](&best, NULL, expected));
        assert_ok(map_calls[c](&portable, NULL, actual));
        assert_near(map_error(best.shape, (float *)actual, (float *)expected), 0, 1e-7);
    }
    free(actual);
    free(expected);
    free_scene(portable);
    free_scene(best);
}

typedef struct watch {
    double cancel_from;
    double last;
    int n_reports;
    bool fell;
} watch;

static int watch_progress(double fraction, void *user_data)
{
    watch *seen = user_data;
    seen->fell |= fraction < seen->last;
    seen->last = fraction;
    seen->n_reports++;
    return fraction >= seen->cancel_from;
}

static void check_untouched(const scene *s, double *out)
{
    double *zeros = new_doubles(s->out_len);
    assert_memory_equal(out, zeros, s->out_len * sizeof *out);
    free(zeros);
    free(out);
}

static void progress_rises_and_may_cancel(void **state)
{
    (void)state;
    const scene s = new_scene(6, 8);
    pb_options *options = new_thread_options(2);
    for (size_t c = 0; c < COUNT_OF(LONG_CALLS); c++) {
        watch seen = {.cancel_from = 2};
        assert_ok(pb_options_set_progress(options, watch_progress, &seen));
        double *out = new_doubles(s.out_len);
        assert_ok(LONG_CALLS[c](&s, options, out));
        free(out);
        assert_true(seen.last == 1 && seen.n_reports > 1 && !seen.fell);
        for (int tenths = 0; tenths <= 10; tenths++) {
            seen = (watch){.cancel_from = tenths / 10.0};
            out = new_doubles(s.out_len);
            assert_refused(LONG_CALLS[c](&s, options, out), PB_ERROR_CANCELLED, "cancelled");
            check_untouched(&s, out);
        }
    }
    pb_options_free(options);
    free_scene(s);
}

static void the_memory_cap_holds(void **state)
{
    (void)state;
    const scene s = new_scene(6, 8);
    pb_options *options = new_thread_options(1);
    assert_ok(pb_options_set_memory_cap(options, 500));
    for (size_t c = 0; c < COUNT_OF(LONG_CALLS); c++) {
        double *out = new_doubles(s.out_len);
        assert_refused(LONG_CALLS[c](&s, options, out), PB_ERROR_MEMORY_CAP, "500 bytes");
        check_untouched(&s, out);
    }
    pb_options_free(options);

    pb_ball *largest = new_ball("C1", 2, PB_MAX_BALL_RADIUS, 1);
    double *coeffs = new_doubles(pb_ball_size(largest));
    assert_refused(pb_ball_analyze(largest, BOX_ARGUMENTS(s.shape), s.map, NULL, coeffs,
                                   pb_ball_size(largest)),
                   PB_ERROR_MEMORY_CAP, "analysis");
    free(coeffs);
    pb_ball_free(largest);
    free_scene(s);
}

static void bad_balls_are_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 2, PB_ALL_IRREPS);
    pb_ball *ball = NULL;
    assert_refused(pb_ball_new(NULL, 5, 1, NULL, &ball), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_ball_new(basis, 0.9, 1, NULL, &ball), PB_ERROR_ARGUMENT, "radius is 0.9");
    assert_refused(pb_ball_new(basis, 2049, 1, NULL, &ball), PB_ERROR_ARGUMENT, "2048");
    assert_refused(pb_ball_new(basis, NAN, 1, NULL, &ball), PB_ERROR_NOT_FINITE, "radius");
    assert_refused(pb_ball_new(basis, 5, INFINITY, NULL, &ball), PB_ERROR_NOT_FINITE, "band limit");
    assert_refused(pb_ball_new(basis, 5, 0, NULL, &ball), PB_ERROR_ARGUMENT, "Nyquist");
    assert_refused(pb_ball_new(basis, 5, 1.01, NULL, &ball), PB_ERROR_ARGUMENT, "Nyquist");
    assert_null(ball);
    assert_null(pb_ball_basis(NULL));
    assert_int_equal(pb_ball_size(NULL) + pb_ball_radial_count(NULL, 0), 0);
    assert_int_equal(pb_ball_stats_count(NULL) + pb_ball_stats_export_size(NULL), 0);
    pb_basis_free(basis);
}

static void bad_maps_are_refused(void **state)
{
    (void)state;
    scene s = new_scene(6, 8);
    double *out = new_doubles(s.out_len);
    const box shapes[] = {
        {8, 0, 8, NULL}, {SIZE_MAX / 2, 8, 8, NULL}, {8, 8, 8, (double[]){4, 7.6, 4}}};
    const char *causes[] = {"empty", "too large", "y = 7.6"};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        s.shape = shapes[i];
        assert_refused(call_analyze(&s, NULL, out), PB_ERROR_ARGUMENT, causes[i]);
        assert_refused(call_synthesize(&s, NULL, out), PB_ERROR_ARGUMENT, causes[i]);
        assert_refused(call_variance(&s, NULL, out), PB_ERROR_ARGUMENT, causes[i]);
    }
    s.shape.centre = (double[]){4, 4, NAN};
    assert_refused(call_analyze(&s, NULL, out), PB_ERROR_NOT_FINITE, "centre");
    s.shape = (box){16, 8, 4, NULL};
    s.map[(3 * 8 + 7) * 16 + 15] = -INFINITY;
    assert_refused(call_analyze(&s, NULL, out), PB_ERROR_NOT_FINITE,
                   "x = 15, y = 7, z = 3 is infinite");
    s.map[(2 * 8 + 5) * 16 + 9] = NAN;
    assert_refused(call_analyze(&s, NULL, out), PB_ERROR_NOT_FINITE, "x = 9, y = 5, z = 2 is NaN");
    s.coeffs[0] = 1e60;
    assert_refused(call_synthesize(&s, NULL, out), PB_ERROR_ARGUMENT, "float");
    s.coeffs[4] = NAN;
    assert_refused(call_synthesize(&s, NULL, out), PB_ERROR_NOT_FINITE, "entry 4");
    check_untouched(&s, out);
    free_scene(s);
}

static void short_outputs_are_refused(void **state)
{
    (void)state;
    const scene s = new_scene(6, 8);
    const pb_ball *ball = s.ball;
    const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    const size_t fewer = s.size - 1;
    double *out = new_doubles(s.out_len);
    const pb_status statuses[] = {
        pb_ball_zeros(ball, 0, out, 3),
        pb_ball_labels(ball, (int *)out, 5 * s.size - 1),
        pb_ball_eval_radial(ball, 0, 2, identity, out, 7),
        pb_ball_eval(ball, 1, identity, out, fewer),
        pb_ball_analyze(ball, 8, 8, 8, NULL, s.map, NULL, out, fewer),
        pb_ball_synthesize(ball, 8, 8, 8, NULL, s.coeffs, NULL, (float *)out, 511),
        pb_ball_convert(ball, ball, 1, s.coeffs, out, fewer),
        pb_ball_rotate(ball, identity, 1, s.coeffs, out, fewer),
        pb_ball_project(ball, 0, 1, s.coeffs, out, fewer),
        pb_ball_shells(ball, s.coeffs, 2, identity, out, 2 * 49 - 1),
        pb_ball_power(ball, 1, s.coeffs, out, 7 * 5 - 1),
        pb_ball_radial_power(ball, s.coeffs, 2, identity, out, 2 * 7 * 5 - 1),
        pb_ball_shares(ball, 1, s.coeffs, out, 4),
        pb_ball_stats_export(s.stats, out, pb_ball_stats_export_size(s.stats) - 1),
        pb_ball_stats_mean(s.stats, out, fewer),
        pb_ball_stats_variance(s.stats, 8, 8, 8, NULL, NULL, (float *)out, 511),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        assert_int_equal(statuses[i], PB_ERROR_SHORT_BUFFER);
    }
    check_untouched(&s, out);
    free_scene(s);
}

static void other_bad_arguments_are_refused(void **state)
{
    (void)state;
    const scene s = new_scene(6, 8);
    pb_ball *other = new_partial_ball("I", 0, 6, 0, 5, 1);
    double *out = new_doubles(s.out_len);
    size_t index = 0;
    double rotation[9];
    axis_rotation((double[]){1, 2, 3}, 0.4, rotation);
    assert_refused(pb_ball_index(s.ball, 0, 0, 0, 0, 4, &index), PB_ERROR_ARGUMENT, "4 radial");
    assert_refused(pb_ball_label(s.ball, s.size, NULL, NULL, NULL, NULL, NULL), PB_ERROR_ARGUMENT,
                   "index");
    assert_refused(pb_ball_zeros(s.ball, 7, out, s.out_len), PB_ERROR_ARGUMENT, "7");
    assert_refused(pb_ball_shells(s.ball, s.coeffs, 1, &(double){-1}, out, s.out_len),
                   PB_ERROR_ARGUMENT, "negative");
    assert_refused(pb_ball_eval(s.ball, 1, (double[]){0, NAN, 0}, out, s.out_len),
                   PB_ERROR_NOT_FINITE, "point 0");
    assert_refused(pb_ball_project(s.ball, 5, 1, s.coeffs, out, s.out_len), PB_ERROR_ARGUMENT, "5");
    assert_refused(pb_ball_convert(s.ball, other, 1, s.coeffs, out, s.out_len), PB_ERROR_MISMATCH,
                   "radius 4");
    assert_refused(pb_ball_rotate(s.ball, NULL, 1, s.coeffs, out, s.out_len), PB_ERROR_ARGUMENT,
                   "rotation");
    assert_refused(pb_ball_rotate(other, rotation, 1, s.coeffs, out, s.out_len),
                   PB_ERROR_NOT_CLOSED, "");

    pb_ball_stats *empty = NULL;
    assert_ok(pb_ball_stats_new(other, NULL, &empty));
    assert_refused(pb_ball_stats_mean(empty, out, s.out_len), PB_ERROR_ARGUMENT, "no samples");
    assert_refused(pb_ball_stats_variance(empty, 2, 2, 2, NULL, NULL, (float *)out, 8),
                   PB_ERROR_ARGUMENT, "no samples");
    pb_ball_stats_free(empty);
    pb_ball_free(other);

    other = new_partial_ball("C1", 2049, 2049, 0, 670, 1);
    assert_refused(pb_ball_stats_new(other, NULL, &empty), PB_ERROR_ARGUMENT, "degree 2049");
    pb_ball_free(other);
    check_untouched(&s, out);
    free_scene(s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_do_not_change_a_bit),
        cmocka_unit_test(every_instruction_set_agrees),
        cmocka_unit_test(progress_rises_and_may_cancel),
        cmocka_unit_test(the_memory_cap_holds),
        cmocka_unit_test(bad_balls_are_refused),
        cmocka_unit_test(bad_maps_are_refused),
        cmocka_unit_test(short_outputs_are_refused),
        cmocka_unit_test(other_bad_arguments_are_refused),
    };
    return RUN_TESTS(tests);
}
