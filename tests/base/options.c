/* Threads, the memory cap, progress and cancelling, as pb_basis_new() obeys them. */
#include "support/bases.h"
#include "support/groups.h"
#include "support/outputs.h"

#include <pthread.h>

typedef struct watcher {
    pthread_t thread;
    int cancel_at; /* the call that cancels, counted from 1; 0 for none */
    int calls;
    double fraction;
    bool misbehaved;
} watcher;

static int watch(double fraction, void *user_data)
{
    watcher *seen = user_data;
    if (!(fraction >= seen->fraction && fraction <= 1) ||
        !pthread_equal(seen->thread, pthread_self())) {
        seen->misbehaved = true;
    }
    seen->fraction = fraction;
    return ++seen->calls == seen->cancel_at;
}

static pb_options *new_watched_options(int threads, watcher *seen)
{
    *seen = (watcher){.thread = pthread_self()};
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, threads));
    assert_ok(pb_options_set_progress(options, watch, seen));
    return options;
}

static void for_each_family(group_check *check)
{
    for_named_groups(5, (const char *[]){"C5", "D7", "T", "O", "I:222r"}, check);
}

static void bad_settings_are_refused(void **state)
{
    (void)state;
    watcher seen;
    pb_options *options = new_watched_options(1024, &seen);
    assert_refused(pb_options_set_threads(options, -1), PB_ERROR_ARGUMENT, "-1");
    assert_refused(pb_options_set_threads(options, 1025), PB_ERROR_ARGUMENT, "1025");
    assert_refused(pb_options_set_threads(NULL, 1), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_options_set_memory_cap(NULL, 1), PB_ERROR_ARGUMENT, "NULL");
    assert_refused(pb_options_set_progress(NULL, watch, NULL), PB_ERROR_ARGUMENT, "NULL");
    pb_options_free(options);
}

static void check_progress(const pb_group *group)
{
    for (int threads = 1; threads <= 3; threads += 2) {
        watcher seen;
        pb_options *options = new_watched_options(threads, &seen);
        pb_basis *basis = NULL;
        assert_ok(pb_basis_new(group, 0, 100, PB_ALL_IRREPS, options, &basis));
        pb_options_free(options);
        assert_false(seen.misbehaved);
        assert_near(seen.fraction, 1, 0);
        assert_true(seen.calls >= (threads == 1 ? 10 : 1));

        const int calls = seen.calls;
        free(new_basis_values(basis, 1, (const double[]){1, 2, 3}));
        free(new_basis_coeffs(basis, 10, PB_ALL_IRREPS, PB_HARMONICS_REAL));
        assert_int_equal(seen.calls, calls);
        pb_basis_free(basis);
    }
}

static void progress_rises_to_one_on_the_callers_thread(void **state)
{
    (void)state;
    for_each_family(check_progress);
}

/* Cancels at the first call, then at the second, until the work ends before the cancel comes. */
static void check_cancel(const pb_group *group)
{
    pb_basis *basis = NULL;
    int cancel_at = 0;
    while (basis == NULL) {
        watcher seen;
        pb_options *options = new_watched_options(1, &seen);
        seen.cancel_at = ++cancel_at;
        const pb_status status = pb_basis_new(group, 0, 20, PB_ALL_IRREPS, options, &basis);
        pb_options_free(options);
        if (seen.calls < cancel_at) {
            assert_ok(status);
        } else {
            assert_refused(status, PB_ERROR_CANCELLED, "cancel");
            assert_int_equal(seen.calls, cancel_at);
            assert_null(basis);
        }
    }
    assert_true(cancel_at > 1);
    pb_basis_free(basis);
}

static void any_progress_call_can_cancel(void **state)
{
    (void)state;
    for_each_family(check_cancel);
}

static void a_cancel_stops_all_threads_and_a_callback_can_be_removed(void **state)
{
    (void)state;
    watcher seen;
    pb_options *options = new_watched_options(4, &seen);
    seen.cancel_at = 1;
    pb_group *group = new_group("I");
    pb_basis *basis = NULL;
    assert_refused(pb_basis_new(group, 0, 150, PB_ALL_IRREPS, options, &basis), PB_ERROR_CANCELLED,
                   "cancel");
    assert_null(basis);

    assert_ok(pb_options_set_progress(options, NULL, NULL));
    assert_ok(pb_basis_new(group, 0, 10, PB_ALL_IRREPS, options, &basis));
    assert_int_equal(seen.calls, 1);
    pb_basis_free(basis);
    pb_group_free(group);
    pb_options_free(options);
}

static void check_memory_cap(const pb_group *group)
{
    watcher seen;
    pb_options *options = new_watched_options(2, &seen);
    size_t bytes = 0;
    assert_ok(pb_basis_bytes(group, 3, 60, PB_ALL_IRREPS, options, &bytes));
    pb_basis *basis = NULL;
    assert_ok(pb_options_set_memory_cap(options, bytes - 1));
    assert_refused(pb_basis_new(group, 3, 60, PB_ALL_IRREPS, options, &basis), PB_ERROR_MEMORY_CAP,
                   digits_of(bytes));
    assert_null(basis);
    assert_int_equal(seen.calls, 0);

    assert_ok(pb_options_set_memory_cap(options, bytes));
    assert_ok(pb_basis_new(group, 3, 60, PB_ALL_IRREPS, options, &basis));
    pb_basis_free(basis);
    pb_options_free(options);
}

static void the_cap_is_exact_and_comes_before_any_work(void **state)
{
    (void)state;
    for_each_family(check_memory_cap);
}

static void the_default_cap_is_8_gib(void **state)
{
    (void)state;
    pb_group *group = new_group("I");
    pb_basis *basis = NULL;
    assert_refused(pb_basis_new(group, 0, PB_MAX_DEGREE, PB_ALL_IRREPS, NULL, &basis),
                   PB_ERROR_MEMORY_CAP, sizeof(size_t) > 4 ? "8589934592" : "bytes");
    assert_null(basis);
    pb_group_free(group);
}

static void check_thread_counts(const pb_group *group)
{
    const size_t n_points = 301;
    uint64_t seed = 2;
    double *xyz = new_normals(&seed, 3 * n_points);
    pb_basis *serial = new_basis_of(group, 0, 70, PB_ALL_IRREPS);
    double *expected = new_basis_values(serial, n_points, xyz);
    const int counts[] = {0, 2, 7};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        watcher seen;
        pb_options *options = new_watched_options(counts[i], &seen);
        pb_basis *basis = NULL;
        assert_ok(pb_basis_new(group, 0, 70, PB_ALL_IRREPS, options, &basis));
        pb_options_free(options);
        double *values = new_basis_values(basis, n_points, xyz);
        assert_all_near(values, expected, n_points * pb_basis_size(basis), 0);
        free(values);
        pb_basis_free(basis);
    }
    free(expected);
    pb_basis_free(serial);
    free(xyz);
}

static void the_number_of_threads_changes_no_bit(void **state)
{
    (void)state;
    for_each_family(check_thread_counts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(progress_rises_to_one_on_the_callers_thread),
        cmocka_unit_test(any_progress_call_can_cancel),
        cmocka_unit_test(a_cancel_stops_all_threads_and_a_callback_can_be_removed),
        cmocka_unit_test(the_cap_is_exact_and_comes_before_any_work),
        cmocka_unit_test(the_default_cap_is_8_gib),
        cmocka_unit_test(the_number_of_threads_changes_no_bit),
    };
    return RUN_TESTS(tests);
}
