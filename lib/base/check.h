/*
 * Checks of the caller's arrays and degrees. Compute lengths with base/sizes.h, which cannot wrap.
 */
#ifndef PBI_CHECK_H
#define PBI_CHECK_H

#include "base/error.h"
#include "base/sizes.h"

/* Fails unless `out` is not NULL and has room for `needed` elements. An empty one may be NULL. */
pb_status pbi_check_output(const char *name, const void *out, size_t capacity, size_t needed);

/*
 * Fails unless `values`, [count][width], is not NULL and is finite. `item` is the message's word
 * for one of its rows, such as "point".
 */
pb_status pbi_check_input(const char *name, const char *item, const double *values, size_t count,
                          size_t width);

pb_status pbi_check_floats(const char *name, const char *item, const float *values, size_t count,
                           size_t width);

pb_status pbi_check_degree(const char *name, int degree);

pb_status pbi_check_harmonics(pb_harmonics harmonics);

#endif
