/*
 * A trial is one public call with seeded arguments, judged by the rules that hold for all calls:
 * a failure has the status that is due and a message, and changes no output; a success fills its
 * outputs with finite numbers; neither touches an input, writes out of bounds or leaks.
 */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H

#include "scene.h"
#include "watch.h"

typedef struct trial trial;

typedef struct call {
    const char *name;
    pb_status (*make)(trial *t);
    const struct call *next;
} call;

/* Every public function, as listed in calls/. */
extern const call *all_calls;
size_t count_calls(void);

typedef struct plan {
    const call *call;
    const scene *scene;
    uint64_t seed;
    uint32_t spoiled;       /* a bit for each argument that is to be bad */
    uint64_t spoiling_seed; /* picks in what way */
    watch faults;
    size_t cancelled_step; /* counted from 1; 0 cancels none */
    size_t memory_cap;     /* 0 for the default */
} plan;

typedef struct outcome {
    plan plan;
    pb_status status;
    const char *broken_rule; /* NULL if none */
    char message[256];
    int n_arguments;
    size_t n_steps;
    bool took_options;
    watch seen;
    double *results; /* all that a successful call gave */
    size_t n_results;
} outcome;

/* 1, or the number in POLYBASIS_TEST_SEED. */
uint64_t first_seed(void);

/* Any thread may run this. Free the results. */
outcome run_trial(plan wanted);

/* These run on cmocka's thread. Each fails the test with a line that identifies the trial. */
void demand(bool holds, const outcome *got, const char *rule);
outcome run_sound_trial(plan wanted);
void demand_same(const outcome *got, const outcome *expected);

bool is_same(const outcome *got, const outcome *expected);

#endif
