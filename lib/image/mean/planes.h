/*
 * The 3-D FFT of a real box that is padded with zeros to a period L, in the memory of its unpadded
 * rows and columns. It has two steps:
 *
 * 1. Along z, in place, from the box's slices to the planes kz = 0 to L/2.
 * 2. Along y and x, a plane at a time, into a thread's scratch space.
 *
 * So the whole spectrum never exists: the caller reads or changes each plane while it is in the
 * cache. Neither direction divides by L³.
 */
#ifndef PBI_PLANES_H
#define PBI_PLANES_H

#include "base/parallel.h"
#include "fourier/fft.h"

/* `count` whole coordinates, from `first` on. */
typedef struct pbi_span {
    int first;
    int count;
} pbi_span;

/* The span of `count` coordinates whose entry count/2 is 0, as in a map or a spectrum. */
static inline pbi_span pbi_centred(int count)
{
    return (pbi_span){-(count / 2), count};
}

/* The coordinate modulo the period, from 0 to period - 1. */
static inline int pbi_wrapped(int coordinate, int period)
{
    const int rest = coordinate % period;
    return rest < 0 ? rest + period : rest;
}

typedef struct pbi_planes {
    pbi_isa isa;
    const pbi_fft *fft;
    pbi_span box[3];     /* (x, y, z), none longer than the period */
    size_t row_stride;   /* in floats; the entries past the box are 0 */
    size_t slice_stride; /* plane kz takes the slices 2·kz and 2·kz + 1, for re and im */
    float *values;
} pbi_planes;

/* A complex matrix whose rows have room for whole vectors. */
typedef struct pbi_plane {
    float *re;
    float *im;
    size_t stride;
} pbi_plane;

/* Sets all fields but `values`. Of the FFT, only the length is needed yet. */
pbi_planes pbi_planes_plan(pbi_isa isa, const pbi_fft *fft, pbi_span x, pbi_span y, pbi_span z);
size_t pbi_planes_floats(const pbi_planes *planes);

/* The bytes of scratch space that each thread needs, for any box of this period. */
size_t pbi_planes_scratch(const pbi_fft *fft);

/* The threads to use for a map of this side, up to `threads`. */
int pbi_planes_threads(int threads, size_t side);

/* Step 1, or its inverse. */
pb_status pbi_planes_along_z(const pbi_planes *planes, bool is_forward, pbi_team *team);

/* `spectrum` is [ky][kx], both pbi_centred() over the period. `im` has a spare row. */
typedef void pbi_plane_fn(const void *context, int kz, pbi_plane spectrum);

/*
 * Step 2. `visit` gets each plane's spectrum, or zeros unless PBI_FROM_BOX is set. With PBI_TO_BOX,
 * what it leaves there is transformed back. Without that, each plane's memory is discarded once it
 * has been read, which makes room for what `visit` writes.
 */
enum {
    PBI_FROM_BOX = 1,
    PBI_TO_BOX = 2
};
pb_status pbi_planes_visit(const pbi_planes *planes, int directions, pbi_plane_fn *visit,
                           const void *context, pbi_team *team);

/* Step 1 on the row y of every slice. */
typedef void pbi_columns_fn(const pbi_planes *planes, size_t y, bool is_forward, void *scratch);
PBI_DECLARE_KERNELS(pbi_columns_fn, pbi_transform_columns);

/* Transforms each of `width` columns of `from` into a row of `to`. Twice is a 2-D transform. */
typedef void pbi_transposing_fn(const pbi_fft *fft, bool is_forward, size_t width, pbi_plane from,
                                pbi_span from_rows, pbi_plane to, pbi_span to_columns,
                                void *scratch);
PBI_DECLARE_KERNELS(pbi_transposing_fn, pbi_transform_and_transpose);

#endif
