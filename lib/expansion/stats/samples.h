/* The checks that every accumulator makes of samples and of their count. */
#ifndef PBI_STATS_SAMPLES_H
#define PBI_STATS_SAMPLES_H

#include <polybasis.h>

/* The most samples: their count must be exact both as a double and as a size. */
double pbi_max_samples(void);

/* Fails unless `coeffs`, [n_samples][size], is not NULL and has no entry larger than the limit. */
pb_status pbi_check_samples(const double *coeffs, size_t n_samples, size_t size, double limit);

/* Fails unless an accumulator of `count` samples can take `more`. */
pb_status pbi_check_sample_room(size_t count, size_t more);

/* Fails if there are no samples, since every result needs one. */
pb_status pbi_check_has_samples(size_t count);

#endif
