/* Times work beside its peers, and prints rows of a Markdown table. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include "support/support.h"

typedef struct contender {
    void (*run)(void *context);
    void *context;
    double seconds; /* the best time */
    double total;   /* of all rounds */
} contender;

/* They take turns, so that a busy spell of the machine hits all alike. */
void race(contender *contenders, size_t count, int rounds);

/* Ends the program with the library's message if a call failed. */
void require(pb_status status);

void print_header(void);

/* Ours, the peer's, and how many times faster we are. Both are per `units` of work. */
void print_row(const char *work, double ours, const char *peer, double theirs, double units,
               const char *unit);

#endif
