/*
 * Analysis of a map, its sums with the ball's functions ψ = h_lq(r)·F, and the adjoint, synthesis.
 * Both rest on the expansion of a plane wave,
 *
 *     ∫ cas(k ω·x) F(ω) dω = ±4π j_l(k|x|) F(x/|x|),
 *
 * with the signs +, +, -, - for l = 0, 1, 2, 3 modulo 4. So such a sum is a coefficient of the
 * map's Hartley transform on the sphere of radius k = z_lq/R. Kileel, Marshall, Mickelin and Singer
 * (arXiv:2406.05922) do the same with the Fourier transform. Analysis runs:
 *
 * 1. Transform the map to an oversampled grid of frequencies (spectrum.c).
 * 2. Interpolate to a few spheres, and expand each in harmonics (spheres.c).
 * 3. Interpolate those coefficients to each radius z_lq/R, and apply the frame and the blocks.
 */
#include "ball/scale.h"
#include "ball/spheres.h"
#include "base/check.h"
#include "base/linalg.h"
#include "expansion/transfer.h"

#include <string.h>

/* The shares of the time that the three stages take. */
static const double SPECTRUM_SHARE = 0.25;
static const double SPHERES_SHARE = 0.65;
static const double RADIAL_SHARE = 0.1;

typedef struct transform {
    const pb_ball *ball;
    pbi_job job;
    pbi_crop crop;
    pbi_spectrum spectrum;
    pbi_spheres spheres;
    double scale; /* keeps the spectrum within the range of a float */
    const double *given_coeffs;
    void *memory;
} transform;

/*
 * A result is kept in the memory of a stage that has ended, and is copied to the caller only when
 * the call can no longer fail.
 */
static double *found_coeffs(const transform *work)
{
    return (void *)work->spectrum.nodes;
}

static float *found_voxels(const transform *work)
{
    return (void *)work->spheres.harmonics;
}

static void reserve(transform *work, pbi_arena *arena)
{
    pbi_spectrum_reserve(&work->spectrum, arena, work->ball, &work->crop);
    pbi_spheres_reserve(&work->spheres, arena, work->ball);
    const size_t n_nodes = pbi_max(pbi_spectrum_size(&work->spectrum), 2 * work->ball->size);
    const size_t n_voxels = work->given_coeffs != NULL ? pbi_crop_size(&work->crop) : 0;
    work->spectrum.nodes = pbi_arena_take(arena, n_nodes, sizeof(float));
    work->spheres.harmonics =
        pbi_arena_take(arena, pbi_max(work->spheres.n_harmonics, n_voxels / 2 + 1), sizeof(double));
}

static size_t radial_bytes(const transform *work)
{
    return pbi_round_up(work->spheres.count * work->ball->max_radial * sizeof(double),
                        PBI_CACHE_LINE);
}

static size_t degree_bytes(const transform *work)
{
    const pb_basis *basis = work->ball->trimmed;
    const pbi_transfer columns = {
        .basis = basis, .batch_sets = work->ball->max_radial, .rotates = basis->group->is_rotated};
    return radial_bytes(work) + pbi_transfer_scratch(&columns);
}

static pb_status prepare(transform *work, const char *what)
{
    pbi_arena arena = {0};
    reserve(work, &arena);
    const pbi_job *job = &work->job;
    const size_t scratch =
        pbi_max(pbi_max(pbi_spectrum_scratch(&work->spectrum, job),
                        pbi_job_scratch(job, SIZE_MAX, work->spheres.scratch_bytes)),
                pbi_job_scratch(job, pbi_ball_degree_count(work->ball), degree_bytes(work)));
    PBI_TRY(pbi_job_allocate(job, what, scratch, &arena));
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

static void scale_coeffs(size_t count, const double *from, double scale, double *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = scale * from[i];
    }
}

/*
 * Step 3 for one degree, or its adjoint. The radial interpolation comes first in analysis, since
 * there are far fewer radial functions than spheres, and each is a column for the rotation into the
 * frame and for the basis' blocks.
 */
static void transform_degree(void *context, size_t task, void *scratch)
{
    const transform *work = context;
    const int degree = (int)task;
    const pb_basis *basis = work->ball->trimmed;
    const pbi_ball_degree *layout = &work->ball->degrees[degree];
    const size_t n_spheres = work->spheres.degrees[degree].n_spheres;
    const size_t n_orders = 2 * task + 1;
    const size_t n_radial = layout->n_radial;
    double *harmonics = work->spheres.harmonics + work->spheres.degrees[degree].start;
    if (layout->n_angular * n_radial == 0) {
        memset(harmonics, 0, n_spheres * n_orders * sizeof *harmonics);
        return;
    }
    double *radial = scratch;
    fill_radial(work, degree, radial);
    pbi_columns columns;
    pbi_columns_reserve(&columns, &(pbi_arena){.base = scratch, .used = radial_bytes(work)}, basis,
                        n_radial, basis->group->is_rotated);
    if (work->given_coeffs == NULL) {
        pbi_columns_set_rotation(&columns, pbi_quaternion_inverse(pbi_basis_frame(basis)), degree);
        pbi_columns_clear(&columns, degree);
        pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, n_orders, n_radial, n_spheres, 1, harmonics, n_orders,
                 radial, n_radial, 0, columns.harmonics, columns.stride);
        pbi_columns_rotate(&columns, degree);
        pbi_columns_apply_blocks(&columns, degree, false);
        for (size_t i = 0; i < layout->n_angular; i++) {
            scale_coeffs(n_radial, columns.functions + i * columns.stride, 1 / work->scale,
                         found_coeffs(work) + layout->start + i * n_radial);
        }
        return;
    }
    pbi_columns_set_rotation(&columns, pbi_basis_frame(basis), degree);
    memset(columns.functions, 0, layout->n_angular * columns.stride * sizeof(double));
    for (size_t i = 0; i < layout->n_angular; i++) {
        scale_coeffs(n_radial, work->given_coeffs + layout->start + i * n_radial, work->scale,
                     columns.functions + i * columns.stride);
    }
    pbi_columns_apply_blocks(&columns, degree, true);
    pbi_columns_rotate(&columns, degree);
    pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n_spheres, n_orders, n_radial, 1, radial, n_radial,
             columns.harmonics, columns.stride, 0, harmonics, n_orders);
}

static pb_status run_degrees(transform *work)
{
    const pbi_loop loop = {
        .n_tasks = pbi_ball_degree_count(work->ball),
        .scratch_bytes = degree_bytes(work),
        .run = transform_degree,
        .context = work,
    };
    return pbi_job_loop(&work->job, RADIAL_SHARE, loop);
}

static pb_status analyze(transform *work, const float *map, double *coeffs)
{
    PBI_TRY(prepare(work, "This analysis"));
    work->scale = pbi_crop_scale(&work->crop, map);
    PBI_TRY(pbi_spectrum_from_map(&work->spectrum, map, work->scale, &work->job, SPECTRUM_SHARE));
    PBI_TRY(pbi_spheres_from_spectrum(&work->spheres, &work->spectrum, &work->job, SPHERES_SHARE));
    PBI_TRY(run_degrees(work));
    PBI_TRY(pbi_job_finish(&work->job));
    memcpy(coeffs, found_coeffs(work), work->ball->size * sizeof *coeffs);
    return PB_OK;
}

static pb_status synthesize(transform *work, const double *coeffs, float *map)
{
    work->given_coeffs = coeffs;
    PBI_TRY(prepare(work, "This synthesis"));
    work->scale = pbi_unit_scale(work->ball->size, coeffs);
    PBI_TRY(run_degrees(work));
    PBI_TRY(pbi_spectrum_clear(&work->spectrum, &work->job, 0.2 * SPECTRUM_SHARE));
    PBI_TRY(pbi_spheres_to_spectrum(&work->spheres, &work->spectrum, &work->job, SPHERES_SHARE));
    PBI_TRY(pbi_spectrum_to_voxels(&work->spectrum, found_voxels(work), &work->job,
                                   0.8 * SPECTRUM_SHARE));
    PBI_TRY(pbi_job_finish(&work->job));
    return pbi_crop_write(&work->crop, found_voxels(work), work->scale, map);
}

pb_status pb_ball_analyze(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                          const double *centre, const float *map, const pb_options *options,
                          double *coeffs, size_t coeffs_len)
{
    PBI_REQUIRE(ball);
    transform work = {.ball = ball, .job = pbi_job_start(options, ball->threads)};
    PBI_TRY(pbi_crop_place(nx, ny, nz, centre, ball->radius, &work.crop));
    PBI_TRY(pbi_check_output("coeffs", coeffs, coeffs_len, ball->size));
    PBI_TRY(pbi_crop_check_map(&work.crop, map));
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
    PBI_TRY(pbi_crop_place(nx, ny, nz, centre, ball->radius, &work.crop));
    PBI_TRY(pbi_check_output("map", map, map_len, pbi_crop_map_size(&work.crop)));
    PBI_TRY(pbi_check_ball_coeffs(ball, 1, coeffs));
    if (ball->size == 0) {
        PBI_TRY(pbi_job_finish(&work.job));
        memset(map, 0, pbi_crop_map_size(&work.crop) * sizeof *map);
        return PB_OK;
    }
    const pb_status status = synthesize(&work, coeffs, map);
    pbi_free(work.memory);
    return status;
}
