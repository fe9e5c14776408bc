/* Threads that share handles, and results that do not depend on the number of threads. */
#include "tour.h"

#include <pthread.h>

enum {
    N_THREADS = 8,
    DEGREE = 12,
    SIZE = (DEGREE + 1) * (DEGREE + 1)
};

typedef struct runner {
    pthread_t thread;
    pthread_barrier_t *start;
    void *(*run)(void *);
    void *argument;
} runner;

static void *run_after_barrier(void *argument)
{
    const runner *self = argument;
    pthread_barrier_wait(self->start);
    return self->run(self->argument);
}

/* Each thread gets one element of an array. */
static void run_together(void *(*run)(void *), void *array, size_t element_size)
{
    pthread_barrier_t start;
    assert_int_equal(pthread_barrier_init(&start, NULL, N_THREADS), 0);
    runner runners[N_THREADS];
    for (size_t i = 0; i < N_THREADS; i++) {
        runners[i] =
            (runner){.start = &start, .run = run, .argument = (char *)array + i * element_size};
        assert_int_equal(pthread_create(&runners[i].thread, NULL, run_after_barrier, &runners[i]),
                         0);
    }
    for (size_t i = 0; i < N_THREADS; i++) {
        assert_int_equal(pthread_join(runners[i].thread, NULL), 0);
    }
    pthread_barrier_destroy(&start);
}

typedef struct user {
    pb_basis *basis;
    double values[SIZE];
} user;

static void *evaluate_and_leave(void *argument)
{
    user *self = argument;
    const double xyz[3] = {1, 2, 3};
    pb_eval(self->basis, 1, xyz, self->values, SIZE);
    pb_basis_free(self->basis);
    return NULL;
}

static void *build_from_nothing(void *argument)
{
    user *self = argument;
    pb_group *group = NULL;
    pb_group_new("I2", &group);
    pb_basis_new(group, 0, DEGREE, PB_ALL_IRREPS, NULL, &self->basis);
    pb_group_free(group);
    return evaluate_and_leave(self);
}

static void demand_serial_values(const user users[N_THREADS])
{
    user serial = {.basis = new_basis("I2", 0, DEGREE, PB_ALL_IRREPS)};
    evaluate_and_leave(&serial);
    assert_true(serial.values[0] > 0);
    for (size_t i = 0; i < N_THREADS; i++) {
        assert_memory_equal(users[i].values, serial.values, sizeof serial.values);
    }
}

/* This must be the first test. */
static void the_first_use_of_the_library_may_be_on_eight_threads(void **state)
{
    (void)state;
    user users[N_THREADS] = {{0}};
    run_together(build_from_nothing, users, sizeof *users);
    demand_serial_values(users);
}

/* The last basis to go frees the group, on whichever thread that is. */
static void any_thread_may_be_the_last_owner(void **state)
{
    (void)state;
    for (int round = 0; round < 10; round++) {
        user users[N_THREADS] = {{0}};
        pb_group *group = new_group("I2");
        for (size_t i = 0; i < N_THREADS; i++) {
            assert_ok(pb_basis_new(group, 0, DEGREE, PB_ALL_IRREPS, NULL, &users[i].basis));
        }
        pb_group_free(group);
        run_together(evaluate_and_leave, users, sizeof *users);
        demand_serial_values(users);
    }
}

/* The threads come first, so that they would be the ones to fill any cache in a handle. */
static void eight_threads_share_fresh_handles(void **state)
{
    (void)state;
    for (int i = 0; i < N_SETTINGS; i++) {
        scene *shared = new_scene(settings[i], 1 + i % 2);
        tour tours[N_THREADS];
        for (size_t k = 0; k < N_THREADS; k++) {
            tours[k] = (tour){.scene = shared, .seed = (uint64_t)i};
        }
        run_together(run_tour, tours, sizeof *tours);
        tour serial = {.scene = shared, .seed = (uint64_t)i};
        run_tour(&serial);
        for (size_t k = 0; k < N_THREADS; k++) {
            demand_same_tour(&tours[k], &serial);
            free_tour(&tours[k]);
        }
        free_tour(&serial);
        free_scene(shared);
    }
}

static void compare_thread_counts(setting chosen, uint64_t seed)
{
    static const int counts[] = {2, 3, N_THREADS};
    scene *alone = new_scene(chosen, 1);
    tour serial = {.scene = alone, .seed = seed};
    run_tour(&serial);
    for (size_t k = 0; k < COUNT_OF(counts); k++) {
        scene *threaded = new_scene(chosen, counts[k]);
        tour parallel = {.scene = threaded, .seed = seed};
        run_tour(&parallel);
        demand_same_tour(&parallel, &serial);
        free_tour(&parallel);
        free_scene(threaded);
    }
    free_tour(&serial);
    free_scene(alone);
}

static void every_result_is_the_same_for_any_thread_count(void **state)
{
    (void)state;
    uint64_t random = first_seed();
    for (int i = 0; i < 2 * N_SETTINGS; i++) {
        compare_thread_counts(i < N_SETTINGS ? settings[i] : random_setting(&random), (uint64_t)i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_use_of_the_library_may_be_on_eight_threads),
        cmocka_unit_test(any_thread_may_be_the_last_owner),
        cmocka_unit_test(eight_threads_share_fresh_handles),
        cmocka_unit_test(every_result_is_the_same_for_any_thread_count),
    };
    return RUN_TESTS(tests);
}
