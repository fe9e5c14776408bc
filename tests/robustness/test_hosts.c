/* What hosts do to a process: they fork, give threads small stacks, and flush tiny numbers. */
#include "tour.h"

#include <float.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum {
    SMALL_STACK = 256 << 10,
    N_ANGLES = 12
};

/* Runs a tour under a host's conditions, and holds it against a plain one. */
typedef void host_fn(const tour *plain);

static void visit_every_scene(host_fn *host)
{
    for (int i = 0; i < N_SETTINGS; i++) {
        scene *shared = new_scene(settings[i], 2);
        tour plain = {.scene = shared, .seed = (uint64_t)i};
        run_tour(&plain);
        host(&plain);
        free_tour(&plain);
        free_scene(shared);
    }
}

/* The child's status is not 0, which reference LAPACK would also give by ending it early. */
static void in_a_child(const tour *plain)
{
    const int all_same = 42;
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        alarm(600);
        tour forked = {.scene = plain->scene, .seed = plain->seed};
        run_tour(&forked);
        bool same = forked.count == plain->count;
        for (size_t i = 0; i < forked.count; i++) {
            same &= is_same(&forked.outcomes[i], &plain->outcomes[i]);
        }
        _exit(same ? all_same : 1);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_int_equal(WEXITSTATUS(status), all_same);
}

static void handles_and_threads_work_after_a_fork(void **state)
{
    (void)state;
    visit_every_scene(in_a_child);
}

/* The guard is wide, so that a large frame cannot step over it. */
static void run_on_small_stack(void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, SMALL_STACK), 0);
    assert_int_equal(pthread_attr_setguardsize(&attributes, 16 << 20), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run, argument), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_attr_destroy(&attributes);
}

static void on_a_small_stack(const tour *plain)
{
    tour cramped = {.scene = plain->scene, .seed = plain->seed};
    run_on_small_stack(run_tour, &cramped);
    demand_same_tour(&cramped, plain);
    free_tour(&cramped);
}

static void every_call_fits_a_small_stack(void **state)
{
    (void)state;
    visit_every_scene(on_a_small_stack);
}

static bool is_flushing(void)
{
    volatile double least = DBL_MIN;
    volatile double half = least / 2;
    return half == 0;
}

/* For results and operands alike, as linking with -ffast-math sets it. */
static void set_flushing(bool on)
{
#if defined(__x86_64__)
    const unsigned bits = 0x8040;
    _mm_setcsr(on ? _mm_getcsr() | bits : _mm_getcsr() & ~bits);
#elif defined(__aarch64__)
    const uint64_t bit = UINT64_C(1) << 24;
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(on ? control | bit : control & ~bit));
#else
    skip_because("no known way to flush on this processor");
#endif
    assert_true(is_flushing() == on);
}

static void with_flushing(const tour *plain)
{
    set_flushing(true);
    scene *own = new_scene(plain->scene->setting, plain->scene->threads);
    tour flushed = {.scene = own, .seed = plain->seed};
    run_tour(&flushed);
    assert_true(is_flushing());
    set_flushing(false);
    for (size_t i = 0; i < plain->count; i++) {
        const outcome *got = &flushed.outcomes[i];
        const outcome *expected = &plain->outcomes[i];
        demand(got->broken_rule == NULL, got, got->broken_rule);
        assert_int_equal(got->n_results, expected->n_results);
        for (size_t k = 0; k < got->n_results; k++) {
            demand(fabs(got->results[k] - expected->results[k]) <=
                       FLT_MIN + 1e-14 * fabs(expected->results[k]),
                   got, "flushing changed more than tiny numbers");
        }
    }
    free_tour(&flushed);
    free_scene(own);
}

static void flushing_to_zero_changes_only_tiny_results(void **state)
{
    (void)state;
    visit_every_scene(with_flushing);
}

typedef struct high_degree {
    const char *group;
    int degree;
    double sums[N_ANGLES];
} high_degree;

/* Σ F² over one degree, at polar angles from 1 down to 1e-5, where sin^m θ underflows. */
static void *sum_squares(void *argument)
{
    high_degree *self = argument;
    const size_t size = 2 * (size_t)self->degree + 1;
    double theta_phi[2 * N_ANGLES];
    for (int p = 0; p < N_ANGLES; p++) {
        theta_phi[2 * p] = exp(-p);
        theta_phi[2 * p + 1] = p;
    }
    double *values = new_doubles(N_ANGLES * size);
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    pb_group_new(self->group, &group);
    pb_basis_new(group, self->degree, self->degree, PB_ALL_IRREPS, NULL, &basis);
    pb_eval_angles(basis, N_ANGLES, theta_phi, values, N_ANGLES * size);
    for (size_t i = 0; i < N_ANGLES * size; i++) {
        self->sums[i / size] += values[i] * values[i];
    }
    pb_basis_free(basis);
    pb_group_free(group);
    free(values);
    return NULL;
}

static void high_degrees_keep_the_addition_theorem_in_such_a_host(void **state)
{
    (void)state;
    assert_int_equal(unsetenv("POLYBASIS_ISA"), 0);
    high_degree cases[] = {{.group = "I", .degree = 1100}, {.group = "C7", .degree = 2500}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        set_flushing(true);
        run_on_small_stack(sum_squares, &cases[i]);
        set_flushing(false);
        for (int p = 0; p < N_ANGLES; p++) {
            assert_near(cases[i].sums[p] * 4 * M_PI / (2 * cases[i].degree + 1), 1, 2e-12);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(handles_and_threads_work_after_a_fork),
        cmocka_unit_test(every_call_fits_a_small_stack),
        cmocka_unit_test(flushing_to_zero_changes_only_tiny_results),
        cmocka_unit_test(high_degrees_keep_the_addition_theorem_in_such_a_host),
    };
    return RUN_TESTS(tests);
}
