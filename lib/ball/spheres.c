#include "ball/spheres.h"

#include "ball/bessel.h"
#include "ball/kernels.h"
#include "base/error.h"
#include "base/sizes.h"

#include <math.h>
#include <string.h>

enum {
    BATCH = 32
};

typedef struct batch {
    const pbi_spheres *spheres;
    const pbi_spectrum *spectrum;
    size_t first;
    size_t count;
    size_t n_theta;
    size_t n_phi;
    pb_grid *grid;
    pbi_ring_fn *kernel;
    size_t parity; /* of the slabs in this pass */
} batch;

/*
 * On a sphere the spectrum has degrees up to about the radius. The grid integrates their products
 * with the basis, so none of them folds back into it.
 */
static size_t ring_count(const pb_ball *ball, double radius)
{
    const size_t degree = (size_t)ball->trimmed->max_degree;
    return (degree + pbi_max(degree, (size_t)pbi_bessel_reach(radius))) / 2 + 1;
}

void pbi_spheres_reserve(pbi_spheres *spheres, pbi_arena *arena, const pb_ball *ball)
{
    const double limit = pbi_ball_zero_limit(ball);
    const size_t count = (size_t)pbi_bessel_reach(limit) / 2 + 1;
    const size_t n_theta = ring_count(ball, limit);
    const size_t n_phi = 2 * n_theta;
    *spheres = (pbi_spheres){.ball = ball, .count = count};
    spheres->radii = pbi_arena_take(arena, count, sizeof(double));
    spheres->coeffs = pbi_arena_take(arena, pbi_mul(count, ball->trimmed->size), sizeof(double));
    spheres->values =
        pbi_arena_take(arena, pbi_mul3(pbi_min(count, BATCH), n_theta, n_phi), sizeof(double));
    spheres->weights = pbi_arena_take(arena, n_theta * n_phi, sizeof(double));
    spheres->thetas = pbi_arena_take(arena, n_theta, sizeof(double));
    spheres->directions = pbi_arena_take(arena, n_phi, sizeof *spheres->directions);
}

static double sphere_radius(const pbi_spheres *spheres, size_t sphere)
{
    const double angle = M_PI_2 * ((double)sphere + 0.5) / (double)spheres->count;
    return pbi_ball_zero_limit(spheres->ball) * cos(angle);
}

void pbi_spheres_prepare(const pbi_spheres *spheres)
{
    for (size_t s = 0; s < spheres->count; s++) {
        spheres->radii[s] = sphere_radius(spheres, s);
    }
}

/* The barycentric formula, with the nodes at ±radii[s] taken together. */
void pbi_spheres_weights(const pbi_spheres *spheres, int degree, double radius, double scale,
                         double *out, size_t stride)
{
    double total = 0;
    for (size_t s = 0; s < spheres->count; s++) {
        const double node = spheres->radii[s];
        const double sine = spheres->radii[spheres->count - 1 - s];
        /* On a node, a gap of one rounding error gives that node all the weight. */
        const double gap = radius == node ? 1e-16 * node : radius - node;
        const double weight = (s % 2 == 0 ? sine : -sine) / (gap * (radius + node));
        total += weight * node;
        out[s * stride] = weight * (degree % 2 == 0 ? node : radius);
    }
    for (size_t s = 0; s < spheres->count; s++) {
        out[s * stride] *= scale / total;
    }
}

/*
 * Runs the kernel on the rings whose stencils start in one slab of planes. They end in the next
 * slab, so slabs of the same parity can be spread at once, and each in a fixed order.
 */
static void visit_slab(void *context, size_t task, void *scratch)
{
    (void)scratch;
    const batch *work = context;
    const pbi_spheres *spheres = work->spheres;
    for (size_t t = 0; t < work->n_theta; t++) {
        const double cosine = cos(spheres->thetas[t]);
        const double sine = sin(spheres->thetas[t]);
        for (size_t s = 0; s < work->count; s++) {
            const double radius = spheres->radii[work->first + s] / work->spectrum->spacing;
            const size_t plane = (size_t)pbi_stencil_position(work->spectrum, radius * cosine);
            if (plane / PBI_TAPS != 2 * task + work->parity) {
                continue;
            }
            const pbi_ring ring = {
                .height = radius * cosine,
                .radius = radius * sine,
                .n_points = work->n_phi,
                .directions = (const double(*)[2])spheres->directions,
                .weight = spheres->weights[t * work->n_phi],
                .values = spheres->values + (s * work->n_theta + t) * work->n_phi,
            };
            work->kernel(work->spectrum, &ring);
        }
    }
}

static pb_status visit_rings(batch *work, pbi_job *job, double share)
{
    const pbi_loop loop = {
        .n_tasks = pbi_ceil_div(work->spectrum->side, (size_t)2 * PBI_TAPS),
        .run = visit_slab,
        .context = work,
    };
    for (work->parity = 0; work->parity < 2; work->parity++) {
        PBI_TRY(pbi_job_loop(job, share / 2, loop));
    }
    return PB_OK;
}

static pb_status read_grid(const batch *work)
{
    const pbi_spheres *spheres = work->spheres;
    for (size_t p = 0; p < work->n_phi; p++) {
        const double phi = 2 * M_PI * (double)p / (double)work->n_phi;
        spheres->directions[p][0] = cos(phi);
        spheres->directions[p][1] = sin(phi);
    }
    PBI_TRY(pb_grid_thetas(work->grid, spheres->thetas, work->n_theta));
    return pb_grid_weights(work->grid, spheres->weights, work->n_theta * work->n_phi);
}

static pb_status gather_batch(batch *work, pbi_job *job, double share)
{
    const pbi_spheres *spheres = work->spheres;
    const pb_basis *basis = spheres->ball->trimmed;
    work->kernel = PBI_PICK_KERNEL(pbi_ring_gather, basis->isa);
    PBI_TRY(read_grid(work));
    PBI_TRY(visit_rings(work, job, 0.75 * share));
    PBI_TRY(pb_grid_analyze(work->grid, work->count, spheres->values,
                            spheres->coeffs + work->first * basis->size,
                            work->count * basis->size));
    return pbi_job_advance(job, 0.25 * share);
}

static pb_status spread_batch(batch *work, pbi_job *job, double share)
{
    const pbi_spheres *spheres = work->spheres;
    const pb_basis *basis = spheres->ball->trimmed;
    work->kernel = PBI_PICK_KERNEL(pbi_ring_spread, basis->isa);
    PBI_TRY(read_grid(work));
    PBI_TRY(pb_grid_synthesize(work->grid, work->count, spheres->coeffs + work->first * basis->size,
                               spheres->values, work->count * work->n_theta * work->n_phi));
    PBI_TRY(pbi_job_advance(job, 0.25 * share));
    return visit_rings(work, job, 0.75 * share);
}

static batch plan_batch(const pbi_spheres *spheres, const pbi_spectrum *spectrum, size_t first)
{
    const size_t n_theta = ring_count(spheres->ball, sphere_radius(spheres, first));
    return (batch){
        .spheres = spheres,
        .spectrum = spectrum,
        .first = first,
        .count = pbi_min(BATCH, spheres->count - first),
        .n_theta = n_theta,
        .n_phi = 2 * n_theta,
    };
}

/* A smaller grid may take more, since it transforms more sets at a time. */
size_t pbi_spheres_grid_bytes(const pbi_spheres *spheres, const pbi_job *job)
{
    size_t most = 0;
    for (size_t first = 0; first < spheres->count; first += BATCH) {
        const batch work = plan_batch(spheres, NULL, first);
        most = pbi_max(most,
                       pbi_job_grid_bytes(job, spheres->ball->trimmed, work.n_theta, work.count));
    }
    return most;
}

static double point_count(batch work)
{
    return (double)work.count * (double)work.n_theta * (double)work.n_phi;
}

static pb_status run_batches(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                             pb_status (*run)(batch *, pbi_job *, double), pbi_job *job,
                             double share)
{
    double n_points = 0;
    for (size_t first = 0; first < spheres->count; first += BATCH) {
        n_points += point_count(plan_batch(spheres, spectrum, first));
    }
    for (size_t first = 0; first < spheres->count; first += BATCH) {
        batch work = plan_batch(spheres, spectrum, first);
        PBI_TRY(pbi_job_grid(job, spheres->ball->trimmed, work.n_theta, &work.grid));
        const pb_status status = run(&work, job, share * point_count(work) / n_points);
        pb_grid_free(work.grid);
        PBI_TRY(status);
    }
    return PB_OK;
}

pb_status pbi_spheres_from_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                    pbi_job *job, double share)
{
    return run_batches(spheres, spectrum, gather_batch, job, share);
}

pb_status pbi_spheres_to_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                  pbi_job *job, double share)
{
    memset(spectrum->nodes, 0, spectrum->side * spectrum->side * spectrum->side * sizeof(float));
    return run_batches(spheres, spectrum, spread_batch, job, share);
}
