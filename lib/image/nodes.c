/* The 3-D FFT between maps and their oversampled grid, axis by axis, without the lines of zeros. */
#include "image/nodes.h"

#include "base/error.h"
#include "fourier/kaiser.h"

#include <math.h>
#include <string.h>

static const double OVERSAMPLING = 1.5;

pb_status pbi_check_side(size_t side)
{
    if (side < 1 || side > PB_MAX_IMAGE_SIDE) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The side is %zu, but must be from 1 to %d.", side,
                        PB_MAX_IMAGE_SIDE);
    }
    return PB_OK;
}

pb_status pbi_nodes_plan(size_t side, size_t n_maps, int threads, pbi_nodes *nodes)
{
    PBI_TRY(pbi_check_side(side));
    if (n_maps < 1 || n_maps > PB_MAX_SLICED_MAPS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The number of maps is %zu, but must be from 1 to %d.",
                        n_maps, PB_MAX_SLICED_MAPS);
    }
    *nodes = (pbi_nodes){.side = side, .n_maps = n_maps, .threads = threads};
    nodes->fft.length = pbi_smooth_length((size_t)ceil(OVERSAMPLING * (double)side));
    /* A stencil reaches one node below its point, and two above. */
    const size_t nyquist = pbi_ceil_div(nodes->fft.length, 2);
    size_t stride = n_maps == 1 ? 2 : pbi_round_up(2 * n_maps, PBI_NODE_FLOATS);
    for (int axis = 0; axis < 3; axis++) {
        nodes->zero[axis] = axis == 0 ? 1 : nyquist + 1;
        nodes->count[axis] = nodes->zero[axis] + nyquist + 3;
        nodes->stride[axis] = stride;
        stride = pbi_mul(stride, nodes->count[axis]);
    }
    return pbi_isa_choose(&nodes->isa);
}

static void reserve(pbi_nodes *nodes, pbi_arena *arena)
{
    nodes->values =
        pbi_arena_take(arena, pbi_mul(nodes->count[2], nodes->stride[2]), sizeof(float));
    pbi_fft_reserve(&nodes->fft, arena, nodes->fft.length);
    nodes->gains = pbi_arena_take(arena, nodes->side, sizeof *nodes->gains);
    nodes->taps = pbi_arena_take(arena, PBI_SLICE_STEPS + 1, sizeof *nodes->taps);
}

static void fill_tables(const pbi_nodes *nodes)
{
    const pbi_kaiser window = pbi_kaiser_unit_at(pbi_kaiser_for(PBI_SLICE_TAPS, OVERSAMPLING), 0);
    pbi_kaiser_tabulate(window, PBI_SLICE_STEPS, (float *)nodes->taps);
    const size_t centre = nodes->side / 2;
    for (size_t i = 0; i < nodes->side; i++) {
        nodes->gains[i] =
            pbi_kaiser_deconvolution(window, (double)i - (double)centre, (double)nodes->fft.length);
    }
    pbi_fft_prepare(&nodes->fft);
}

static size_t scratch_bytes(const pbi_nodes *nodes, const pbi_job *job)
{
    return pbi_job_scratch(job, nodes->count[1], pbi_fft_bytes(&nodes->fft));
}

pb_status pbi_nodes_allocate(pbi_nodes *nodes, const pbi_job *job)
{
    pbi_arena arena = {0};
    reserve(nodes, &arena);
    PBI_TRY(pbi_job_allocate(job, "The maps' Fourier grid", scratch_bytes(nodes, job), &arena));
    reserve(nodes, &arena);
    memset(nodes->values, 0, nodes->count[2] * nodes->stride[2] * sizeof(float));
    fill_tables(nodes);
    return PB_OK;
}

typedef struct transform {
    const pbi_nodes *nodes;
    bool is_adjoint;
    float *maps;
    float *planes; /* [side] planes of the grid, which are in Fourier space along x and y alone */
} transform;

static pbi_line_view view(const pbi_nodes *nodes, float *start, int along, int across)
{
    return (pbi_line_view){start, nodes->stride[along], nodes->stride[across], 1, nodes->n_maps};
}

static void run(const transform *work, pbi_axis_pass pass, void *scratch)
{
    pbi_axis_fn *const lines = PBI_PICK_KERNEL(pbi_fourier_lines, work->nodes->isa);
    lines(work->nodes, pass, work->is_adjoint, scratch);
}

static void along_x(void *context, size_t z, void *scratch)
{
    const transform *work = context;
    const size_t side = work->nodes->side;
    const pbi_line_view map = {work->maps + z * side * side, 1, side, side * side * side, 0};
    float *plane = work->planes + z * work->nodes->stride[2];
    run(work, (pbi_axis_pass){0, side, map, view(work->nodes, plane, 0, 1)}, scratch);
}

static void along_y(void *context, size_t z, void *scratch)
{
    const transform *work = context;
    const pbi_line_view plane = view(work->nodes, work->planes + z * work->nodes->stride[2], 1, 0);
    run(work, (pbi_axis_pass){1, work->nodes->count[0], plane, plane}, scratch);
}

static void along_z(void *context, size_t y, void *scratch)
{
    const transform *work = context;
    const pbi_nodes *nodes = work->nodes;
    const size_t row = y * nodes->stride[1];
    run(work,
        (pbi_axis_pass){2, nodes->count[0], view(nodes, work->planes + row, 2, 0),
                        view(nodes, nodes->values + row, 2, 0)},
        scratch);
}

static pbi_loop loop_along(transform *work, int axis)
{
    pbi_task_fn *const tasks[3] = {along_x, along_y, along_z};
    return (pbi_loop){.n_tasks = axis == 2 ? work->nodes->count[1] : work->nodes->side,
                      .scratch_bytes = pbi_fft_bytes(&work->nodes->fft),
                      .run = tasks[axis],
                      .context = work};
}

pb_status pbi_nodes_from_maps(const pbi_nodes *nodes, const float *maps, pbi_job *job)
{
    transform work = {nodes, false, (float *)maps, nodes->values};
    for (int axis = 0; axis < 3; axis++) {
        PBI_TRY(pbi_job_loop(job, 1.0 / 3, loop_along(&work, axis)));
    }
    return PB_OK;
}

static pb_status run_adjoint(transform *work, pbi_job *job)
{
    PBI_TRY(pbi_job_loop(job, 0.5, loop_along(work, 2)));
    PBI_TRY(pbi_job_loop(job, 0.5, loop_along(work, 1)));
    PBI_TRY(pbi_job_finish(job));
    pbi_loop writing = loop_along(work, 0);
    writing.threads = job->options.threads;
    return pbi_loop_run(&writing);
}

pb_status pbi_nodes_to_maps(const pbi_nodes *nodes, float *maps, pbi_job *job)
{
    pbi_arena arena = {0};
    pbi_arena_take(&arena, nodes->side * nodes->stride[2], sizeof(float));
    PBI_TRY(pbi_job_allocate(job, "Transforming these sums", scratch_bytes(nodes, job), &arena));
    transform work = {nodes, true, NULL, (float *)arena.base};
    work.maps = maps;
    const pb_status status = run_adjoint(&work, job);
    pbi_free(arena.base);
    return status;
}
