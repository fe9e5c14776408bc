/* The FFT of image/nodes.h along one axis, with a line of one map in each lane. */
#include "fourier/complex_vec.h"
#include "image/nodes.h"

/* Where the lanes' lines start. Spare lanes repeat the last line. */
typedef struct lanes {
    float *start[PBI_LANES];
    size_t along;
    size_t imaginary;
} lanes;

PBI_INLINE lanes lanes_from(pbi_line_view view, size_t first, size_t n_lines, size_t n_maps)
{
    lanes made = {.along = view.along, .imaginary = view.imaginary};
    for (size_t lane = 0; lane < PBI_LANES; lane++) {
        const size_t line = pbi_min(first + lane, n_lines - 1);
        made.start[lane] = view.start + line / n_maps * view.across + line % n_maps * view.map;
    }
    return made;
}

PBI_INLINE pbi_vec gather(const lanes *from, size_t offset)
{
    pbi_floats values;
    PBI_UNROLL
    for (int lane = 0; lane < PBI_LANES; lane++) {
        values[lane] = from->start[lane][offset];
    }
    return __builtin_convertvector(values, pbi_vec);
}

PBI_INLINE void scatter(const lanes *to, size_t offset, pbi_vec vector)
{
    const pbi_floats values = __builtin_convertvector(vector, pbi_floats);
    PBI_UNROLL
    for (int lane = 0; lane < PBI_LANES; lane++) {
        to->start[lane][offset] = values[lane];
    }
}

PBI_INLINE pbi_complex_vec load(const lanes *from, size_t index, double gain)
{
    const size_t offset = index * from->along;
    PBI_PREFETCH((uintptr_t)(from->start[0] + offset) + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
    pbi_complex_vec value = {gather(from, offset) * gain, {0}};
    if (from->imaginary != 0) {
        value.im = gather(from, offset + from->imaginary) * gain;
    }
    return value;
}

PBI_INLINE void store(const lanes *to, size_t index, double gain, pbi_complex_vec value)
{
    const size_t offset = index * to->along;
    PBI_PREFETCH((uintptr_t)(to->start[0] + offset) + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
    scatter(to, offset, value.re * gain);
    if (to->imaginary != 0) {
        scatter(to, offset + to->imaginary, value.im * gain);
    }
}

PBI_INLINE size_t next_around(size_t index, size_t length)
{
    return index + 1 < length ? index + 1 : 0;
}

static void to_frequencies(const pbi_nodes *nodes, int axis, lanes voxels, lanes frequencies,
                           pbi_complex_vec *data)
{
    const size_t length = nodes->fft.length;
    const size_t side = nodes->side;
    memset(data, 0, length * sizeof *data);
    for (size_t i = 0, x = pbi_negative_frequency(side / 2, length); i < side; i++) {
        data[nodes->fft.places[x]] = load(&voxels, i, nodes->gains[i]);
        x = next_around(x, length);
    }
    PBI_KERNEL(pbi_fft_run)(&nodes->fft, data);
    for (size_t j = 0, k = pbi_negative_frequency(nodes->zero[axis], length);
         j < nodes->count[axis]; j++) {
        store(&frequencies, j, 1, data[pbi_negative_frequency(k, length)]);
        k = next_around(k, length);
    }
}

/* The margin repeats frequencies, so they are added. */
static void to_voxels(const pbi_nodes *nodes, int axis, lanes voxels, lanes frequencies,
                      pbi_complex_vec *data)
{
    const size_t length = nodes->fft.length;
    const size_t side = nodes->side;
    memset(data, 0, length * sizeof *data);
    for (size_t j = 0, k = pbi_negative_frequency(nodes->zero[axis], length);
         j < nodes->count[axis]; j++) {
        pbi_complex_add(&data[nodes->fft.places[k]], load(&frequencies, j, 1));
        k = next_around(k, length);
    }
    PBI_KERNEL(pbi_fft_run)(&nodes->fft, data);
    for (size_t i = 0, x = pbi_negative_frequency(side / 2, length); i < side; i++) {
        store(&voxels, i, nodes->gains[i], data[x]);
        x = next_around(x, length);
    }
}

void PBI_KERNEL(pbi_fourier_lines)(const pbi_nodes *nodes, pbi_axis_pass pass, bool is_adjoint,
                                   void *scratch)
{
    const size_t n_lines = pass.width * nodes->n_maps;
    for (size_t first = 0; first < n_lines; first += PBI_LANES) {
        const lanes voxels = lanes_from(pass.voxels, first, n_lines, nodes->n_maps);
        const lanes frequencies = lanes_from(pass.frequencies, first, n_lines, nodes->n_maps);
        (is_adjoint ? to_voxels : to_frequencies)(nodes, pass.axis, voxels, frequencies, scratch);
    }
}
