/* Each allocation, thread start and progress step of every call is made to fail in turn. */
#include "trial.h"

#include <stdlib.h>

enum {
    /* The cap leaves out what does not grow with the problem, such as a group. */
    UNCAPPED_BYTES = 64 << 10
};

/* Repeats a successful trial with faults, and returns how many there were. */
typedef size_t fault_fn(const outcome *clean);

static void strike_every_call(int threads, fault_fn *strike, const char *what)
{
    size_t n_faults = 0;
    for (int i = 0; i < N_SETTINGS; i++) {
        scene *shared = new_scene(settings[i], threads);
        for (const call *each = all_calls; each != NULL; each = each->next) {
            const outcome clean = run_sound_trial(
                (plan){.call = each, .scene = shared, .seed = first_seed() + (uint64_t)i});
            n_faults += clean.status == PB_OK ? strike(&clean) : 0;
            free(clean.results);
        }
        free_scene(shared);
    }
    print_message("# %zu %s\n", n_faults, what);
    assert_true(n_faults > 0);
}

static size_t fail_allocations(const outcome *clean)
{
    plan wanted = clean->plan;
    while (wanted.faults.failing_allocation++ < clean->seen.n_allocations) {
        free(run_sound_trial(wanted).results);
    }
    return clean->seen.n_allocations;
}

static size_t fail_threads(const outcome *clean)
{
    plan wanted = clean->plan;
    while (wanted.faults.failing_thread++ < clean->seen.n_threads) {
        free(run_sound_trial(wanted).results);
    }
    return clean->seen.n_threads;
}

/* With threads, the number of steps varies from run to run. */
static size_t cancel_steps(const outcome *clean)
{
    plan wanted = clean->plan;
    while (wanted.cancelled_step++ < clean->n_steps) {
        free(run_sound_trial(wanted).results);
    }
    return clean->n_steps;
}

static size_t cap_memory(const outcome *clean)
{
    if (!clean->took_options || clean->seen.peak_bytes <= UNCAPPED_BYTES) {
        return 0;
    }
    plan wanted = clean->plan;
    wanted.memory_cap = clean->seen.peak_bytes - UNCAPPED_BYTES;
    const outcome capped = run_sound_trial(wanted);
    demand(capped.seen.peak_bytes < clean->seen.peak_bytes, &capped, "it went over the cap");
    free(capped.results);
    return 1;
}

static void each_allocation_may_fail(void **state)
{
    (void)state;
    strike_every_call(2, fail_allocations, "allocations failed");
}

static void each_thread_may_fail_to_start(void **state)
{
    (void)state;
    strike_every_call(3, fail_threads, "thread starts failed");
}

static void each_step_may_be_cancelled(void **state)
{
    (void)state;
    strike_every_call(1, cancel_steps, "steps cancelled on one thread");
    strike_every_call(3, cancel_steps, "steps cancelled on three");
}

static void the_memory_cap_holds(void **state)
{
    (void)state;
    strike_every_call(3, cap_memory, "calls capped");
}

static size_t count_allocations(const pb_basis *basis)
{
    const double xyz[3] = {1, 2, 3};
    const size_t size = pb_basis_size(basis);
    double *out = new_doubles(size);
    watch seen = {.in_call = true};
    watch_this_thread(&seen);
    const pb_status status = pb_eval(basis, 1, xyz, out, size);
    watch_this_thread(NULL);
    free(out);
    assert_ok(status);
    return seen.n_allocations + seen.n_threads;
}

static void one_point_allocates_nothing_up_to_degree_128(void **state)
{
    (void)state;
    static const char *const groups[] = {"I", "I2", "O", "T", "C1", "C3", "D2"};
    static const char *const isas[] = {"avx512", "avx2", "portable"};
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, 4));
    for (size_t i = 0; i < COUNT_OF(groups) * COUNT_OF(isas); i++) {
        assert_int_equal(setenv("POLYBASIS_ISA", isas[i % COUNT_OF(isas)], 1), 0);
        pb_group *group = new_group(groups[i / COUNT_OF(isas)]);
        for (int irrep = PB_ALL_IRREPS; irrep < pb_irrep_count(group); irrep++) {
            pb_basis *basis = NULL;
            assert_ok(pb_basis_new(group, irrep < 0 ? 0 : 128, 128, irrep, options, &basis));
            assert_int_equal(count_allocations(basis), 0);
            pb_basis_free(basis);
        }
        pb_group_free(group);
    }
    pb_options_free(options);

    pb_basis *too_high = new_basis("C1", 1000, 1000, PB_ALL_IRREPS);
    assert_true(count_allocations(too_high) > 0);
    pb_basis_free(too_high);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(each_thread_may_fail_to_start),
        cmocka_unit_test(each_step_may_be_cancelled),
        cmocka_unit_test(the_memory_cap_holds),
        cmocka_unit_test(one_point_allocates_nothing_up_to_degree_128),
    };
    return RUN_TESTS(tests);
}
