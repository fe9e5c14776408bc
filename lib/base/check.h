/* Checks of the caller's arrays and degrees. Form lengths with base/sizes.h. */
#ifndef PBI_CHECK_H
#define PBI_CHECK_H

#include "base/error.h"
#include "base/sizes.h"

/* An output of `needed` elements has an address and room. */
pb_status pbi_check_output(const char *name, const void *out, size_t capacity, size_t needed);

/* An input of [count][width] doubles has an address and is finite. `item` names one line of it. */
pb_status pbi_check_input(const char *name, const char *item, const double *values, size_t count,
                          size_t width);

pb_status pbi_check_floats(const char *name, const char *item, const float *values, size_t count,
                           size_t width);

pb_status pbi_check_degree(const char *name, int degree);

pb_status pbi_check_harmonics(pb_harmonics harmonics);

#endif
