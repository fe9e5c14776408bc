/* What each sample adds to the sums of image/mean/accumulate.h, with a frequency in each lane. */
#include "image/mean/accumulate.h"
#include "image/phase.h"

size_t PBI_KERNEL(pbi_image_terms)(const pbi_slices *slices, size_t image, size_t first, size_t end,
                                   pbi_term *terms)
{
    double pose[2][4];
    memcpy(pose, slices->poses + 8 * image, sizeof pose);
    const size_t offset = image * slices->n_frequencies;
    const float *values = slices->images + 2 * offset;
    size_t count = 0;
    for (size_t at = first; at < end; at += PBI_LANES) {
        const pbi_vec kx = pbi_pair_entries(slices->frequencies, at, end, 0);
        const pbi_vec ky = pbi_pair_entries(slices->frequencies, at, end, 1);
        pbi_vec k[4];
        PBI_UNROLL
        for (int axis = 0; axis < 4; axis++) {
            k[axis] = pbi_fma(kx, pbi_splat(pose[0][axis]), ky * pose[1][axis]);
        }
        const pbi_mask is_inside =
            pbi_less(k[0] * k[0] + k[1] * k[1] + k[2] * k[2], pbi_splat(PBI_NYQUIST_SQUARED));
        const pbi_vec sign = pbi_select(pbi_less(k[2], pbi_splat(0)), pbi_splat(-1), pbi_splat(1));
        const pbi_complex_vec centring = pbi_phase(k[3]);
        const pbi_vec wide[6] = {k[0] * sign, k[1] * sign, k[2] * sign,
                                 centring.re, centring.im, sign};
        pbi_floats narrow[6];
        PBI_UNROLL
        for (int i = 0; i < 6; i++) {
            narrow[i] = __builtin_convertvector(wide[i], pbi_floats);
        }
        for (size_t lane = 0; lane < pbi_min(PBI_LANES, end - at); lane++) {
            const float filter = slices->filters == NULL ? 1 : slices->filters[offset + at + lane];
            const float re = filter * values[2 * (at + lane)];
            const float im = filter * values[2 * (at + lane) + 1];
            const float cosine = narrow[3][lane];
            const float sine = narrow[4][lane];
            terms[count] =
                (pbi_term){{narrow[0][lane], narrow[1][lane], narrow[2][lane]},
                           {re * cosine - im * sine, (re * sine + im * cosine) * narrow[5][lane]},
                           filter * filter};
            count += is_inside[lane] != 0 && filter != 0;
        }
    }
    return count;
}
