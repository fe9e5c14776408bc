/* The layout and the parallel loops of image/mean/planes.h. */
#include "image/mean/planes.h"

#include <string.h>

enum {
    LINE_FLOATS = PBI_CACHE_LINE / sizeof(float)
};

/* An odd number of cache lines, so that a column spreads over the cache's sets. */
static size_t odd_lines(size_t floats)
{
    return pbi_round_up(floats, LINE_FLOATS) | LINE_FLOATS;
}

pbi_planes pbi_planes_plan(pbi_isa isa, const pbi_fft *fft, pbi_span x, pbi_span y, pbi_span z)
{
    const size_t row = pbi_round_up((size_t)x.count, LINE_FLOATS);
    return (pbi_planes){isa, fft, {x, y, z}, row, odd_lines(row * (size_t)y.count), NULL};
}

static size_t count_planes(const pbi_planes *planes)
{
    return planes->fft->length / 2 + 1;
}

size_t pbi_planes_floats(const pbi_planes *planes)
{
    return pbi_mul(2 * count_planes(planes), planes->slice_stride);
}

/*
 * Room for the FFT's own work, for a plane that is transformed along one axis, and for its
 * spectrum.
 */
size_t pbi_planes_scratch(const pbi_fft *fft)
{
    return pbi_fft_bytes(fft) + 4 * fft->length * odd_lines(fft->length) * sizeof(float);
}

/*
 * A thread's scratch space is about 64·side² bytes, so side/16 threads take at most 4 bytes a
 * voxel.
 */
int pbi_planes_threads(int threads, size_t side)
{
    return (int)pbi_min((size_t)threads, pbi_max(side / 16, 1));
}

typedef struct traversal {
    const pbi_planes *planes;
    int directions;
    pbi_plane_fn *visit;
    const void *context;
} traversal;

static void transform_row(void *context, size_t y, void *scratch)
{
    const traversal *work = context;
    pbi_columns_fn *const kernel = PBI_PICK_KERNEL(pbi_transform_columns, work->planes->isa);
    kernel(work->planes, y, work->directions == PBI_FROM_BOX, scratch);
}

pb_status pbi_planes_along_z(const pbi_planes *planes, bool is_forward, pbi_team *team)
{
    traversal work = {planes, is_forward ? PBI_FROM_BOX : PBI_TO_BOX, NULL, NULL};
    return pbi_team_run(team, (size_t)planes->box[1].count, transform_row, &work);
}

static void visit_plane(void *context, size_t kz, void *scratch)
{
    const traversal *work = context;
    const pbi_planes *planes = work->planes;
    const pbi_fft *fft = planes->fft;
    const size_t stride = odd_lines(fft->length);
    const size_t part = fft->length * stride;
    float *slices = planes->values + 2 * kz * planes->slice_stride;
    float *room = (float *)((char *)scratch + pbi_fft_bytes(fft));
    const pbi_plane own = {slices, slices + planes->slice_stride, planes->row_stride};
    const pbi_plane spectrum = {room, room + part, stride};
    const pbi_span x = planes->box[0];
    const pbi_span y = planes->box[1];
    const pbi_span period = pbi_centred((int)fft->length);
    pbi_transposing_fn *const kernel = PBI_PICK_KERNEL(pbi_transform_and_transpose, planes->isa);

    if ((work->directions & PBI_FROM_BOX) != 0) {
        const pbi_plane x_by_ky = {room + 2 * part, room + 3 * part, stride};
        kernel(fft, true, (size_t)x.count, own, y, x_by_ky, period, scratch);
        kernel(fft, true, fft->length, x_by_ky, x, spectrum, period, scratch);
    } else {
        memset(room, 0, 2 * part * sizeof *room);
    }
    work->visit(work->context, (int)kz, spectrum);
    if ((work->directions & PBI_TO_BOX) != 0) {
        const pbi_plane kx_by_y = {room + 2 * part, room + 3 * part, odd_lines((size_t)y.count)};
        kernel(fft, false, fft->length, spectrum, period, kx_by_y, y, scratch);
        kernel(fft, false, (size_t)y.count, kx_by_y, period, own, x, scratch);
    } else {
        pbi_discard(slices, 2 * planes->slice_stride * sizeof *slices);
    }
}

pb_status pbi_planes_visit(const pbi_planes *planes, int directions, pbi_plane_fn *visit,
                           const void *context, pbi_team *team)
{
    traversal work = {planes, directions, visit, context};
    return pbi_team_run(team, count_planes(planes), visit_plane, &work);
}
