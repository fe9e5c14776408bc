/* Between a spectrum and harmonics on spheres: interpolation to rings, and a ring transform. */
#include "ball/spheres.h"

#include "ball/bessel.h"
#include "ball/stencil.h"
#include "base/error.h"
#include "expansion/rings.h"

#include <math.h>
#include <string.h>

enum {
    /* Of a batch. More nodes would make a task too long a wait for a cancel. */
    MOST_SPHERES = 16,
    MOST_NODES = 12 << 20
};

/* Spheres that share a Gauss-Legendre grid. */
typedef struct batch {
    const pbi_spheres *spheres;
    const pbi_spectrum *spectrum;
    size_t first;
    size_t count;
    int max_degree;
    pbi_rings rings;
    pbi_alm alm;
    pbi_ring_transform transform;
    double *directions[2]; /* cos φ and sin φ, padded to a whole arc */
    size_t parity;         /* of the slabs in this pass */
} batch;

static double chebyshev_node(const pbi_spheres *spheres, size_t sphere)
{
    return cos(M_PI_2 * ((double)sphere + 0.5) / (double)spheres->count);
}

double pbi_sphere_radius(const pbi_spheres *spheres, size_t sphere)
{
    return pbi_ball_zero_limit(spheres->ball) *
           asin(spheres->stretch * chebyshev_node(spheres, sphere)) / asin(spheres->stretch);
}

/*
 * Plans the batch after this one, or the first after {spheres}. False if no other holds a function.
 *
 * On a sphere the spectrum has degrees up to about the radius. The grid integrates their products
 * with the basis, so none of them folds back into it. Small spheres come in small batches, or a
 * grid far too fine would pile its rounding errors onto a few nodes.
 */
static bool next_batch(batch *now, pbi_arena *arena)
{
    const pb_basis *basis = now->spheres->ball->trimmed;
    now->first += now->count;
    const size_t left = now->spheres->count - now->first;
    const int reach = pbi_bessel_reach(fabs(pbi_sphere_radius(now->spheres, now->first)));
    now->max_degree = reach < basis->max_degree ? reach : basis->max_degree;
    if (left == 0 || now->max_degree < basis->min_degree) {
        return false;
    }
    const size_t n_theta = (size_t)(now->max_degree + reach) / 2 + 1;
    const size_t n_phi = 2 * pbi_smooth_length(n_theta);
    now->count = pbi_min(pbi_min(MOST_SPHERES, pbi_ceil_div(MOST_NODES, n_theta * n_phi)),
                         pbi_ceil_div(left, 3));
    pbi_rings_reserve(&now->rings, arena, n_theta, n_phi);
    pbi_alm_reserve(&now->alm, arena, basis, now->max_degree, pbi_orders_in_frame(basis),
                    now->count);
    pbi_ring_transform *transform = &now->transform;
    *transform = (pbi_ring_transform){.rings = &now->rings, .alm = &now->alm, .fold = 1};
    transform->ring_stride = pbi_odd_stride(n_phi);
    transform->set_stride = n_theta * transform->ring_stride;
    transform->spectra = pbi_arena_take(arena, pbi_spectra_size(&now->rings, &now->alm),
                                        now->count * sizeof(double));
    transform->values = pbi_arena_take(arena, transform->set_stride, now->count * sizeof(double));
    for (int i = 0; i < 2; i++) {
        now->directions[i] = pbi_arena_take(arena, n_phi + PBI_ARC_POINTS, sizeof(double));
    }
    return true;
}

static size_t square(int n)
{
    return (size_t)n * (size_t)n;
}

void pbi_spheres_reserve(pbi_spheres *spheres, pbi_arena *arena, const pb_ball *ball)
{
    /* These interpolate every wave that the ball holds to 3e-7. */
    const double limit = pbi_ball_zero_limit(ball);
    const size_t count = (size_t)(0.338 * limit + 1.5 * cbrt(limit) + 7.5);
    *spheres = (pbi_spheres){.ball = ball, .count = count, .stretch = 1 / cosh(20 / (double)count)};

    size_t batch_bytes = 0;
    pbi_arena needs = {0};
    for (batch now = {.spheres = spheres}; next_batch(&now, &needs); needs.used = 0) {
        const size_t n_degrees = square(now.max_degree + 1) - square(ball->trimmed->min_degree);
        const size_t ring_list = now.count * now.rings.n_theta * sizeof(pbi_ring);
        spheres->n_harmonics = pbi_add(spheres->n_harmonics, now.count * n_degrees);
        spheres->scratch_bytes = pbi_max(
            spheres->scratch_bytes, pbi_max(pbi_ring_scratch(&now.rings, &now.alm), ring_list));
        batch_bytes = pbi_max(batch_bytes, needs.used);
    }
    spheres->chebyshev = pbi_arena_take(arena, count, sizeof(double));
    spheres->degrees = pbi_arena_take(arena, pbi_ball_degree_count(ball), sizeof *spheres->degrees);
    spheres->batch_memory = pbi_arena_take(arena, batch_bytes, 1);
}

void pbi_spheres_prepare(const pbi_spheres *spheres)
{
    const pb_basis *basis = spheres->ball->trimmed;
    for (size_t s = 0; s < spheres->count; s++) {
        spheres->chebyshev[s] = chebyshev_node(spheres, s);
    }
    memset(spheres->degrees, 0, pbi_ball_degree_count(spheres->ball) * sizeof *spheres->degrees);
    for (batch now = {.spheres = spheres}; next_batch(&now, &(pbi_arena){0});) {
        for (int l = basis->min_degree; l <= now.max_degree; l++) {
            spheres->degrees[l].n_spheres += now.count;
        }
    }
    for (int l = 1; l <= basis->max_degree; l++) {
        const pbi_sphere_degree *below = &spheres->degrees[l - 1];
        spheres->degrees[l].start = below->start + below->n_spheres * (2 * (size_t)l - 1);
    }
}

/* The barycentric formula, with the nodes at ±y taken together. */
void pbi_spheres_weights(const pbi_spheres *spheres, int degree, double radius, double scale,
                         double *out, size_t stride)
{
    const double y = sin(radius / pbi_ball_zero_limit(spheres->ball) * asin(spheres->stretch)) /
                     spheres->stretch;
    double total = 0;
    for (size_t s = 0; s < spheres->count; s++) {
        const double node = spheres->chebyshev[s];
        const double sine = spheres->chebyshev[spheres->count - 1 - s];
        /* On a node, a gap of one rounding error gives that node all the weight. */
        const double gap = y == node ? 1e-16 * node : y - node;
        const double weight = (s % 2 == 0 ? sine : -sine) / (gap * (y + node));
        total += weight * node;
        out[s * stride] = weight * (degree % 2 == 0 ? node : y);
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
    const batch *now = context;
    const pbi_rings *rings = &now->rings;
    pbi_ring *list = scratch;
    size_t count = 0;
    for (size_t s = 0; s < now->count; s++) {
        const double radius =
            pbi_sphere_radius(now->spheres, now->first + s) / now->spectrum->spacing;
        for (size_t t = 0; t < rings->n_theta; t++) {
            const size_t north = pbi_min(t, rings->n_theta - 1 - t);
            const double height = (t == north ? radius : -radius) * (1 - rings->versines[north]);
            if ((size_t)pbi_stencil_position(now->spectrum, height) / PBI_TAPS ==
                2 * task + now->parity) {
                list[count++] =
                    (pbi_ring){.height = height,
                               .radius = radius * rings->sines[north],
                               .weight = rings->weights[north],
                               .values = now->transform.values +
                                         (s * rings->n_theta + t) * now->transform.ring_stride};
            }
        }
    }
    const pbi_ring_list slab = {
        list, count, rings->n_phi, {now->directions[0], now->directions[1]}};
    if (now->transform.is_adjoint) {
        PBI_PICK_KERNEL(pbi_ring_gather, now->spectrum->isa)(now->spectrum, &slab);
    } else {
        PBI_PICK_KERNEL(pbi_ring_spread, now->spectrum->isa)(now->spectrum, &slab);
    }
}

static pb_status visit_rings(batch *now, pbi_team *team)
{
    const size_t n_tasks = pbi_ceil_div(now->spectrum->side, (size_t)2 * PBI_TAPS);
    for (now->parity = 0; now->parity < 2; now->parity++) {
        PBI_TRY(pbi_team_run(team, n_tasks, visit_slab, now));
    }
    return PB_OK;
}

/*
 * cas(a + b + c) is (T(-a,b,c) + T(a,-b,c) + T(a,b,-c) - T(-a,-b,-c))/2 for the product T of the
 * three. A real harmonic is even or odd along each axis, so this only negates those that are odd
 * along two or three.
 */
static double hartley_sign(int degree, int m, int trig)
{
    const int n_odd = (m + trig) % 2 + trig + (degree + m) % 2;
    return n_odd < 2 ? 1 : -1;
}

/* Between the batch's alm and the spheres' harmonics. */
static void copy_sphere(void *context, size_t set, void *scratch)
{
    (void)scratch;
    const batch *now = context;
    const pbi_alm *alm = &now->alm;
    for (int l = alm->basis->min_degree; l <= alm->max_degree; l++) {
        const size_t length = 2 * (size_t)l + 1;
        double *row =
            now->spheres->harmonics + now->spheres->degrees[l].start + (now->first + set) * length;
        if (now->transform.is_adjoint) {
            memset(row, 0, length * sizeof *row);
        }
        for (size_t i = 0; i < alm->n_orders && alm->orders[i] <= l; i++) {
            const int m = alm->orders[i];
            double *pair = pbi_alm_at(alm, set, i, l);
            if (now->transform.is_adjoint) {
                row[l - m] = hartley_sign(l, m, PBI_SIN) * pair[PBI_SIN];
                row[l + m] = hartley_sign(l, m, PBI_COS) * pair[PBI_COS];
            } else {
                pair[PBI_SIN] = m == 0 ? 0 : hartley_sign(l, m, PBI_SIN) * row[l - m];
                pair[PBI_COS] = hartley_sign(l, m, PBI_COS) * row[l + m];
            }
        }
    }
}

static pb_status run_batch(batch *now, pbi_team *team, bool analyzes)
{
    now->transform.is_adjoint = analyzes;
    pbi_rings_prepare_gauss(&now->rings, now->rings.n_phi);
    for (size_t p = 0; p < now->rings.n_phi + PBI_ARC_POINTS; p++) {
        now->directions[0][p] = now->rings.fft.roots[p % now->rings.n_phi][0];
        now->directions[1][p] = now->rings.fft.roots[p % now->rings.n_phi][1];
    }
    if (analyzes) {
        PBI_TRY(visit_rings(now, team));
        PBI_TRY(pbi_ring_transform_on(team, &now->transform));
        return pbi_team_run(team, now->count, copy_sphere, now);
    }
    PBI_TRY(pbi_team_run(team, now->count, copy_sphere, now));
    PBI_TRY(pbi_ring_transform_on(team, &now->transform));
    return visit_rings(now, team);
}

/* About the multiply-adds of a batch. */
static double operations(const batch *now)
{
    const double stencils = (double)now->transform.set_stride * PBI_TAPS * PBI_TAPS * PBI_TAPS;
    return (double)now->count * (stencils + pbi_ring_operations(&now->rings, &now->alm));
}

static pb_status run_batches(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                             bool analyzes, pbi_job *job, double share)
{
    double total = 0;
    for (batch now = {.spheres = spheres}; next_batch(&now, &(pbi_arena){0});) {
        total += operations(&now);
    }
    pbi_team *team = NULL;
    pb_status status = pbi_team_start(job->options.threads, spheres->scratch_bytes, &team);
    batch now = {.spheres = spheres, .spectrum = spectrum};
    while (status == PB_OK && next_batch(&now, &(pbi_arena){.base = spheres->batch_memory})) {
        pbi_team_watch(team, pbi_job_watch(job), operations(&now));
        status = run_batch(&now, team, analyzes);
        status = status == PB_OK ? pbi_job_advance(job, share * operations(&now) / total) : status;
    }
    pbi_team_stop(team);
    return status;
}

pb_status pbi_spheres_from_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                    pbi_job *job, double share)
{
    return run_batches(spheres, spectrum, true, job, share);
}

pb_status pbi_spheres_to_spectrum(const pbi_spheres *spheres, const pbi_spectrum *spectrum,
                                  pbi_job *job, double share)
{
    return run_batches(spheres, spectrum, false, job, share);
}
