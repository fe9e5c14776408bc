/*
 * The linker sends the library's allocations and thread starts through here, to be counted or made
 * to fail. It also lifts the rule that small problems get few threads, so that they use all, and
 * sends some of them through the doubled sphere, which is meant for many points.
 */
#ifndef TESTS_WATCH_H
#define TESTS_WATCH_H

#include <stdbool.h>
#include <stddef.h>

typedef struct watch {
    /* Counted from 1; 0 fails none. */
    size_t failing_allocation;
    size_t failing_thread;
    unsigned char fill; /* of fresh memory */

    bool in_call; /* only then is anything counted or failed */
    size_t n_allocations;
    size_t n_threads;
    size_t live_threads;
    size_t live_bytes;
    size_t peak_bytes;
} watch;

/* Watches this thread until the next call; NULL for no watch. */
void watch_this_thread(watch *record);

#endif
