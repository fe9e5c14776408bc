/* A sum of expansions at scattered points, or its adjoint, as both methods see it. */
#ifndef PBI_POINTS_H
#define PBI_POINTS_H

#include "eval/kernels.h"
#include "expansion/alm.h"

typedef enum pbi_result {
    PBI_DOUBLES,
    PBI_FLOATS,
    PBI_GRADIENTS, /* on the doubled sphere, each of the caller's sets is three of the alm */
    PBI_ADJOINT
} pbi_result;

typedef struct pbi_point_sum {
    pbi_result result;
    size_t n_points;
    const double *xyz;
    const double *weights;
    pbi_alm alm;  /* a chunk of sets, in the standard frame */
    void *values; /* of that chunk: [set][n_points], with three entries each for gradients */
    /* The methods leave out zero vectors, and set this if they meet one. */
    atomic_bool *has_zero_vector;
} pbi_point_sum;

/* `set` is one of the alm's. */
static inline void pbi_put_value(const pbi_point_sum *sum, size_t set, size_t point, double value)
{
    if (sum->result == PBI_DOUBLES) {
        ((double *)sum->values)[set * sum->n_points + point] = value;
    } else if (sum->result == PBI_FLOATS) {
        ((float *)sum->values)[set * sum->n_points + point] = (float)value;
    } else {
        ((double *)sum->values)[3 * (set / 3 * sum->n_points + point) + set % 3] = value;
    }
}

/* The same for `count` points in a row, whose results are not gradients. */
static inline void pbi_put_values(const pbi_point_sum *sum, size_t set, size_t first, size_t count,
                                  const double *values)
{
    const pbi_eval_job out = {.values = sum->values, .as_floats = sum->result == PBI_FLOATS};
    pbi_copy_out(&out, set * sum->n_points + first, count, values);
}

static inline double pbi_weighted_value(const pbi_point_sum *sum, size_t set, size_t point)
{
    const double value = ((const double *)sum->values)[set * sum->n_points + point];
    return sum->weights != NULL ? value * sum->weights[point] : value;
}

#endif
