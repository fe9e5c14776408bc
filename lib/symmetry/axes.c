/* Scores each direction of a grid as an axis, by the density's power in each order about it. */
#include "symmetry/axes.h"

#include "base/error.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    AZIMUTHS_AT_ONCE = 16
};

/* The kinds of axis that are scored, and how many of each are kept. */
enum {
    TWO_FOLD,
    THREE_FOLD,
    HIGHER,
    ROUND,
    NORMAL,
    N_KINDS
};
static const int KEPT[N_KINDS] = {5, 3, 4, 1, PBI_N_NORMALS};
/* If the particle is nearly a cage, a given axis of order 3 or 5 may be any of the cage's. */
static const int AXES_OF_A_CAGE = 6;

typedef struct direction {
    double vector[3];
    double scores[N_KINDS];
    int orders[N_KINDS];
} direction;

/* Rings of latitude over one hemisphere, with their directions about as far apart as they are. */
typedef struct scan {
    const pbi_search *search;
    int max_degree;
    size_t n_rings;
    double spacing;
    double weights[PBI_SCAN_DEGREE + 1];
    size_t ring_starts[PBI_SCAN_DEGREE + 2];
    direction *directions;
} scan;

typedef struct ring_work {
    pbi_d_matrix wigner;
    double *block;                        /* [2l+1][azimuth][q] */
    double (*power)[PBI_SCAN_DEGREE + 1]; /* [azimuth][m] */
    double *even_power; /* [azimuth]: what the mirror across the direction keeps */
} ring_work;

static void reserve_ring(const scan *work, pbi_arena *arena, ring_work *ring)
{
    const pb_ball *ball = work->search->space.ball;
    const size_t n_sets = AZIMUTHS_AT_ONCE * ball->max_radial;
    pbi_d_matrix_reserve(&ring->wigner, arena, work->max_degree, n_sets, ball->basis->isa);
    ring->block = pbi_arena_take(arena, (2 * work->max_degree + 1) * n_sets, sizeof(double));
    ring->power = pbi_arena_take(arena, 4 * work->n_rings, sizeof *ring->power);
    ring->even_power = pbi_arena_take(arena, 4 * work->n_rings, sizeof *ring->even_power);
}

/*
 * Weighs each degree by the inverse of its power plus the mean power. Otherwise the low degrees of
 * a long or flat particle would hide its axes.
 */
static void weigh_degrees(scan *work)
{
    const pbi_space *space = &work->search->space;
    double power[PBI_SCAN_DEGREE + 1] = {0};
    double mean = DBL_MIN;
    for (int l = 2; l <= work->max_degree; l++) {
        pbi_shells shells = {0};
        pbi_shells_add(space, l, 2 * l + 1, work->search->filtered + pbi_space_row(space, l, -l),
                       &shells);
        power[l] = pbi_shells_sum(shells.power);
        mean += power[l] / work->max_degree;
    }
    /* The taper keeps peaks wider than the grid. Degree 1 is left out: an error of the centre. */
    for (int l = 2; l <= work->max_degree; l++) {
        work->weights[l] = exp(-pow((double)l / work->max_degree, 2)) / (power[l] + mean);
    }
}

/* The columns of f(Rz(φ) x) at one degree, for `count` azimuths from the first. */
static void fill_block(const scan *work, int l, double step, size_t first, size_t count,
                       double *block)
{
    const pbi_space *space = &work->search->space;
    const size_t n_radial = pbi_space_radial_count(space, l);
    for (size_t a = 0; a < count; a++) {
        const double complex phase = cexp(I * step * (double)(first + a));
        double complex power = 1;
        for (int m = 0; m <= l; m++, power *= phase) {
            const double *cosines = work->search->filtered + pbi_space_row(space, l, m);
            const double *sines = work->search->filtered + pbi_space_row(space, l, -m);
            double *new_cosines = block + ((l + m) * count + a) * n_radial;
            double *new_sines = block + ((l - m) * count + a) * n_radial;
            for (size_t q = 0; q < n_radial; q++) {
                new_sines[q] = creal(power) * sines[q] - cimag(power) * cosines[q];
                new_cosines[q] = creal(power) * cosines[q] + cimag(power) * sines[q];
            }
        }
    }
}

static void add_power(const scan *work, int l, size_t first, size_t count, const ring_work *ring)
{
    const size_t n_radial = pbi_space_radial_count(&work->search->space, l);
    const double *row = ring->block;
    for (int m = -l; m <= l; m++) {
        for (size_t a = 0; a < count; a++, row += n_radial) {
            double sum = 0;
            for (size_t q = 0; q < n_radial; q++) {
                sum += row[q] * row[q];
            }
            ring->power[first + a][m < 0 ? -m : m] += work->weights[l] * sum;
            ring->even_power[first + a] += (l + m) % 2 == 0 ? work->weights[l] * sum : 0;
        }
    }
}

/* The mean correlation of the density with its copies under Cn; n above the degree stands for ∞. */
static double correlation(const double *power, double total, int max_degree, int n)
{
    double kept = 0;
    for (int m = 0; m <= max_degree; m += n) {
        kept += power[m];
    }
    return (n * kept / total - 1) / (n - 1);
}

static void score(const scan *work, const double *power, direction *each)
{
    const pbi_question *question = work->search->question;
    const int given = question->has_type ? pbi_fixed_rotations(question).n : 0;
    const int infinite = work->max_degree + 2;
    const int orders[] = {2, 3, given > 3 ? given : 4, infinite};
    double total = DBL_MIN;
    for (int m = 0; m <= work->max_degree; m++) {
        total += power[m];
    }
    for (int kind = 0; kind <= ROUND; kind++) {
        each->orders[kind] = orders[kind];
        each->scores[kind] = correlation(power, total, work->max_degree, orders[kind]);
    }
    for (int n = 5; given <= 3 && n <= work->max_degree; n++) {
        const double other = correlation(power, total, work->max_degree, n);
        each->orders[HIGHER] = other > each->scores[HIGHER] ? n : each->orders[HIGHER];
        each->scores[HIGHER] = fmax(other, each->scores[HIGHER]);
    }
}

static void scan_ring(void *context, size_t index, void *scratch)
{
    const scan *work = context;
    const double theta = ((double)index + 0.5) * work->spacing;
    const size_t n_azimuths = work->ring_starts[index + 1] - work->ring_starts[index];
    const double step = 2 * M_PI / (double)n_azimuths;
    ring_work ring;
    reserve_ring(work, &(pbi_arena){.base = scratch}, &ring);
    memset(ring.power, 0, n_azimuths * sizeof *ring.power);
    memset(ring.even_power, 0, n_azimuths * sizeof *ring.even_power);
    pbi_d_matrix_set_rotation(&ring.wigner, pbi_rotation_about(0, -theta, 0), work->max_degree);
    for (int l = 2; l <= work->max_degree; l++) {
        pbi_d_matrix_set_degree(&ring.wigner, l);
        for (size_t first = 0; first < n_azimuths; first += AZIMUTHS_AT_ONCE) {
            const size_t count = pbi_min(AZIMUTHS_AT_ONCE, n_azimuths - first);
            const size_t n_sets = count * pbi_space_radial_count(&work->search->space, l);
            fill_block(work, l, step, first, count, ring.block);
            pbi_d_matrix_apply(&ring.wigner, n_sets, ring.block, n_sets);
            add_power(work, l, first, count, &ring);
        }
    }
    for (size_t a = 0; a < n_azimuths; a++) {
        direction *each = &work->directions[work->ring_starts[index] + a];
        const double phi = step * (double)a;
        *each = (direction){.vector = {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)}};
        score(work, ring.power[a], each);
        each->scores[NORMAL] = ring.even_power[a];
    }
}

/* Takes the best direction of a kind, and strikes out those on the same peak. */
static pbi_axis take_peak(const scan *work, int kind)
{
    const size_t count = work->ring_starts[work->n_rings];
    const direction *best = work->directions;
    for (size_t i = 1; i < count; i++) {
        best = work->directions[i].scores[kind] > best->scores[kind] ? &work->directions[i] : best;
    }
    const pbi_axis axis = {{best->vector[0], best->vector[1], best->vector[2]}, best->orders[kind]};
    const double near = cos(3.5 * work->spacing);
    for (size_t i = 0; i < count; i++) {
        if (fabs(pbi_dot(work->directions[i].vector, axis.direction)) > near) {
            work->directions[i].scores[kind] = -INFINITY;
        }
    }
    return axis;
}

pb_status pbi_scan_axes(pbi_search *search, pbi_axes *axes)
{
    const int max_degree = (int)pbi_min((size_t)search->space.max_degree, PBI_SCAN_DEGREE);
    scan work = {.search = search, .max_degree = max_degree, .n_rings = pbi_max(max_degree, 1)};
    work.spacing = M_PI_2 / (double)work.n_rings;
    for (size_t ring = 0; ring < work.n_rings; ring++) {
        const double length = sin(((double)ring + 0.5) * work.spacing) * 4 * (double)work.n_rings;
        work.ring_starts[ring + 1] = work.ring_starts[ring] + (size_t)ceil(length);
    }
    weigh_degrees(&work);

    pbi_arena scratch = {0};
    reserve_ring(&work, &scratch, &(ring_work){0});
    pbi_arena arena = {.used = work.ring_starts[work.n_rings] * sizeof(direction)};
    pbi_job *job = search->job;
    PBI_TRY(pbi_job_allocate(job, "This search", pbi_job_scratch(job, work.n_rings, scratch.used),
                             &arena));
    work.directions = (direction *)arena.base;
    const pbi_loop loop = {
        .n_tasks = work.n_rings, .scratch_bytes = scratch.used, .run = scan_ring, .context = &work};
    const pb_status status = pbi_job_loop(job, pbi_job_share_of_rest(job, 0.15), loop);
    const pbi_type fixed = pbi_fixed_rotations(search->question);
    const int given = search->question->has_type && !pbi_is_polyhedral(fixed.family) ? fixed.n : 0;
    axes->count = 0;
    for (int kind = 0; kind < N_KINDS && status == PB_OK; kind++) {
        const bool is_given = (kind == THREE_FOLD && given == 3) || (kind == HIGHER && given == 5);
        for (int i = 0; i < (is_given ? AXES_OF_A_CAGE : KEPT[kind]); i++) {
            const pbi_axis axis = take_peak(&work, kind);
            if (kind == ROUND) {
                memcpy(axes->roundest, axis.direction, sizeof axes->roundest);
            } else if (kind == NORMAL) {
                memcpy(axes->normals[i], axis.direction, sizeof axes->normals[i]);
            } else {
                axes->found[axes->count++] = axis;
            }
        }
    }
    pbi_free(arena.base);
    return status;
}
