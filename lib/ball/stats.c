/* Making an accumulator of maps, and adding samples to it. */
#include "ball/stats.h"

#include "ball/radial.h"
#include "ball/squares.h"
#include "base/check.h"
#include "expansion/stats/samples.h"
#include "group/build.h"

#include <math.h>
#include <string.h>

static void reserve(pb_ball_stats *stats, pbi_arena *arena, size_t n_invariants)
{
    const pb_ball *ball = stats->ball;
    const pbi_ball_degree *top = &ball->degrees[ball->trimmed->max_degree];
    const size_t shell_bytes = stats->n_shells * sizeof(double);
    stats->radial = pbi_arena_take(arena, top->first_zero + top->n_radial, shell_bytes);
    stats->mean = pbi_arena_take(arena, ball->size, sizeof(double));
    stats->squares = pbi_arena_take(arena, n_invariants, shell_bytes);
}

static void tabulate_degree(void *context, size_t degree, void *scratch)
{
    (void)scratch;
    const pb_ball_stats *stats = context;
    const pbi_ball_degree *layout = &stats->ball->degrees[degree];
    double *table = stats->radial + stats->n_shells * layout->first_zero;
    for (size_t shell = 0; shell < stats->n_shells && layout->n_angular > 0; shell++) {
        pbi_radial_continued(stats->ball, (int)degree, pbi_shell_radius(stats, shell),
                             table + shell * layout->n_radial);
    }
}

/* Takes all the memory, once the whole is known to keep within the cap. */
static pb_status allocate(pb_ball_stats *stats, int degree, const pbi_job *job)
{
    const pb_basis *own = stats->ball->trimmed;
    const pb_group *group = own->group; /* its frame does not change the sizes */
    const pb_options quiet = pbi_job_quiet(job);
    size_t bytes[2] = {0};
    PBI_TRY(pb_basis_bytes(group, own->min_degree, own->max_degree, own->irrep, &quiet, &bytes[0]));
    PBI_TRY(pb_basis_bytes(group, 0, degree, 0, &quiet, &bytes[1]));
    size_t n_invariants = 0;
    for (int l = 0; l <= degree; l++) {
        n_invariants += (size_t)pb_irrep_multiplicity(group, 0, l);
    }
    pbi_arena arena = {0};
    reserve(stats, &arena, n_invariants);
    const size_t other_bytes = pbi_add(pbi_add(bytes[0], bytes[1]), group->bytes);
    PBI_TRY(pbi_job_allocate(job, "This accumulator", other_bytes, &arena));
    stats->storage = arena.base;
    reserve(stats, &arena, n_invariants);
    memset(stats->storage, 0, arena.used);

    pb_group *standard = NULL;
    PBI_TRY(pbi_group_new(pbi_type_of(group), &standard));
    pb_status status = pb_basis_new(standard, own->min_degree, own->max_degree, own->irrep, &quiet,
                                    &stats->densities);
    if (status == PB_OK) {
        status = pb_basis_new(standard, 0, degree, 0, &quiet, &stats->invariants);
    }
    pb_group_free(standard);
    return status;
}

static pb_status build(pb_ball_stats *stats, pbi_job *job)
{
    const pb_ball *ball = stats->ball;
    const int degree = ball->size == 0 ? 0 : 2 * ball->trimmed->max_degree;
    if (degree > PB_MAX_DEGREE) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The ball reaches degree %d, but statistics allow %d.",
                        degree / 2, PB_MAX_DEGREE / 2);
    }
    PBI_TRY(allocate(stats, degree, job));
    const pbi_loop loop = {
        .n_tasks = pbi_ball_degree_count(ball), .run = tabulate_degree, .context = stats};
    PBI_TRY(pbi_job_loop(job, 1, loop));
    return pbi_job_finish(job);
}

pb_status pb_ball_stats_new(const pb_ball *ball, const pb_options *options, pb_ball_stats **stats)
{
    PBI_REQUIRE(ball);
    PBI_REQUIRE(stats);
    pb_ball_stats *made = pbi_alloc_zeroed(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    made->ball = pbi_ball_retain(ball);
    /* A variance's shortest wavelength is 1/band_limit voxels, and gets four shells. */
    made->n_cells = (size_t)fmax(ceil(4 * ball->band_limit * ball->radius), 1);
    made->n_shells = made->n_cells + PBI_STENCIL - 1;

    pbi_job job = pbi_job_start(options, ball->threads);
    const pb_status status = build(made, &job);
    if (status != PB_OK) {
        pb_ball_stats_free(made);
        return status;
    }
    *stats = made;
    return PB_OK;
}

void pb_ball_stats_free(pb_ball_stats *stats)
{
    if (stats == NULL) {
        return;
    }
    pbi_free(stats->storage);
    pb_basis_free(stats->invariants);
    pb_basis_free(stats->densities);
    pb_ball_free(stats->ball);
    pbi_free(stats);
}

/* Samples on their way into an accumulator, which changes only when all their work is done. */
typedef struct update {
    pb_ball_stats *stats;
    pbi_job job;
    size_t count;
    double *mean; /* of the new samples */
    pbi_squares squares;
    void *memory;
} update;

static void reserve_update(update *work, pbi_arena *arena)
{
    work->mean = pbi_arena_take(arena, work->stats->ball->size, sizeof(double));
    pbi_squares_reserve(&work->squares, arena);
}

static update new_update(pb_ball_stats *stats, size_t count, const pb_options *options)
{
    return (update){.stats = stats,
                    .job = pbi_job_start(options, stats->ball->threads),
                    .count = count,
                    .squares = {.stats = stats}};
}

static pb_status prepare_update(update *work)
{
    PBI_TRY(pbi_check_sample_room(work->stats->count, work->count));
    const size_t grid_bytes = pbi_squares_grid_bytes(&work->squares, &work->job);
    pbi_arena arena = {0};
    reserve_update(work, &arena);
    PBI_TRY(pbi_job_allocate(&work->job, "Adding these samples", grid_bytes, &arena));
    work->memory = arena.base;
    reserve_update(work, &arena);
    return PB_OK;
}

/* The new samples' share of all. */
static double new_share(const update *work)
{
    return (double)work->count / (double)(work->stats->count + work->count);
}

static void commit(const update *work)
{
    pb_ball_stats *stats = work->stats;
    const double share = new_share(work);
    for (size_t i = 0; i < stats->ball->size; i++) {
        stats->mean[i] += share * (work->mean[i] - stats->mean[i]);
    }
    for (size_t i = 0; i < pbi_squares_size(stats); i++) {
        stats->squares[i] += work->squares.sum[i];
    }
    stats->count += work->count;
}

static pb_status find_mean(const update *work, const double *samples)
{
    const pb_ball *ball = work->stats->ball;
    memcpy(work->mean, samples, ball->size * sizeof *samples);
    for (size_t n = 1; n < work->count; n++) {
        for (size_t i = 0; i < ball->size; i++) {
            work->mean[i] += (samples[n * ball->size + i] - work->mean[i]) / (double)(n + 1);
        }
    }
    return pb_ball_project(ball, 0, 1, work->mean, work->mean, ball->size);
}

/*
 * Chan's update adds two terms: the new samples' squares about their own mean, and
 * (1 - share)·count·step², where the step is their mean less the old one. Their squares about the
 * point mean - √(1 - share)·step equal the sum of both, so one pass over the samples will do.
 */
static pb_status add_samples(update *work, const double *samples)
{
    const pb_ball_stats *stats = work->stats;
    PBI_TRY(prepare_update(work));
    PBI_TRY(find_mean(work, samples));
    const double shift = sqrt(1 - new_share(work));
    for (size_t i = 0; i < stats->ball->size; i++) {
        work->squares.origin[i] = work->mean[i] - shift * (work->mean[i] - stats->mean[i]);
    }
    PBI_TRY(pbi_squares_run(&work->squares, work->count, samples, &work->job));
    commit(work);
    return PB_OK;
}

static pb_status join_samples(update *work, const double *mean, const double *squares)
{
    const pb_ball_stats *stats = work->stats;
    const size_t size = stats->ball->size;
    PBI_TRY(prepare_update(work));
    PBI_TRY(pb_ball_project(stats->ball, 0, 1, mean, work->mean, size));
    memcpy(work->squares.origin, stats->mean, size * sizeof *mean);
    if (stats->count == 0 || size == 0) {
        PBI_TRY(pbi_job_finish(&work->job));
        memcpy(work->squares.sum, squares, pbi_squares_size(stats) * sizeof *squares);
    } else {
        PBI_TRY(pbi_squares_run(&work->squares, 1, work->mean, &work->job));
        const double weight = new_share(work) * (double)stats->count;
        for (size_t i = 0; i < pbi_squares_size(stats); i++) {
            work->squares.sum[i] = squares[i] + weight * work->squares.sum[i];
        }
    }
    commit(work);
    return PB_OK;
}

pb_status pb_ball_stats_add(pb_ball_stats *stats, size_t n_samples, const double *coeffs,
                            const pb_options *options)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_samples(coeffs, n_samples, stats->ball->size, PBI_MAX_BALL_COEFF));
    if (stats->ball->size == 0) {
        return pbi_ball_stats_join(stats, n_samples, stats->mean, stats->squares, options);
    }
    if (n_samples == 0) {
        return pbi_report_progress(options, 1);
    }
    update work = new_update(stats, n_samples, options);
    const pb_status status = add_samples(&work, coeffs);
    pbi_free(work.memory);
    return status;
}

pb_status pbi_ball_stats_join(pb_ball_stats *stats, size_t count, const double *mean,
                              const double *squares, const pb_options *options)
{
    if (count == 0) {
        return pbi_report_progress(options, 1);
    }
    update work = new_update(stats, count, options);
    const pb_status status = join_samples(&work, mean, squares);
    pbi_free(work.memory);
    return status;
}

size_t pb_ball_stats_count(const pb_ball_stats *stats)
{
    return stats == NULL ? 0 : stats->count;
}

pb_status pb_ball_stats_mean(const pb_ball_stats *stats, double *out, size_t out_len)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_output("out", out, out_len, stats->ball->size));
    PBI_TRY(pbi_check_has_samples(stats->count));
    for (size_t i = 0; i < stats->ball->size; i++) {
        out[i] = stats->mean[i];
    }
    return PB_OK;
}
