/* Accumulators and samples for the tests of statistics. */
#ifndef TESTS_EXPANSION_SAMPLES_H
#define TESTS_EXPANSION_SAMPLES_H

#include "cases.h"

/* An accumulator that has been given these samples. */
pb_stats *new_stats(const pb_basis *basis, size_t n_shells, size_t n_samples,
                    const double *samples);

/* [n_samples][length], correlated and with no symmetry, about a mean of this size. */
double *new_samples(uint64_t *seed, size_t n_samples, size_t length, double mean_size)
    __attribute__((returns_nonnull));

/* pb_stats_export() */
double *new_state(const pb_stats *stats) __attribute__((returns_nonnull));

/* V and then W of an irrep. */
double *new_blocks(const pb_stats *stats, int irrep) __attribute__((returns_nonnull));

#endif
