/*
 * From the grids of image/mean/accumulate.h to the equations of a symmetric map. Adding the
 * symmetry copies of every image would only add rotated copies of B and T. So B and T are each
 * deconvolved (deconvolve.h) and summed over the group (orbits.h), at a cost that does not depend
 * on the number of images.
 *
 * This call sets the peak memory of a reconstruction, so each large array is freed as soon as it
 * can be. The output is written only when nothing can fail any more.
 */
#include "base/check.h"
#include "group/group.h"
#include "image/mean/accumulate.h"
#include "image/mean/deconvolve.h"
#include "image/mean/equations.h"
#include "image/mean/orbits.h"

#include <string.h>

/*
 * The radii, in units of the side, between which B and T fade to 0. B is needed out to 1/2. At
 * 0.85, the alias of T has a seventh of its weight.
 */
static const double IMAGES_FADE[2] = {0.5, 0.65};
static const double WEIGHTS_FADE[2] = {0.85, 1};
/* A small box gives B more room, since a short fade has frequencies far past Nyquist. */
static const double LEAST_FADE_VOXELS = 6;

/* The work on B or on T. */
typedef struct field {
    pbi_deconvolution deconvolution;
    pbi_orbit_sums orbits;
    size_t *middles;
    size_t n_floats; /* of the orbits' sums */
} field;

typedef struct context {
    field images;
    field weights;
    pbi_planes box; /* the symmetrised B, in real space */
    double *rotations;
    pbi_job job;
    pbi_team *team;
} context;

static void plan_field(field *made, const pb_reconstruction *sums, const pbi_packed *grid,
                       int order, const double fade[2], double scale)
{
    pbi_deconvolution_plan(&made->deconvolution, sums->isa, grid, fade, scale);
    made->orbits =
        (pbi_orbit_sums){sums->isa, &sums->taps, &made->deconvolution.result, .order = order};
    made->n_floats = pbi_mul(pbi_lay_out_kept_rows(grid->period, NULL), (size_t)grid->parts);
}

static void plan(context *work, const pb_reconstruction *sums, int order)
{
    const double side = (double)sums->side;
    const pbi_packed *images = &sums->grids[PBI_IMAGES_GRID];
    const double start = IMAGES_FADE[0] * side;
    const double end = fmax(IMAGES_FADE[1] * side, start + LEAST_FADE_VOXELS);
    /* B goes back to space, and so needs the inverse transform's factor. */
    plan_field(&work->images, sums, images, order,
               (double[]){start, fmin(end, images->period / 2.0)}, pow(images->period, -3));
    plan_field(&work->weights, sums, &sums->grids[PBI_WEIGHTS_GRID], order,
               (double[]){WEIGHTS_FADE[0] * side, WEIGHTS_FADE[1] * side}, 1);
    const pbi_span all = pbi_centred((int)sums->side);
    work->box = pbi_planes_plan(sums->isa, &work->images.deconvolution.fft, all, all, all);
}

static void reserve_tables(context *work, pbi_arena *arena)
{
    work->rotations = pbi_arena_take(arena, 9 * (size_t)work->images.orbits.order, sizeof(double));
    for (int i = 0; i < 2; i++) {
        field *each = i == 0 ? &work->images : &work->weights;
        const int period = each->deconvolution.sums->period;
        pbi_fft_reserve(&each->deconvolution.fft, arena, (size_t)period);
        each->middles = pbi_arena_take(arena, pbi_count_kept_rows(period), sizeof(size_t));
        each->orbits.middles = each->middles;
        each->orbits.rotations = work->rotations;
    }
}

/* The most that summing a field holds at once, beside `kept` floats. */
static size_t peak_bytes(field *of, size_t kept)
{
    pbi_arena arena = {0};
    pbi_deconvolution_reserve(&of->deconvolution, &arena);
    const size_t passing = pbi_max(pbi_planes_floats(&of->deconvolution.space), of->n_floats);
    pbi_arena_take(&arena, pbi_add(passing, kept), sizeof(float));
    return arena.used;
}

static pb_status new_zeros(size_t count, float **floats)
{
    *floats = pbi_alloc_zeroed(count, sizeof **floats);
    return *floats == NULL ? PB_ERROR_NO_MEMORY : PB_OK;
}

static void release(float **floats)
{
    pbi_free(*floats);
    *floats = NULL;
}

static pb_status sum_field(context *work, field *of, double share)
{
    pbi_deconvolution *deconvolution = &of->deconvolution;
    pbi_fft_prepare(&deconvolution->fft);
    pbi_lay_out_kept_rows(deconvolution->sums->period, of->middles);
    pbi_arena arena = {0};
    pbi_deconvolution_reserve(deconvolution, &arena);
    PBI_TRY(pbi_arena_allocate(&arena));
    pbi_deconvolution_reserve(deconvolution, &arena);
    PBI_TRY(new_zeros(pbi_planes_floats(&deconvolution->space), &deconvolution->space.values));
    const double operations = (double)of->n_floats * (of->orbits.order + 16);
    pbi_team_watch(work->team, pbi_job_watch(&work->job), operations);
    PBI_TRY(pbi_deconvolve(deconvolution, work->team));
    release(&deconvolution->space.values);

    PBI_TRY(new_zeros(of->n_floats, &of->orbits.values));
    PBI_TRY(pbi_sum_orbits(&of->orbits, work->team));
    release(&deconvolution->result.values);
    return pbi_job_advance(&work->job, share);
}

static pb_status run(context *work)
{
    PBI_TRY(sum_field(work, &work->images, 0.4));
    PBI_TRY(new_zeros(pbi_planes_floats(&work->box), &work->box.values));
    PBI_TRY(pbi_planes_visit(&work->box, PBI_TO_BOX, pbi_orbit_sums_to_plane, &work->images.orbits,
                             work->team));
    release(&work->images.orbits.values);
    PBI_TRY(pbi_planes_along_z(&work->box, false, work->team));
    const size_t used = (size_t)work->box.box[2].count * work->box.slice_stride;
    pbi_discard(work->box.values + used, (pbi_planes_floats(&work->box) - used) * sizeof(float));
    PBI_TRY(sum_field(work, &work->weights, 0.6));
    return pbi_job_finish(&work->job);
}

static void write_equations(context *work, const pb_reconstruction *sums, float *equations)
{
    const size_t side = sums->side;
    const pbi_planes *box = &work->box;
    equations[PBI_AT_COUNT] = (float)sums->n_images * (float)work->images.orbits.order;
    for (size_t row = 0; row < side * side; row++) {
        memcpy(equations + PBI_AT_BACKPROJECTION + row * side,
               box->values + row / side * box->slice_stride + row % side * box->row_stride,
               side * sizeof(float));
    }
    release(&work->box.values);
    memcpy(equations + pbi_at_weights(side), work->weights.orbits.values,
           work->weights.n_floats * sizeof(float));
}

static void release_field(field *of)
{
    release(&of->deconvolution.space.values);
    release(&of->deconvolution.result.values);
    release(&of->orbits.values);
}

pb_status pb_reconstruction_equations(pb_reconstruction *sums, const pb_group *group,
                                      const pb_options *options, float *equations,
                                      size_t equations_len)
{
    PBI_REQUIRE(sums);
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_output("equations", equations, equations_len,
                             pb_reconstruction_size(sums->side)));
    context work = {.job = pbi_job_start(options, sums->threads)};
    plan(&work, sums, group->order);
    pbi_arena arena = {0};
    reserve_tables(&work, &arena);
    const size_t box = pbi_planes_floats(&work.box);
    const size_t peak = pbi_max(peak_bytes(&work.images, box), peak_bytes(&work.weights, box));
    const size_t scratch = pbi_max(pbi_planes_scratch(&work.images.deconvolution.fft),
                                   pbi_planes_scratch(&work.weights.deconvolution.fft));
    const int threads = pbi_planes_threads(work.job.options.threads, sums->side);
    PBI_TRY(pbi_job_allocate(&work.job, "Forming these equations",
                             pbi_add(peak, (size_t)threads * scratch), &arena));
    reserve_tables(&work, &arena);
    pb_group_rotations(group, work.rotations, 9 * (size_t)group->order);
    pbi_reconstruction_settle(sums);

    pb_status status = pbi_team_start(threads, scratch, &work.team);
    status = status == PB_OK ? run(&work) : status;
    pbi_team_stop(work.team);
    if (status == PB_OK) {
        write_equations(&work, sums, equations);
    }
    release_field(&work.images);
    release_field(&work.weights);
    release(&work.box.values);
    pbi_free(arena.base);
    return status;
}
