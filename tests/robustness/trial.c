#include "ledger.h"

#include "base/error.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EARLIER_MESSAGE "An earlier failure."

const call *all_calls;

size_t count_calls(void)
{
    size_t count = 0;
    for (const call *each = all_calls; each != NULL; each = each->next) {
        count++;
    }
    return count;
}

uint64_t first_seed(void)
{
    const char *asked = getenv("POLYBASIS_TEST_SEED");
    return asked != NULL ? strtoull(asked, NULL, 10) : 1;
}

/* Often none or one, mostly past a vector, and at times past the batch of one task. */
static size_t draw_count(trial *t, size_t usual)
{
    const size_t kind = draw(t, 8);
    const bool is_cheap = t->scene->setting.max_degree < 20;
    return kind < 3 ? draw(t, 4) : 1 + draw(t, kind == 3 && is_cheap ? 12 * usual : usual);
}

static void draw_shapes(trial *t)
{
    const setting *chosen = &t->scene->setting;
    const pb_group *group = t->scene->group;
    t->n_points = draw_count(t, 140);
    t->n_sets = draw_count(t, 10);
    for (int axis = 0; axis < 3; axis++) {
        t->box[axis] = 1 + draw(t, 10);
    }
    t->degree = chosen->min_degree +
                (int)draw(t, (size_t)chosen->max_degree - (size_t)chosen->min_degree + 1);
    do {
        t->complex_irrep = (int)draw(t, (size_t)pb_complex_irrep_count(group));
        t->irrep = pb_complex_irrep_parent(group, t->complex_irrep);
    } while (chosen->irrep != PB_ALL_IRREPS && t->irrep != chosen->irrep);
    t->irrep_or_all = draw(t, 2) == 0 ? t->irrep : PB_ALL_IRREPS;
    t->wants_all = draw(t, 3) > 0;
    t->in_place = draw(t, 2) == 0;
    t->harmonics = draw(t, 2) == 0 ? PB_HARMONICS_REAL : PB_HARMONICS_COMPLEX;
}

static uint32_t statuses_due(const trial *t)
{
    const outcome *got = &t->outcome;
    const plan *wanted = &got->plan;
    if (wanted->faults.failing_allocation > 0) {
        return ONLY(PB_ERROR_NO_MEMORY);
    }
    if (wanted->faults.failing_thread > 0) {
        return ONLY(PB_ERROR_THREAD);
    }
    if (wanted->cancelled_step > 0 && got->n_steps >= wanted->cancelled_step) {
        return ONLY(PB_ERROR_CANCELLED);
    }
    return (t->due != 0 ? t->due : ONLY(PB_OK)) |
           (wanted->memory_cap > 0 ? ONLY(PB_ERROR_MEMORY_CAP) : 0);
}

static void judge_return(trial *t)
{
    outcome *got = &t->outcome;
    const char *message = pb_last_error();
    snprintf(got->message, sizeof got->message, "%s", message);
    if ((statuses_due(t) & ONLY(got->status)) == 0) {
        break_rule(t, "its status is not the one that is due");
    }
    if ((strcmp(message, EARLIER_MESSAGE) == 0) != (got->status == PB_OK)) {
        break_rule(t, "the message must change on failure, and only then");
    }
    if (message[0] == '\0' || message[strlen(message) - 1] != '.') {
        break_rule(t, "its message is no sentence");
    }
    if (got->status == PB_OK && got->n_steps > 0 && t->fraction != 1) {
        break_rule(t, "its progress did not reach 1");
    }
    if (got->seen.live_threads > 0) {
        break_rule(t, "it left a thread behind");
    }
    if (got->status != PB_OK && got->seen.live_bytes > 0) {
        break_rule(t, "it failed, but holds memory");
    }
}

static void judge_remains(trial *t)
{
    const outcome *got = &t->outcome;
    if (got->seen.live_bytes > 0) {
        break_rule(t, "it leaked");
    }
    for (size_t i = 0; t->due == 0 && i < got->n_results; i++) {
        if (!isfinite(got->results[i])) {
            break_rule(t, "an output is unwritten or not finite");
        }
    }
}

outcome run_trial(plan wanted)
{
    trial t = {.outcome = {.plan = wanted, .seen = wanted.faults},
               .scene = wanted.scene,
               .random = wanted.seed,
               .spoiling = wanted.spoiling_seed,
               .caller = pthread_self()};
    for (const char *letter = wanted.call->name; *letter != '\0'; letter++) {
        t.random = random_bits(&t.random) + (uint64_t)*letter;
    }
    draw_shapes(&t);
    pbi_set_error(EARLIER_MESSAGE);
    watch_this_thread(&t.outcome.seen);
    t.outcome.seen.in_call = true;
    t.outcome.status = wanted.call->make(&t);
    t.outcome.seen.in_call = false;
    judge_return(&t);
    pb_options_free(t.options);
    settle_loans(&t);
    judge_remains(&t);
    watch_this_thread(NULL);
    return t.outcome;
}

void demand(bool holds, const outcome *got, const char *rule)
{
    if (holds) {
        return;
    }
    const plan *wanted = &got->plan;
    const setting *chosen = &wanted->scene->setting;
    print_error("%s: %s. Status %d, \"%s\"\n", wanted->call->name, rule, got->status, got->message);
    print_error("  in %s%s, degrees %d to %d, irrep %d, kernels '%s', radius %g, %d threads\n",
                chosen->group, chosen->rotated ? " turned" : "", chosen->min_degree,
                chosen->max_degree, chosen->irrep, chosen->isa, chosen->radius,
                wanted->scene->threads);
    print_error("  seed %" PRIu64 ", spoiled %#" PRIx32 " by seed %" PRIu64
                ", failing allocation %zu, thread %zu, step %zu, cap %zu\n",
                wanted->seed, wanted->spoiled, wanted->spoiling_seed,
                wanted->faults.failing_allocation, wanted->faults.failing_thread,
                wanted->cancelled_step, wanted->memory_cap);
    fail();
}

outcome run_sound_trial(plan wanted)
{
    const outcome got = run_trial(wanted);
    demand(got.broken_rule == NULL, &got, got.broken_rule);
    return got;
}

bool is_same(const outcome *got, const outcome *expected)
{
    return got->broken_rule == NULL && expected->broken_rule == NULL &&
           got->status == expected->status && got->n_results == expected->n_results &&
           (got->n_results == 0 ||
            memcmp(got->results, expected->results, got->n_results * sizeof(double)) == 0);
}

void demand_same(const outcome *got, const outcome *expected)
{
    demand(expected->broken_rule == NULL, expected, expected->broken_rule);
    demand(is_same(got, expected), got,
           got->broken_rule != NULL ? got->broken_rule : "its results differ");
}
