/* A caller's complex matrices, [order][dim][dim][2]. */
#ifndef PBI_REPRESENTATION_H
#define PBI_REPRESENTATION_H

#include <polybasis.h>

#include <complex.h>

/* For sums over a row of entries that are good to 1e-5, such as those of six-digit tables. */
#define PBI_REPRESENTATION_TOLERANCE 5e-5

typedef struct pbi_representation {
    size_t order;
    size_t dim;
    const double *matrices;
} pbi_representation;

static inline double complex pbi_entry(const pbi_representation *rep, size_t element, size_t row,
                                       size_t column)
{
    const double *pair = rep->matrices + 2 * ((element * rep->dim + row) * rep->dim + column);
    return pair[0] + I * pair[1];
}

#endif
