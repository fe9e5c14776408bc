/* Refuses samples that could overflow an accumulator's sums or its count. */
#include "expansion/stats/samples.h"

#include "base/check.h"

#include <math.h>

double pbi_max_samples(void)
{
    return fmin(0x1p53, (double)SIZE_MAX);
}

pb_status pbi_check_samples(const double *coeffs, size_t n_samples, size_t size, double limit)
{
    PBI_TRY(pbi_check_input("coeffs", "sample", coeffs, n_samples, size));
    for (size_t at = 0; at < n_samples * size; at++) {
        if (fabs(coeffs[at]) > limit) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "Sample %zu is too large to square and sum: its entry %zu is %g, and "
                            "the limit is %g.",
                            at / size, at % size, coeffs[at], limit);
        }
    }
    return PB_OK;
}

pb_status pbi_check_sample_room(size_t count, size_t more)
{
    if (more > (size_t)pbi_max_samples() - count) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The number of samples would pass its limit of %.0f.",
                        pbi_max_samples());
    }
    return PB_OK;
}

pb_status pbi_check_has_samples(size_t count)
{
    return count > 0 ? PB_OK : PBI_FAIL(PB_ERROR_ARGUMENT, "The accumulator has no samples yet.");
}
