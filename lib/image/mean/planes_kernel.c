/* The transforms of image/mean/planes.h, with neighbouring columns in the lanes. */
#include "fourier/complex_vec.h"
#include "image/mean/planes.h"

PBI_INLINE void store_floats(float *to, pbi_vec vector)
{
    const pbi_floats rounded = __builtin_convertvector(vector, pbi_floats);
    memcpy(to, &rounded, sizeof rounded);
}

/*
 * Runs through the FFT's indices for the coordinates of a span. Taking their negatives reverses the
 * sign of the exponent, so one FFT serves both directions.
 */
typedef struct cursor {
    size_t index;
    size_t step;
    size_t length;
} cursor;

PBI_INLINE cursor cursor_at(const pbi_fft *fft, pbi_span span, bool is_negated)
{
    const int first = pbi_wrapped(is_negated ? -span.first : span.first, (int)fft->length);
    return (cursor){(size_t)first, is_negated ? fft->length - 1 : 1, fft->length};
}

PBI_INLINE size_t advance(cursor *at)
{
    const size_t index = at->index;
    const size_t next = index + at->step;
    at->index = next < at->length ? next : next - at->length;
    return index;
}

/* Transforms one vector of columns. Those of the next cache line are fetched meanwhile. */
PBI_INLINE void transform(const pbi_fft *fft, bool is_forward, const float *re, const float *im,
                          size_t stride, pbi_span rows, pbi_complex_vec *data)
{
    if ((size_t)rows.count < fft->length) {
        memset(data, 0, fft->length * sizeof *data);
    }
    const uint32_t *places = fft->places;
    cursor at = cursor_at(fft, rows, is_forward);
    for (int row = 0; row < rows.count; row++, re += stride, im += stride) {
        PBI_PREFETCH((uintptr_t)re + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
        PBI_PREFETCH((uintptr_t)im + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
        data[places[advance(&at)]] = (pbi_complex_vec){pbi_load_floats(re), pbi_load_floats(im)};
    }
    PBI_KERNEL(pbi_fft_run)(fft, data);
}

/* Two real columns a and b are transformed as Z = A + iB. Then 2A(k) = Z(k) + conj Z(-k). */
static void columns_to_planes(const pbi_planes *planes, float *column, pbi_complex_vec *data)
{
    const size_t length = planes->fft->length;
    const size_t stride = planes->slice_stride;
    transform(planes->fft, true, column, column + PBI_LANES, stride, planes->box[2], data);
    for (size_t k = 0; 2 * k <= length; k++, column += 2 * stride) {
        const pbi_complex_vec z = data[k];
        const pbi_complex_vec opposite = data[pbi_negative_frequency(k, length)];
        store_floats(column, (z.re + opposite.re) * 0.5);
        store_floats(column + stride, (z.im - opposite.im) * 0.5);
        store_floats(column + PBI_LANES, (z.im + opposite.im) * 0.5);
        store_floats(column + stride + PBI_LANES, (opposite.re - z.re) * 0.5);
    }
}

static void planes_to_columns(const pbi_planes *planes, float *column, pbi_complex_vec *data)
{
    const pbi_fft *fft = planes->fft;
    const size_t stride = planes->slice_stride;
    for (size_t k = 0; 2 * k <= fft->length; k++) {
        const float *re = column + 2 * k * stride;
        const float *im = re + stride;
        PBI_PREFETCH((uintptr_t)re + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
        PBI_PREFETCH((uintptr_t)im + PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
        const size_t opposite = pbi_negative_frequency(k, fft->length);
        const double has_phase = opposite != k;
        const pbi_complex_vec a = {pbi_load_floats(re), pbi_load_floats(im) * has_phase};
        const pbi_complex_vec b = {pbi_load_floats(re + PBI_LANES),
                                   pbi_load_floats(im + PBI_LANES) * has_phase};
        data[fft->places[k]] = (pbi_complex_vec){a.re - b.im, a.im + b.re};
        data[fft->places[opposite]] = (pbi_complex_vec){a.re + b.im, b.re - a.im};
    }
    PBI_KERNEL(pbi_fft_run)(fft, data);
    cursor at = cursor_at(fft, planes->box[2], false);
    for (int z = 0; z < planes->box[2].count; z++, column += stride) {
        const pbi_complex_vec pair = data[advance(&at)];
        store_floats(column, pair.re);
        store_floats(column + PBI_LANES, pair.im);
    }
}

void PBI_KERNEL(pbi_transform_columns)(const pbi_planes *planes, size_t y, bool is_forward,
                                       void *scratch)
{
    float *row = planes->values + y * planes->row_stride;
    for (int x = 0; x < planes->box[0].count; x += 2 * PBI_LANES) {
        (is_forward ? columns_to_planes : planes_to_columns)(planes, row + x, scratch);
    }
}

/* Each lane of the entries in `columns` becomes a row. Zeros fill the row's last vector. */
PBI_INLINE void store_rows(const pbi_fft *fft, const pbi_complex_vec *data, pbi_span columns,
                           size_t n_rows, pbi_plane to)
{
    cursor at = cursor_at(fft, columns, false);
    for (int first = 0; first < columns.count; first += PBI_LANES) {
        const pbi_complex_vec *block = data + at.index;
        pbi_complex_vec gathered[PBI_LANES];
        if (first + PBI_LANES <= columns.count && at.index + PBI_LANES < at.length) {
            at.index += PBI_LANES;
        } else {
            for (int i = 0; i < PBI_LANES; i++) {
                gathered[i] =
                    first + i < columns.count ? data[advance(&at)] : (pbi_complex_vec){{0}, {0}};
            }
            block = gathered;
        }
        PBI_UNROLL
        for (int part = 0; part < 2; part++) {
            pbi_vec rows[PBI_LANES];
            pbi_transpose_lanes((const pbi_vec *)block + part, 2, rows);
            PBI_UNROLL
            for (size_t row = 0; row < PBI_LANES; row++) {
                if (row < n_rows) {
                    store_floats((part == 0 ? to.re : to.im) + row * to.stride + first, rows[row]);
                }
            }
        }
    }
}

void PBI_KERNEL(pbi_transform_and_transpose)(const pbi_fft *fft, bool is_forward, size_t width,
                                             pbi_plane from, pbi_span from_rows, pbi_plane to,
                                             pbi_span to_columns, void *scratch)
{
    for (size_t first = 0; first < width; first += PBI_LANES) {
        transform(fft, is_forward, from.re + first, from.im + first, from.stride, from_rows,
                  scratch);
        const pbi_plane rows = {to.re + first * to.stride, to.im + first * to.stride, to.stride};
        store_rows(fft, scratch, to_columns, width - first, rows);
    }
}
