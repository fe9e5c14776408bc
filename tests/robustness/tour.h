/* A tour makes every call once with good arguments, so that two hosts can be compared. */
#ifndef TESTS_TOUR_H
#define TESTS_TOUR_H

#include "trial.h"

typedef struct tour {
    const scene *scene;
    uint64_t seed;
    outcome *outcomes;
    size_t count;
} tour;

/* Fills in the outcomes of a tour. It can be a thread's start routine. */
void *run_tour(void *wanted);

/* Both keep the rules, and agree to the bit. */
void demand_same_tour(const tour *got, const tour *expected);

void free_tour(tour *done);

#endif
