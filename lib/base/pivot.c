/* The pivot rule: the first weight that is at least π/4 of the largest. */
#include "base/pivot.h"

#include <math.h>

size_t pbi_pivot(const double *weights, size_t count, double *margin)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = weights[i] > largest ? weights[i] : largest;
    }
    const double threshold = M_PI_4 * largest;
    size_t pivot = 0;
    while (pivot + 1 < count && weights[pivot] < threshold) {
        pivot++;
    }
    for (size_t i = 0; margin != NULL && i <= pivot; i++) {
        *margin = fmin(*margin, fabs(weights[i] - threshold));
    }
    return pivot;
}
