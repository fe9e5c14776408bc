#include "timing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void race(contender *contenders, size_t count, int rounds)
{
    for (int round = 0; round < rounds; round++) {
        for (contender *next = contenders; next < contenders + count; next++) {
            const double start = now();
            next->run(next->context);
            const double seconds = now() - start;
            next->seconds = round == 0 ? seconds : fmin(seconds, next->seconds);
            next->total = round == 0 ? seconds : next->total + seconds;
        }
    }
}

void require(pb_status status)
{
    if (status != PB_OK) {
        fprintf(stderr, "%s\n", pb_last_error());
        exit(EXIT_FAILURE);
    }
}

void print_header(void)
{
    puts("\n| work | polybasis | peer | peer's time | times as fast |\n|---|---|---|---|---|");
}

static void print_time(double seconds, const char *unit)
{
    static const char *const prefixes[] = {"s", "ms", "µs", "ns"};
    int scale = 0;
    for (; scale < 3 && seconds < 1; scale++) {
        seconds *= 1000;
    }
    printf(" %.3g %s%s |", seconds, prefixes[scale], unit);
}

void print_row(const char *work, double ours, const char *peer, double theirs, double units,
               const char *unit)
{
    printf("| %s |", work);
    print_time(ours / units, unit);
    printf(" %s |", peer);
    print_time(theirs / units, unit);
    printf(" %.2f |\n", theirs / ours);
    fflush(stdout);
}
