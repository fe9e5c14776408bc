/*
 * Makes the functions ψ = h_lq(r)·F of a ball: counts the zeros z_lq ≤ π·band_limit·R of each
 * degree, and finds them and the norms of h_lq (radial.c). Also the handle's getters.
 */
#include "ball/ball.h"

#include "ball/bessel.h"
#include "base/check.h"

#include <math.h>

/* The zeros of degree 0 are multiples of π, and often lie on the limit. The slack keeps them in. */
double pbi_ball_zero_limit(const pb_ball *ball)
{
    return M_PI * ball->band_limit * ball->radius * (1 + 1e-12);
}

pb_status pbi_check_ball_extent(double radius, double band_limit)
{
    if (!isfinite(radius) || !isfinite(band_limit)) {
        return PBI_FAIL(PB_ERROR_NOT_FINITE, "The %s is not finite.",
                        isfinite(radius) ? "band limit" : "radius");
    }
    if (radius < 1 || radius > PB_MAX_BALL_RADIUS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The radius is %g, but must be from 1 to %d voxels.",
                        radius, PB_MAX_BALL_RADIUS);
    }
    if (band_limit <= 0 || band_limit > 1) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The band limit is %g, but must be a fraction of the Nyquist frequency, "
                        "above 0 and up to 1.",
                        band_limit);
    }
    return PB_OK;
}

/* Returns the highest degree that has a function, or the basis' lowest if none has. */
static int lay_out_degrees(pb_ball *ball)
{
    const pb_basis *basis = ball->basis;
    int top_degree = basis->min_degree;
    for (int l = basis->min_degree; l <= basis->max_degree; l++) {
        const pbi_ball_degree degree = {
            .start = ball->size,
            .angular_start = basis->degrees[l].start,
            .n_angular = (size_t)basis->degrees[l].size,
            .n_radial = pbi_bessel_zero_count(l, pbi_ball_zero_limit(ball)),
            .first_zero = ball->n_zeros,
        };
        ball->degrees[l] = degree;
        ball->size = pbi_add(ball->size, degree.n_angular * degree.n_radial);
        ball->n_zeros += degree.n_radial;
        ball->max_radial = pbi_max(ball->max_radial, degree.n_radial);
        top_degree = ball->size > degree.start ? l : top_degree;
    }
    return top_degree;
}

static void find_zeros(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const pb_ball *ball = context;
    const pbi_ball_degree *degree = &ball->degrees[task];
    const double scale = sqrt(2 / pow(ball->radius, 3));
    for (size_t q = 0; q < degree->n_radial; q++) {
        const double zero = pbi_bessel_zero((int)task, q);
        ball->zeros[degree->first_zero + q] = zero;
        ball->norms[degree->first_zero + q] = scale / fabs(pbi_bessel((int)task + 1, zero));
    }
}

/*
 * Sets ball->trimmed. It first checks the cap for that basis and the ball's `own_bytes` together.
 */
static pb_status trim_basis(pb_ball *ball, int top_degree, size_t own_bytes, const pbi_job *job)
{
    const pb_basis *basis = ball->basis;
    const pb_options quiet = pbi_job_quiet(job);
    if (top_degree == basis->max_degree) {
        ball->trimmed = pbi_basis_retain(basis);
        return pbi_check_memory_cap(&quiet, "This ball", own_bytes);
    }
    size_t bytes = 0;
    PBI_TRY(
        pb_basis_bytes(basis->group, basis->min_degree, top_degree, basis->irrep, &quiet, &bytes));
    PBI_TRY(pbi_check_memory_cap(&quiet, "This ball", pbi_add(own_bytes, bytes)));
    return pb_basis_new(basis->group, basis->min_degree, top_degree, basis->irrep, &quiet,
                        &ball->trimmed);
}

static pb_status build(pb_ball *ball, pbi_job *job)
{
    const size_t n_degrees = (size_t)ball->basis->max_degree + 1;
    ball->degrees = pbi_alloc_zeroed(n_degrees, sizeof *ball->degrees);
    if (ball->degrees == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    const int top_degree = lay_out_degrees(ball);
    const size_t bytes = n_degrees * sizeof *ball->degrees + 2 * ball->n_zeros * sizeof(double);
    PBI_TRY(trim_basis(ball, top_degree, ball->size < SIZE_MAX ? bytes : SIZE_MAX, job));

    ball->zeros = pbi_alloc(2 * ball->n_zeros, sizeof(double));
    if (ball->zeros == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    ball->norms = ball->zeros + ball->n_zeros;
    PBI_TRY(
        pbi_job_loop(job, 1, (pbi_loop){.n_tasks = n_degrees, .run = find_zeros, .context = ball}));
    return pbi_job_finish(job);
}

pb_status pb_ball_new(const pb_basis *basis, double radius, double band_limit,
                      const pb_options *options, pb_ball **ball)
{
    PBI_REQUIRE(basis);
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_ball_extent(radius, band_limit));
    pbi_job job = pbi_job_start(options, basis->threads);
    pb_ball *made = pbi_alloc_zeroed(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    atomic_init(&made->owners, 1);
    made->basis = pbi_basis_retain(basis);
    made->radius = radius;
    made->band_limit = band_limit;
    made->threads = job.options.threads;

    const pb_status status = build(made, &job);
    if (status != PB_OK) {
        pb_ball_free(made);
        return status;
    }
    *ball = made;
    return PB_OK;
}

pb_ball *pbi_ball_retain(const pb_ball *ball)
{
    pbi_owners_add(&ball->owners);
    return (pb_ball *)ball;
}

void pb_ball_free(pb_ball *ball)
{
    if (ball == NULL || !pbi_owners_drop(&ball->owners)) {
        return;
    }
    pbi_free(ball->zeros);
    pbi_free(ball->degrees);
    pb_basis_free(ball->trimmed);
    pb_basis_free(ball->basis);
    pbi_free(ball);
}

const pb_basis *pb_ball_basis(const pb_ball *ball)
{
    return ball == NULL ? NULL : ball->basis;
}

double pb_ball_radius(const pb_ball *ball)
{
    return ball == NULL ? 0 : ball->radius;
}

double pb_ball_band_limit(const pb_ball *ball)
{
    return ball == NULL ? 0 : ball->band_limit;
}

size_t pb_ball_size(const pb_ball *ball)
{
    return ball == NULL ? 0 : ball->size;
}

size_t pb_ball_radial_count(const pb_ball *ball, int degree)
{
    if (ball == NULL || degree < 0 || degree > ball->basis->max_degree) {
        return 0;
    }
    return ball->degrees[degree].n_radial;
}

pb_status pb_ball_zeros(const pb_ball *ball, int degree, double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_basis_degree(ball->basis, degree));
    const pbi_ball_degree *layout = &ball->degrees[degree];
    PBI_TRY(pbi_check_output("out", out, out_len, layout->n_radial));
    for (size_t q = 0; q < layout->n_radial; q++) {
        out[q] = ball->zeros[layout->first_zero + q];
    }
    return PB_OK;
}

pb_status pbi_check_ball_coeffs(const pb_ball *ball, size_t n_sets, const double *coeffs)
{
    return pbi_check_input("coeffs", "set", coeffs, n_sets, ball->size);
}
