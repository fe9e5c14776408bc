/* Writes the values of one set. For kernel sources alone. */
#ifndef PBI_POINTS_STORE_H
#define PBI_POINTS_STORE_H

#include "eval/directions.h"
#include "expansion/points/kernels.h"

PBI_INLINE void pbi_store_values(const pbi_points_job *job, size_t set, pbi_lane_points points,
                                 pbi_vec values)
{
    if (points.count == 0) {
        return;
    }
    const size_t at = set * job->n_points + points.first;
    if (job->result == PBI_FLOATS) {
        const pbi_vec packed = pbi_pack_floats(values, values);
        pbi_store_start((float *)job->out + at, &packed, (size_t)points.count * sizeof(float));
    } else if (points.count == PBI_LANES) {
        pbi_store((double *)job->out + at, values);
    } else {
        pbi_store_start((double *)job->out + at, &values, (size_t)points.count * sizeof(double));
    }
}

#endif
