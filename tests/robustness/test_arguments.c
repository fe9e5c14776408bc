/* The whole public API, with random good and bad arguments. */
#include "trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_RANDOM_SCENES = 24,
    WAYS_TO_SPOIL = 3
};

static bool is_listed(const char *name)
{
    for (const call *each = all_calls; each != NULL; each = each->next) {
        if (strcmp(each->name, name) == 0) {
            return true;
        }
    }
    return false;
}

/* A declaration starts its line, and has the function's name before the first bracket. */
static const char *declared_in(char *line)
{
    char *bracket = strchr(line, '(');
    if (bracket == NULL || line[0] < 'a' || line[0] > 'z' || strncmp(line, "typedef", 7) == 0) {
        return NULL;
    }
    *bracket = '\0';
    const char *name = strrchr(line, ' ') + 1;
    return name + strspn(name, "*");
}

static void every_declared_function_is_listed(void **state)
{
    (void)state;
    FILE *header = fopen(HEADER, "r");
    assert_non_null(header);
    size_t n_declared = 0;
    for (char line[512]; fgets(line, sizeof line, header) != NULL;) {
        const char *name = declared_in(line);
        if (name != NULL && !is_listed(name)) {
            fail_msg("%s is missing from tests/robustness/calls/.", name);
        }
        n_declared += name != NULL;
    }
    fclose(header);
    assert_int_equal(n_declared, count_calls());
}

/* Memory arrives as zeros once and as NaNs once, which exposes a read before the first write. */
static int try_good_arguments(plan wanted)
{
    const outcome first = run_sound_trial(wanted);
    wanted.faults.fill = 0xff;
    const outcome second = run_trial(wanted);
    demand_same(&second, &first);
    free(first.results);
    free(second.results);
    return first.n_arguments;
}

/* Each argument alone, and then several together. */
static void try_bad_arguments(plan wanted, int n_arguments, uint64_t *random)
{
    for (int i = 0; n_arguments > 0 && i < (n_arguments + 1) * WAYS_TO_SPOIL; i++) {
        const int argument = i / WAYS_TO_SPOIL;
        wanted.spoiled = argument < n_arguments ? 1U << argument : (uint32_t)random_bits(random);
        wanted.spoiling_seed = random_bits(random);
        free(run_sound_trial(wanted).results);
    }
}

static void try_scene(setting chosen, uint64_t *random)
{
    scene *shared = new_scene(chosen, random_bits(random) % 4 == 0 ? 3 : 1);
    for (const call *each = all_calls; each != NULL; each = each->next) {
        const plan wanted = {.call = each, .scene = shared, .seed = random_bits(random)};
        try_bad_arguments(wanted, try_good_arguments(wanted), random);
    }
    free_scene(shared);
}

static void calls_keep_the_rules_in_the_fixed_scenes(void **state)
{
    (void)state;
    uint64_t random = first_seed();
    for (int i = 0; i < N_SETTINGS; i++) {
        try_scene(settings[i], &random);
    }
}

static void calls_keep_the_rules_in_random_scenes(void **state)
{
    (void)state;
    uint64_t random = ~first_seed();
    for (int i = 0; i < N_RANDOM_SCENES; i++) {
        try_scene(random_setting(&random), &random);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_declared_function_is_listed),
        cmocka_unit_test(calls_keep_the_rules_in_the_fixed_scenes),
        cmocka_unit_test(calls_keep_the_rules_in_random_scenes),
    };
    return RUN_TESTS(tests);
}
