/* The radial functions h_lq(r) = √(2/R³) j_l(z_lq r/R)/|j_(l+1)(z_lq)|, and sums of them. */
#include "ball/radial.h"

#include "ball/bessel.h"
#include "base/check.h"
#include "base/linalg.h"

#include <math.h>
#include <string.h>

void pbi_radial_continued(const pb_ball *ball, int degree, double radius, double *out)
{
    const pbi_ball_degree *layout = &ball->degrees[degree];
    const double *zeros = ball->zeros + layout->first_zero;
    const double *norms = ball->norms + layout->first_zero;
    for (size_t q = 0; q < layout->n_radial; q++) {
        out[q] = norms[q] * pbi_bessel(degree, zeros[q] * (radius / ball->radius));
    }
}

/* h_lq(r), [n_radii][n_radial], with 0 from the surface on. */
static void radial_values(const pb_ball *ball, int degree, size_t n_radii, const double *radii,
                          double *out)
{
    const size_t n_radial = ball->degrees[degree].n_radial;
    for (size_t i = 0; i < n_radii && n_radial > 0; i++) {
        if (radii[i] < ball->radius) {
            pbi_radial_continued(ball, degree, radii[i], out + i * n_radial);
        } else {
            memset(out + i * n_radial, 0, n_radial * sizeof *out);
        }
    }
}

void pbi_radial_sum(const pb_ball *ball, int degree, size_t n_spheres, const double *radial,
                    const double *coeffs, double *out, size_t stride)
{
    const pbi_ball_degree *layout = &ball->degrees[degree];
    const double *block = ball->size == 0 ? NULL : coeffs + layout->start;
    pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n_spheres, layout->n_angular, layout->n_radial, 1, radial,
             layout->n_radial, block, layout->n_radial, 0, out, stride);
}

pb_status pbi_check_radii(size_t n_radii, const double *radii)
{
    PBI_TRY(pbi_check_input("radii", "radius", radii, n_radii, 1));
    for (size_t i = 0; i < n_radii; i++) {
        if (radii[i] < 0) {
            return PBI_FAIL(PB_ERROR_ARGUMENT, "Radius %zu is %g, but must not be negative.", i,
                            radii[i]);
        }
    }
    return PB_OK;
}

/* The threads that repay their start on the radial functions at so many radii. */
static int radial_threads(const pb_ball *ball, size_t n_radii)
{
    return pbi_threads_worth(ball->threads, 8 * (double)n_radii * (double)ball->size);
}

static void walk_degree(void *context, size_t task, void *scratch)
{
    const pbi_shell_walk *walk = context;
    const pb_ball *ball = walk->ball;
    const int degree = ball->basis->min_degree + (int)task;
    const size_t n_angular = ball->degrees[degree].n_angular;
    double *radial = scratch;
    double *shells = radial + PBI_RADII_AT_ONCE * ball->max_radial;
    for (size_t first = 0; first < walk->n_radii; first += PBI_RADII_AT_ONCE) {
        const size_t count = pbi_min(PBI_RADII_AT_ONCE, walk->n_radii - first);
        if (n_angular > 0) {
            radial_values(ball, degree, count, walk->radii + first, radial);
            pbi_radial_sum(ball, degree, count, radial, walk->coeffs, shells, n_angular);
        }
        for (size_t i = 0; i < count; i++) {
            walk->take(walk, degree, first + i, shells + i * n_angular);
        }
    }
}

pb_status pbi_shell_walk_run(pbi_shell_walk *walk)
{
    const pb_ball *ball = walk->ball;
    const size_t max_degree = (size_t)ball->basis->max_degree;
    return pbi_loop_run(&(pbi_loop){
        .n_tasks = max_degree + 1 - (size_t)ball->basis->min_degree,
        .threads = radial_threads(ball, walk->n_radii),
        .scratch_bytes =
            PBI_RADII_AT_ONCE * (ball->max_radial + 2 * max_degree + 1) * sizeof(double),
        .run = walk_degree,
        .context = walk,
    });
}

static void store_shell(const pbi_shell_walk *walk, int degree, size_t index, const double *shell)
{
    const pbi_ball_degree *layout = &walk->ball->degrees[degree];
    for (size_t i = 0; i < layout->n_angular; i++) {
        walk->out[index * walk->ball->basis->size + layout->angular_start + i] = shell[i];
    }
}

pb_status pb_ball_shells(const pb_ball *ball, const double *coeffs, size_t n_radii,
                         const double *radii, double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_radii, ball->basis->size)));
    PBI_TRY(pbi_check_ball_coeffs(ball, 1, coeffs));
    PBI_TRY(pbi_check_radii(n_radii, radii));
    return pbi_shell_walk_run(&(pbi_shell_walk){ball, coeffs, n_radii, radii, store_shell, out});
}

pb_status pb_ball_eval_radial(const pb_ball *ball, int degree, size_t n_radii, const double *radii,
                              double *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_basis_degree(ball->basis, degree));
    PBI_TRY(
        pbi_check_output("out", out, out_len, pbi_mul(n_radii, ball->degrees[degree].n_radial)));
    PBI_TRY(pbi_check_radii(n_radii, radii));
    radial_values(ball, degree, n_radii, radii, out);
    return PB_OK;
}

typedef struct evaluation {
    const pb_ball *ball;
    const double *xyz;
    const double *angular; /* [n_points][size of the trimmed basis] */
    double *out;
} evaluation;

static void evaluate_point(void *context, size_t point, void *scratch)
{
    const evaluation *work = context;
    const pb_ball *ball = work->ball;
    const double *x = work->xyz + 3 * point;
    const double radius = sqrt(pbi_dot(x, x));
    const double *angular = work->angular + point * ball->trimmed->size;
    double *radial = scratch;
    double *out = work->out + point * ball->size;
    for (int l = ball->trimmed->min_degree; l <= ball->trimmed->max_degree; l++) {
        const pbi_ball_degree *layout = &ball->degrees[l];
        radial_values(ball, l, layout->n_angular > 0, &radius, radial);
        for (size_t i = 0; i < layout->n_angular; i++) {
            for (size_t q = 0; q < layout->n_radial; q++) {
                *out++ = angular[layout->angular_start + i] * radial[q];
            }
        }
    }
}

pb_status pb_ball_eval(const pb_ball *ball, size_t n_points, const double *xyz, double *out,
                       size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_points, ball->size)));
    PBI_TRY(pbi_check_input("xyz", "point", xyz, n_points, 3));
    if (ball->size == 0) {
        return PB_OK;
    }
    const size_t length = n_points * ball->trimmed->size;
    double *angular = pbi_alloc(length, sizeof *angular);
    if (angular == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    pb_status status = pb_eval(ball->trimmed, n_points, xyz, angular, length);
    if (status == PB_OK) {
        status = pbi_loop_run(&(pbi_loop){
            .n_tasks = n_points,
            .threads = radial_threads(ball, n_points),
            .scratch_bytes = ball->max_radial * sizeof(double),
            .run = evaluate_point,
            .context = &(evaluation){ball, xyz, angular, out},
        });
    }
    pbi_free(angular);
    return status;
}
