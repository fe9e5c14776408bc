/*
 * A slice crosses the whole grid, and would use each node that it fetches once. So the samples of
 * many images are taken together:
 *
 * 1. Locate them on the grid.
 * 2. Sort them by cell, which makes neighbours share their nodes in the cache.
 * 3. Interpolate or spread, a slab of planes to a task. A stencil reaches into the next slab, so
 *    the even slabs go first and then the odd ones. No sum depends on the threads.
 */
#include "image/samples.h"

#include "base/check.h"

#include <math.h>
#include <string.h>

enum {
    BATCH_SAMPLES = 1 << 20,
    TASK_SAMPLES = 1 << 14,
    SLAB_PLANES = PBI_SLICE_TAPS,
    CELL_FLOATS = 64, /* at least */
    POSE_DOUBLES = 8
};

/* Images may have another box or pixel than the map. A lens distorts by a few per cent at most. */
static const double MOST_MAGNIFICATION = 10;
static const double MOST_ANISOTROPY = 1.25;

typedef struct batch {
    const pbi_nodes *nodes;
    const pbi_slices *slices;
    bool is_adjoint;
    pbi_cells cells;
    size_t first;
    size_t count;
    size_t parity; /* of the slabs in work */
    pbi_sample *samples;
    uint32_t *keys;
    uint32_t *order;
    uint32_t *cell_starts; /* in `order` */
} batch;

/* The singular values of P, which are the roots of the eigenvalues of PPᵀ, are 1 for a rotation. */
static pb_status check_pose(size_t image, const double *pose)
{
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (int axis = 0; axis < 3; axis++) {
        xx += pose[axis] * pose[axis];
        xy += pose[axis] * pose[4 + axis];
        yy += pose[4 + axis] * pose[4 + axis];
    }
    const double spread = hypot((xx - yy) / 2, xy);
    const double most = sqrt((xx + yy) / 2 + spread);
    const double least = sqrt(fmax((xx + yy) / 2 - spread, 0));
    if (most <= MOST_ANISOTROPY * least && most <= MOST_MAGNIFICATION &&
        least >= 1 / MOST_MAGNIFICATION) {
        return PB_OK;
    }
    return PBI_FAIL(PB_ERROR_ARGUMENT,
                    "Pose %zu is no rotation: it magnifies by %.3g in one direction and by %.3g in "
                    "another. A pose is two rows of a rotation matrix, each followed by a shift.",
                    image, most, least);
}

pb_status pbi_check_slices(const pbi_slices *slices)
{
    PBI_TRY(pbi_check_input("poses", "pose", slices->poses, slices->n_images, POSE_DOUBLES));
    for (size_t image = 0; image < slices->n_images; image++) {
        PBI_TRY(check_pose(image, slices->poses + image * POSE_DOUBLES));
    }
    PBI_TRY(
        pbi_check_input("frequencies", "frequency", slices->frequencies, slices->n_frequencies, 2));
    if (slices->filters == NULL) {
        return PB_OK;
    }
    return pbi_check_floats("filters", "image", slices->filters, slices->n_images,
                            slices->n_frequencies);
}

/* Cells as short as can be, while they are fewer than the samples. */
static pbi_cells cells_for(const pbi_nodes *nodes, size_t n_samples)
{
    for (size_t bits = 0;; bits++) {
        const size_t in_row = pbi_ceil_div(nodes->count[0], (size_t)1 << bits);
        const pbi_cells cells = {bits, in_row, in_row * nodes->count[1] * nodes->count[2]};
        if (in_row == 1 || (cells.count <= n_samples && nodes->stride[0] << bits >= CELL_FLOATS)) {
            return cells;
        }
    }
}

static void reserve(batch *work, pbi_arena *arena, size_t count)
{
    work->samples = pbi_arena_take(arena, count, sizeof *work->samples);
    work->keys = pbi_arena_take(arena, count, sizeof *work->keys);
    work->order = pbi_arena_take(arena, count, sizeof *work->order);
    work->cell_starts = pbi_arena_take(arena, work->cells.count + 3, sizeof(uint32_t));
}

static void locate(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const batch *work = context;
    pbi_locate_slice_fn *const kernel = PBI_PICK_KERNEL(pbi_locate_slice, work->nodes->isa);
    const size_t width = work->slices->n_frequencies;
    const size_t end = pbi_min((task + 1) * TASK_SAMPLES, work->count);
    for (size_t at = task * TASK_SAMPLES; at < end;) {
        const size_t first = (work->first + at) % width;
        const size_t count = pbi_min(width - first, end - at);
        kernel(work->nodes, work->cells, work->slices, (work->first + at) / width, first,
               first + count, work->samples + at, work->keys + at);
        at += count;
    }
}

/* A counting sort. Each cell's cursor ends as the start of the next cell. */
static void sort_by_cell(const batch *work)
{
    const size_t n_starts = work->cells.count + 3;
    uint32_t *cursors = work->cell_starts + 1;
    memset(work->cell_starts, 0, n_starts * sizeof *cursors);
    for (size_t i = 0; i < work->count; i++) {
        cursors[work->keys[i] + 1]++;
    }
    for (size_t cell = 1; cell < n_starts; cell++) {
        work->cell_starts[cell] += work->cell_starts[cell - 1];
    }
    for (size_t i = 0; i < work->count; i++) {
        work->order[cursors[work->keys[i]]++] = (uint32_t)i;
    }
}

static float *images_of(const batch *work)
{
    return work->slices->images + work->first * 2 * work->nodes->n_maps;
}

static void apply_stencils(void *context, size_t task, void *scratch)
{
    const batch *work = context;
    const pbi_nodes *nodes = work->nodes;
    const size_t slab_cells = SLAB_PLANES * nodes->count[1] * work->cells.in_row;
    const size_t first_cell = pbi_min((2 * task + work->parity) * slab_cells, work->cells.count);
    const size_t first = work->cell_starts[first_cell];
    const size_t end = work->cell_starts[pbi_min(first_cell + slab_cells, work->cells.count)];
    pbi_slice_stencil_fn *const kernel =
        work->is_adjoint ? PBI_PICK_NARROW_KERNEL(pbi_spread_slices, nodes->isa)
                         : PBI_PICK_NARROW_KERNEL(pbi_interpolate_slices, nodes->isa);
    kernel(nodes, work->samples, work->order + first, end - first, images_of(work), scratch);
}

static void clear_past_nyquist(const batch *work)
{
    const size_t floats = 2 * work->nodes->n_maps;
    for (size_t i = work->cell_starts[work->cells.count]; i < work->count; i++) {
        memset(images_of(work) + work->order[i] * floats, 0, floats * sizeof(float));
    }
}

static pb_status run_batch(batch *work, pbi_team *team)
{
    pb_status (*const run)(pbi_team *, size_t, pbi_task_fn *, void *) =
        work->is_adjoint ? pbi_team_complete : pbi_team_run;
    PBI_TRY(run(team, pbi_ceil_div(work->count, TASK_SAMPLES), locate, work));
    sort_by_cell(work);
    const size_t slab_pairs = pbi_ceil_div(work->nodes->count[2], 2 * (size_t)SLAB_PLANES);
    for (work->parity = 0; work->parity < 2; work->parity++) {
        PBI_TRY(run(team, slab_pairs, apply_stencils, work));
    }
    if (!work->is_adjoint) {
        clear_past_nyquist(work);
    }
    return PB_OK;
}

pb_status pbi_run_slices(const pbi_nodes *nodes, const pbi_slices *slices, bool is_adjoint)
{
    const size_t total = slices->n_images * slices->n_frequencies;
    if (total == 0) {
        return PB_OK;
    }
    const size_t at_once = pbi_ceil_div(total, pbi_ceil_div(total, BATCH_SAMPLES));
    batch work = {.nodes = nodes, .slices = slices, .is_adjoint = is_adjoint};
    work.cells = cells_for(nodes, at_once);
    pbi_arena arena = {0};
    reserve(&work, &arena, at_once);
    PBI_TRY(pbi_arena_allocate(&arena));
    reserve(&work, &arena, at_once);

    const double operations = 64 * (double)total * (double)nodes->stride[0];
    pbi_team *team = NULL;
    pb_status status = pbi_team_start(pbi_threads_worth(nodes->threads, operations),
                                      nodes->stride[0] * sizeof(float), &team);
    for (; status == PB_OK && work.first < total; work.first += work.count) {
        work.count = pbi_min(at_once, total - work.first);
        status = run_batch(&work, team);
    }
    pbi_team_stop(team);
    pbi_free(arena.base);
    return status;
}
