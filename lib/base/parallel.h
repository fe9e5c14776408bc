/* A parallel loop on threads that live for one call, so nothing is left to break after a fork. */
#ifndef PBI_PARALLEL_H
#define PBI_PARALLEL_H

#include <polybasis.h>

typedef struct pbi_loop {
    size_t n_tasks;
    int threads;          /* the most to use; the caller is one of them */
    size_t scratch_bytes; /* each thread gets this much, aligned to a cache line */
    /* A task cannot fail: it has all that it needs. Tasks start in ascending order. */
    void (*run)(void *context, size_t task, void *scratch);
    void *context;
    /* With options, the caller reports progress after each task of its own, and may cancel. */
    const pb_options *options;
    /* The fraction to report once this many tasks are done; NULL for their plain share. */
    double (*fraction)(const void *context, size_t n_done);
} pbi_loop;

/* No task starts before all memory and threads are there, so only a cancel ends it halfway. */
pb_status pbi_loop_run(const pbi_loop *loop);

/* The threads, up to `threads`, that repay their start on so many multiply-adds. */
int pbi_threads_worth(int threads, double operations);

#endif
