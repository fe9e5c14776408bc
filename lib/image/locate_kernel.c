/* The place Pᵀk of each sample on the grid, and its factor filter(k) e^(-2πik·t). */
#include "image/phase.h"
#include "image/samples.h"

void PBI_KERNEL(pbi_locate_slice)(const pbi_nodes *nodes, pbi_cells cells, const pbi_slices *slices,
                                  size_t image, size_t first, size_t end, pbi_sample *samples,
                                  uint32_t *keys)
{
    double pose[2][4];
    memcpy(pose, slices->poses + 8 * image, sizeof pose);
    const float *filters =
        slices->filters == NULL ? NULL : slices->filters + image * slices->n_frequencies;
    const double unit = 1 << PBI_POSITION_BITS;
    const double length = (double)nodes->fft.length;
    const size_t plane_rows = nodes->count[1];

    for (size_t at = first; at < end; at += PBI_LANES) {
        const pbi_vec kx = pbi_pair_entries(slices->frequencies, at, end, 0);
        const pbi_vec ky = pbi_pair_entries(slices->frequencies, at, end, 1);
        pbi_vec k[4];
        PBI_UNROLL
        for (int axis = 0; axis < 4; axis++) {
            k[axis] = pbi_fma(kx, pbi_splat(pose[0][axis]), ky * pose[1][axis]);
        }
        const pbi_complex_vec shift = pbi_phase(-k[3]);
        const pbi_mask is_inside =
            pbi_less(k[0] * k[0] + k[1] * k[1] + k[2] * k[2], pbi_splat(PBI_NYQUIST_SQUARED));
        const pbi_vec sign = pbi_select(pbi_less(k[0], pbi_splat(0)), pbi_splat(-1), pbi_splat(1));

        int32_t positions[3][PBI_LANES];
        PBI_UNROLL
        for (int axis = 0; axis < 3; axis++) {
            const pbi_vec inside = pbi_zero_where(~is_inside, k[axis] * sign);
            const pbi_vec first_node = inside * length + (double)(nodes->zero[axis] - 1);
            pbi_store_ints(positions[axis], pbi_larger(first_node * unit + 0.5, pbi_splat(0)));
        }
        for (size_t lane = 0; lane < pbi_min(PBI_LANES, end - at); lane++) {
            const double filter = filters == NULL ? 1 : filters[at + lane];
            *samples++ =
                (pbi_sample){{positions[0][lane], positions[1][lane], positions[2][lane]},
                             {(float)(filter * shift.re[lane]), (float)(filter * shift.im[lane])},
                             (float)sign[lane]};
            const size_t row = (size_t)(positions[2][lane] >> PBI_POSITION_BITS) * plane_rows +
                               (size_t)(positions[1][lane] >> PBI_POSITION_BITS);
            const size_t cell = row * cells.in_row +
                                ((size_t)positions[0][lane] >> (PBI_POSITION_BITS + cells.bits));
            *keys++ = (uint32_t)(is_inside[lane] != 0 ? cell : cells.count);
        }
    }
}
