/*
 * Analysis of a map and its adjoint, synthesis. Both rest on the expansion of a plane wave,
 *
 *     ∫ cas(k ω·x) F(ω) dω = ±4π j_l(k|x|) F(x/|x|),
 *
 * with the signs +, +, -, - for l = 0, 1, 2, 3 modulo 4. So the sum of a map times ψ over the
 * voxels is a coefficient of the map's Hartley transform on the sphere of radius k = z_lq/R.
 * Kileel, Marshall, Mickelin and Singer (arXiv:2406.05922) do the same with the Fourier transform.
 */
#include "ball/radial.h"
#include "ball/scale.h"
#include "ball/spheres.h"
#include "base/check.h"
#include "base/linalg.h"

#include <string.h>

/* The shares of the time that the three stages take. */
static const double SPECTRUM_SHARE = 0.3;
static const double SPHERES_SHARE = 0.65;
static const double RADIAL_SHARE = 0.05;

typedef struct transform {
    const pb_ball *ball;
    pbi_job job;
    pbi_window window;
    pbi_spectrum spectrum;
    pbi_spheres spheres;
    float *voxels;
    double *coeffs;
    void *memory;
} transform;

static void reserve(transform *work, pbi_arena *arena)
{
    pbi_spectrum_reserve(&work->spectrum, arena, work->ball, &work->window);
    pbi_spheres_reserve(&work->spheres, arena, work->ball);
    work->voxels = pbi_arena_take(arena, pbi_window_size(&work->window), sizeof(float));
    work->coeffs = pbi_arena_take(arena, work->ball->size, sizeof(double));
}

static size_t radial_bytes(const transform *work)
{
    return work->spheres.count * work->ball->max_radial * sizeof(double);
}

static pb_status prepare(transform *work, const char *what)
{
    pbi_arena arena = {0};
    reserve(work, &arena);
    const size_t scratch =
        pbi_add(pbi_spectrum_scratch(&work->spectrum, &work->job),
                pbi_job_scratch(&work->job, pbi_ball_degree_count(work->ball), radial_bytes(work)));
    const size_t grid_bytes = pbi_spheres_grid_bytes(&work->spheres, &work->job);
    PBI_TRY(pbi_job_allocate(&work->job, what, pbi_add(scratch, grid_bytes), &arena));
    work->memory = arena.base;
    reserve(work, &arena);
    pbi_spectrum_prepare(&work->spectrum);
    pbi_spheres_prepare(&work->spheres);
    return PB_OK;
}

/* [sphere][q]: what a coefficient on each sphere adds to that of radial function q. */
static void fill_radial(const transform *work, int degree, double *radial)
{
    const pb_ball *ball = work->ball;
    const pbi_ball_degree *layout = &ball->degrees[degree];
    const double scale = (degree % 4 < 2 ? 1 : -1) / (4 * M_PI);
    for (size_t q = 0; q < layout->n_radial; q++) {
        const size_t at = layout->first_zero + q;
        pbi_spheres_weights(&work->spheres, degree, ball->zeros[at], scale * ball->norms[at],
                            radial + q, layout->n_radial);
    }
}

static void analyze_degree(void *context, size_t degree, void *scratch)
{
    const transform *work = context;
    const pbi_ball_degree *layout = &work->ball->degrees[degree];
    fill_radial(work, (int)degree, scratch);
    pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, layout->n_angular, layout->n_radial, work->spheres.count, 1,
             work->spheres.coeffs + layout->angular_start, work->ball->trimmed->size, scratch,
             layout->n_radial, 0, work->coeffs + layout->start, layout->n_radial);
}

static void synthesize_degree(void *context, size_t degree, void *scratch)
{
    const transform *work = context;
    const pb_ball *ball = work->ball;
    fill_radial(work, (int)degree, scratch);
    pbi_radial_sum(ball, (int)degree, work->spheres.count, scratch, work->coeffs,
                   work->spheres.coeffs + ball->degrees[degree].angular_start, ball->trimmed->size);
}

static pb_status run_degrees(transform *work, void (*run)(void *, size_t, void *))
{
    const pbi_loop loop = {
        .n_tasks = pbi_ball_degree_count(work->ball),
        .scratch_bytes = radial_bytes(work),
        .run = run,
        .context = work,
    };
    return pbi_job_loop(&work->job, RADIAL_SHARE, loop);
}

static void scale_coeffs(size_t count, const double *from, double scale, double *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = scale * from[i];
    }
}

static pb_status analyze(transform *work, const float *map, double *coeffs)
{
    PBI_TRY(prepare(work, "This analysis"));
    const double scale = pbi_window_read(&work->window, map, work->voxels);
    PBI_TRY(pbi_spectrum_from_voxels(&work->spectrum, work->voxels, &work->job, SPECTRUM_SHARE));
    PBI_TRY(pbi_spheres_from_spectrum(&work->spheres, &work->spectrum, &work->job, SPHERES_SHARE));
    PBI_TRY(run_degrees(work, analyze_degree));
    PBI_TRY(pbi_job_finish(&work->job));
    scale_coeffs(work->ball->size, work->coeffs, 1 / scale, coeffs);
    return PB_OK;
}

static pb_status synthesize(transform *work, const double *coeffs, float *map)
{
    PBI_TRY(prepare(work, "This synthesis"));
    const double scale = pbi_unit_scale(work->ball->size, coeffs);
    scale_coeffs(work->ball->size, coeffs, scale, work->coeffs);
    PBI_TRY(run_degrees(work, synthesize_degree));
    PBI_TRY(pbi_spheres_to_spectrum(&work->spheres, &work->spectrum, &work->job, SPHERES_SHARE));
    PBI_TRY(pbi_spectrum_to_voxels(&work->spectrum, work->voxels, &work->job, SPECTRUM_SHARE));
    PBI_TRY(pbi_job_finish(&work->job));
    return pbi_window_write(&work->window, work->voxels, scale, map);
}

pb_status pb_ball_analyze(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                          const double *centre, const float *map, const pb_options *options,
                          double *coeffs, size_t coeffs_len)
{
    PBI_REQUIRE(ball);
    transform work = {.ball = ball, .job = pbi_job_start(options, ball->threads)};
    PBI_TRY(pbi_window_place(nx, ny, nz, centre, ball->radius, &work.window));
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, ball->size));
    PBI_TRY(pbi_window_check_map(&work.window, map));
    const pb_status status =
        ball->size == 0 ? pbi_job_finish(&work.job) : analyze(&work, map, coeffs);
    pbi_free(work.memory);
    return status;
}

pb_status pb_ball_synthesize(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                             const double *centre, const double *coeffs, const pb_options *options,
                             float *map, size_t map_len)
{
    PBI_REQUIRE(ball);
    transform work = {.ball = ball, .job = pbi_job_start(options, ball->threads)};
    PBI_TRY(pbi_window_place(nx, ny, nz, centre, ball->radius, &work.window));
    PBI_TRY(pbi_check_output("map", map, map_len, pbi_window_map_size(&work.window)));
    PBI_TRY(pbi_check_ball_coeffs(ball, 1, coeffs));
    if (ball->size == 0) {
        PBI_TRY(pbi_job_finish(&work.job));
        memset(map, 0, pbi_window_map_size(&work.window) * sizeof *map);
        return PB_OK;
    }
    const pb_status status = synthesize(&work, coeffs, map);
    pbi_free(work.memory);
    return status;
}
