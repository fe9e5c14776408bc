/*
 * A fingerprint is a sum of results with fixed, irregular weights. Rounding barely moves it, while
 * a change of sign or order does. The weights and the order of the terms are part of the stored
 * file's meaning: add kinds, and change none.
 */
#ifndef TESTS_FINGERPRINT_H
#define TESTS_FINGERPRINT_H

#include <stdint.h>

#define FINGERPRINT_TOLERANCE 1e-8

/* What a line of fingerprints.txt is about. Kinds that need no degrees have 0 for both. */
typedef struct subject {
    char kind[32];
    char group[32];
    int min_degree;
    int max_degree;
} subject;

typedef struct fingerprint {
    double sum;
    uint64_t n_terms;
    double weakest; /* the least that one basis function adds to the sum, in size */
} fingerprint;

fingerprint take_fingerprint(const subject *of);

#endif
