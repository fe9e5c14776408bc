/* Parallel loops on threads that live for one call, so nothing is left to break after a fork. */
#ifndef PBI_PARALLEL_H
#define PBI_PARALLEL_H

#include <polybasis.h>

/* Runs task number `task`. It cannot fail, so allocate before the loop. Tasks start in order. */
typedef void pbi_task_fn(void *context, size_t task, void *scratch);

typedef struct pbi_loop {
    size_t n_tasks;
    int threads;          /* the most to use; the caller is one of them */
    size_t scratch_bytes; /* each thread gets this much, aligned to a cache line */
    pbi_task_fn *run;
    void *context;
    /* With options, the caller reports progress after each task of its own, and may cancel. */
    const pb_options *options;
    /* The fraction to report once this many tasks are done; NULL for their plain share. */
    double (*fraction)(const void *context, size_t n_done);
} pbi_loop;

/* No task starts before all memory and threads are there, so only a cancel ends it halfway. */
pb_status pbi_loop_run(const pbi_loop *loop);

/* The threads and scratch space of a transform, for all its loops. */
typedef struct pbi_team pbi_team;

pb_status pbi_team_start(int threads, size_t scratch_bytes, pbi_team **team);

/*
 * A progress callback that is called with the same fraction each time, only so that it can cancel.
 */
typedef struct pbi_watch {
    const pb_options *options; /* NULL for none */
    double fraction;
} pbi_watch;

/*
 * Has the team call `watch` after each task, if `operations` multiply-adds are a noticeable wait.
 */
void pbi_team_watch(pbi_team *team, pbi_watch watch, double operations);

/* Fails only if it is cancelled: by the watch, or by the flag of pb_set_cancel_flag(). */
pb_status pbi_team_run(pbi_team *team, size_t n_tasks, pbi_task_fn *run, void *context);

/* For work that changes an accumulator: the cancel flag does not stop it. */
pb_status pbi_team_complete(pbi_team *team, size_t n_tasks, pbi_task_fn *run, void *context);

/* Fails if this thread's flag of pb_set_cancel_flag() is raised. */
pb_status pbi_check_cancel_flag(void);

/* NULL does nothing. */
void pbi_team_stop(pbi_team *team);

/*
 * The threads, up to `threads`, that are worth starting for so many multiply-adds: one a million.
 */
int pbi_threads_worth(int threads, double operations);

#endif
