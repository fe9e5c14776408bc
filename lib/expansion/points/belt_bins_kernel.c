#include "expansion/points/belt_points.h"

void PBI_KERNEL(pbi_find_bins)(const pbi_points_job *job, size_t first, size_t end, uint16_t *bins)
{
    const pbi_belts *belts = job->belts;
    for (; first < end; first += PBI_LANES) {
        const pbi_lane_points at = pbi_neighbours(first, end);
        const pbi_points points = pbi_load_points(job->terms->basis->group, job->xyz, at);
        /* The equator belongs to the last belt. */
        const pbi_vec position =
            -pbi_larger(-pbi_place_of(belts, &points).position, pbi_splat(1 - belts->n_belts));
        const pbi_mask belt = __builtin_convertvector(position, pbi_mask);
        const pbi_mask bin = 2 * belt - pbi_less(points.xyz[2], 0);
        const pbi_mask found = (bin & ~points.is_zero) | (pbi_origin_bin(belts) & points.is_zero);
        for (int lane = 0; lane < at.count; lane++) {
            bins[first + (size_t)lane] = (uint16_t)found[lane];
        }
    }
}
