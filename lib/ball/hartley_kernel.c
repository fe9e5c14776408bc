/*
 * The Hartley transform along one axis, H(k) = Σ f(x)·cas(kx), for ball/spectrum.h. Since
 *
 *     cas θ = cos θ + sin θ = ((1 - i) e^(iθ) + (1 + i) e^(-iθ))/2
 *
 * it is a combination of the Fourier transforms at k and -k. It takes real lines to real ones, so
 * one complex FFT does two vectors of lines, as its real and its imaginary part.
 */
#include "ball/spectrum.h"
#include "fourier/complex_vec.h"

enum {
    AT_ONCE = 2 * PBI_LANES
};

/* Also fetches the next lines, whose rows lie too far apart for the processor to foresee. */
PBI_INLINE pbi_complex_vec load_lines(const float *from, size_t count)
{
    float padded[AT_ONCE];
    PBI_PREFETCH((uintptr_t)from + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
    if (count < AT_ONCE) {
        memset(padded, 0, sizeof padded);
        from = memcpy(padded, from, count * sizeof *from);
    }
    return (pbi_complex_vec){pbi_load_floats(from), pbi_load_floats(from + PBI_LANES)};
}

PBI_INLINE void store_lines(float *to, size_t count, pbi_complex_vec lines)
{
    PBI_PREFETCH((uintptr_t)to + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
    const pbi_vec packed = pbi_pack_floats(lines.re, lines.im);
    if (count < AT_ONCE) {
        pbi_store_start(to, &packed, count * sizeof *to);
    } else {
        pbi_store(to, packed);
    }
}

/* Between the Fourier and the Hartley transform at ±k, either way. */
PBI_INLINE void mix(pbi_complex_vec pair[2])
{
    const pbi_complex_vec mean = {(pair[0].re + pair[1].re) / 2, (pair[0].im + pair[1].im) / 2};
    const pbi_complex_vec odd = {(pair[0].im - pair[1].im) / 2, (pair[1].re - pair[0].re) / 2};
    pair[0] = (pbi_complex_vec){mean.re + odd.re, mean.im + odd.im};
    pair[1] = (pbi_complex_vec){mean.re - odd.re, mean.im - odd.im};
}

static void to_nodes(const pbi_spectrum *spectrum, pbi_lines lines, pbi_complex_vec *data)
{
    const pbi_fft *fft = &spectrum->fft;
    const size_t count = spectrum->crop->count[lines.axis];
    const double *gains = spectrum->gains[lines.axis];
    for (size_t i = 0; i < count; i++) {
        const pbi_complex_vec x = load_lines(lines.voxels + i * lines.voxel_stride, lines.width);
        data[fft->places[i]] = (pbi_complex_vec){x.re * gains[i], x.im * gains[i]};
    }
    for (size_t i = count; i < fft->length; i++) {
        data[fft->places[i]] = (pbi_complex_vec){{0}, {0}};
    }
    PBI_KERNEL(pbi_fft_run)(fft, data);
    float *middle = lines.nodes + spectrum->half * lines.node_stride;
    for (size_t j = 0, k = 0; j <= spectrum->half; j++, k = k + 1 < fft->length ? k + 1 : 0) {
        const double *phase = spectrum->phases[lines.axis][j];
        pbi_complex_vec pair[2] = {
            pbi_complex_times(data[k], phase[0], phase[1]),
            pbi_complex_times(data[pbi_negative_frequency(k, fft->length)], phase[0], -phase[1])};
        mix(pair);
        store_lines(middle + j * lines.node_stride, lines.width, pair[0]);
        store_lines(middle - j * lines.node_stride, lines.width, pair[1]);
    }
}

/* Nodes past the Nyquist frequency fold back, so they are added. */
static void to_voxels(const pbi_spectrum *spectrum, pbi_lines lines, pbi_complex_vec *data)
{
    const pbi_fft *fft = &spectrum->fft;
    memset(data, 0, fft->length * sizeof *data);
    const float *middle = lines.nodes + spectrum->half * lines.node_stride;
    for (size_t j = 0, k = 0; j <= spectrum->half; j++, k = k + 1 < fft->length ? k + 1 : 0) {
        const double *phase = spectrum->phases[lines.axis][j];
        pbi_complex_vec pair[2] = {load_lines(middle + j * lines.node_stride, lines.width),
                                   load_lines(middle - j * lines.node_stride, lines.width)};
        mix(pair);
        pbi_complex_add(&data[fft->places[k]], pbi_complex_times(pair[0], phase[0], phase[1]));
        if (j > 0) {
            pbi_complex_add(&data[fft->places[pbi_negative_frequency(k, fft->length)]],
                            pbi_complex_times(pair[1], phase[0], -phase[1]));
        }
    }
    PBI_KERNEL(pbi_fft_run)(fft, data);
    const double *gains = spectrum->gains[lines.axis];
    for (size_t i = 0, count = spectrum->crop->count[lines.axis]; i < count; i++) {
        store_lines(lines.voxels + i * lines.voxel_stride, lines.width,
                    (pbi_complex_vec){data[i].re * gains[i], data[i].im * gains[i]});
    }
}

void PBI_KERNEL(pbi_hartley_lines)(const pbi_spectrum *spectrum, pbi_lines lines, bool is_adjoint,
                                   void *scratch)
{
    const pbi_spectrum copy = *spectrum; /* which the stores cannot alias */
    for (size_t first = 0; first < lines.width; first += AT_ONCE) {
        pbi_lines some = lines;
        some.width = pbi_min(AT_ONCE, lines.width - first);
        some.voxels += first;
        some.nodes += first;
        (is_adjoint ? to_voxels : to_nodes)(&copy, some, scratch);
    }
}
