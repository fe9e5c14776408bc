/* The values of one image's contrast transfer function, with a frequency in each lane. */
#include "image/ctf.h"
#include "image/phase.h"

void PBI_KERNEL(pbi_ctf_values)(pbi_ctf ctf, size_t count, const double *frequencies,
                                const double *phases, float *out)
{
    for (size_t first = 0; first < count; first += PBI_LANES) {
        const size_t n_lanes = pbi_min(PBI_LANES, count - first);
        const pbi_vec kx = pbi_pair_entries(frequencies, first, count, 0);
        const pbi_vec ky = pbi_pair_entries(frequencies, first, count, 1);
        const pbi_vec square = kx * kx + ky * ky;
        pbi_vec cycles = (ctf.xx * kx + ctf.xy * ky) * kx + ctf.yy * ky * ky +
                         ctf.quartic * square * square + ctf.constant;
        for (size_t lane = 0; phases != NULL && lane < n_lanes; lane++) {
            cycles[lane] += phases[first + lane] / (2 * M_PI);
        }
        pbi_vec values = pbi_phase(cycles).im * ctf.scale;
        for (size_t lane = 0; ctf.damping != 0 && lane < n_lanes; lane++) {
            values[lane] *= exp(ctf.damping * square[lane]);
        }
        const pbi_floats rounded = __builtin_convertvector(values, pbi_floats);
        if (n_lanes == PBI_LANES) {
            memcpy(out + first, &rounded, sizeof rounded);
        } else {
            memcpy(out + first, &rounded, n_lanes * sizeof *out);
        }
    }
}
