/* Makes the ball and the tables that the search works with, and sums power by shell. */
#include "symmetry/space.h"

#include "ball/bessel.h"
#include "base/error.h"
#include "group/build.h"

#include <math.h>
#include <string.h>

/* About 120 functions have their zero below this: enough for the first shell to have a mean. */
static const double FIRST_SHELL_ZERO = 12;
static const double LEAST_SHELL_WIDTH = 3;

static void reserve(pbi_space *space, pbi_arena *arena)
{
    const size_t n_degrees = (size_t)space->max_degree + 1;
    space->cube.voxels = pbi_arena_take(arena, pbi_cube_size(&space->cube), sizeof(float));
    space->shell_of = pbi_arena_take(arena, space->ball->n_zeros, 1);
    pbi_d_matrix_reserve(&space->wigner, arena, space->max_degree, space->ball->max_radial,
                         space->ball->basis->isa);
    space->block = pbi_arena_take(arena, 4 * n_degrees * space->ball->max_radial, sizeof(double));
    for (int i = 0; i < 2; i++) {
        space->spare[i] = pbi_arena_take(arena, space->size, sizeof(double));
    }
    space->roots = pbi_arena_take(arena, 2 * n_degrees + 2, sizeof(double));
    space->gradients = pbi_arena_take(arena, n_degrees, sizeof(double *));
    for (int l = 0; l < space->max_degree; l++) {
        const size_t count =
            pbi_space_radial_count(space, l) * pbi_space_radial_count(space, l + 1);
        double *matrix = pbi_arena_take(arena, count, sizeof(double));
        if (matrix != NULL) {
            space->gradients[l] = matrix;
        }
    }
    for (int p = 0; p < PBI_N_POLYHEDRA; p++) {
        space->invariants[p] = pbi_arena_take(arena, n_degrees, sizeof(double *));
        for (int l = 0; l <= space->max_degree; l++) {
            const size_t copies = (size_t)pb_irrep_multiplicity(space->polyhedra[p], 0, l);
            double *rows = pbi_arena_take(arena, copies * (2 * l + 1), sizeof(double));
            if (rows != NULL) {
                space->invariants[p][l] = rows;
            }
        }
    }
}

static void sort_into_shells(pbi_space *space)
{
    const pb_ball *ball = space->ball;
    const double range = pbi_ball_zero_limit(ball) - FIRST_SHELL_ZERO;
    space->n_shells = 1 + (int)fmin(fmax(range / LEAST_SHELL_WIDTH, 0), PBI_MAX_SHELLS - 1);
    for (size_t i = 0; i < ball->n_zeros; i++) {
        const double place = (ball->zeros[i] - FIRST_SHELL_ZERO) / range * (space->n_shells - 1);
        const int shell = space->n_shells > 1 && place > 0 ? (int)ceil(place) : 0;
        space->shell_of[i] = (unsigned char)(shell < space->n_shells ? shell : shell - 1);
        space->wavenumbers[space->shell_of[i]] =
            fmax(space->wavenumbers[space->shell_of[i]],
                 ball->zeros[i] / (ball->radius * space->cube.step));
    }
}

/*
 * By Green's identity, for two functions of the ball with the zeros z and z',
 *
 *     ∫ ψ' ∇ψ = (2/R) (-1)^(q+q') z z' / (z² - z'²) · ∮ F' F n dω.
 */
static void fill_gradients(const pbi_space *space)
{
    const pb_ball *ball = space->ball;
    for (int l = 0; l < space->max_degree; l++) {
        const pbi_ball_degree *from = &ball->degrees[l];
        const pbi_ball_degree *to = &ball->degrees[l + 1];
        for (size_t i = 0; i < from->n_radial * to->n_radial; i++) {
            const size_t q = i / to->n_radial;
            const size_t next_q = i % to->n_radial;
            const double z = ball->zeros[from->first_zero + q];
            const double next_z = ball->zeros[to->first_zero + next_q];
            space->gradients[l][i] = ((q + next_q) % 2 == 0 ? 2 : -2) * z * next_z /
                                     ((z * z - next_z * next_z) * ball->radius * space->cube.step);
        }
    }
}

static pb_status fill_invariants(const pbi_space *space, int polyhedron, const pb_options *options)
{
    pb_basis *basis = NULL;
    pb_status status =
        pb_basis_new(space->polyhedra[polyhedron], 0, space->max_degree, 0, options, &basis);
    for (int l = 0; l <= space->max_degree && status == PB_OK; l++) {
        status = pb_basis_coeffs(basis, l, 0, PB_HARMONICS_REAL, space->invariants[polyhedron][l],
                                 pb_basis_count(basis, l, 0) * (2 * l + 1));
    }
    pb_basis_free(basis);
    return status;
}

static pb_status make_ball(pbi_space *space, double radius, double band_limit, pbi_job *job)
{
    /* The highest degree whose first zero is within the band limit. */
    int max_degree = 0;
    while (pbi_bessel_zero_count(max_degree + 1, M_PI * band_limit * radius) > 0) {
        max_degree++;
    }
    space->max_degree = max_degree;
    const pb_options quiet = pbi_job_quiet(job);
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    size_t bytes = 0;
    PBI_TRY(pbi_group_new(pbi_rotation_type(PBI_CYCLIC, 1), &group));
    pb_status status = pb_basis_bytes(group, 0, max_degree, 0, &quiet, &bytes);
    status = status == PB_OK ? pb_basis_new(group, 0, max_degree, 0, &quiet, &basis) : status;
    status =
        status == PB_OK ? pb_ball_new(basis, radius, band_limit, &quiet, &space->ball) : status;
    pb_basis_free(basis);
    pb_group_free(group);
    PBI_TRY(status);
    return pbi_job_hold(job, "This search", bytes + 2 * space->ball->n_zeros * sizeof(double));
}

pb_status pbi_space_init(pbi_space *space, pbi_cube cube, double radius, double band_limit,
                         pbi_job *job)
{
    *space = (pbi_space){.cube = cube};
    PBI_TRY(make_ball(space, radius, band_limit, job));
    space->size = space->ball->size;
    for (int p = 0; p < PBI_N_POLYHEDRA; p++) {
        PBI_TRY(pbi_group_new(pbi_rotation_type(PBI_TETRAHEDRAL + p, 0), &space->polyhedra[p]));
        /* Twice, for the copies that steps of the search make. */
        PBI_TRY(pbi_job_hold(job, "This search", 2 * space->polyhedra[p]->bytes));
    }
    pbi_arena arena = {0};
    reserve(space, &arena);
    PBI_TRY(pbi_job_hold(job, "This search", arena.used));
    PBI_TRY(pbi_arena_allocate(&arena));
    space->memory = arena.base;
    reserve(space, &arena);
    sort_into_shells(space);
    for (int n = 0; n < 2 * space->max_degree + 4; n++) {
        space->roots[n] = sqrt(n);
    }
    fill_gradients(space);
    const pb_options quiet = pbi_job_quiet(job);
    for (int p = 0; p < PBI_N_POLYHEDRA; p++) {
        PBI_TRY(fill_invariants(space, p, &quiet));
    }
    return PB_OK;
}

void pbi_space_free(pbi_space *space)
{
    for (int p = 0; p < PBI_N_POLYHEDRA; p++) {
        pb_group_free(space->polyhedra[p]);
    }
    pb_ball_free(space->ball);
    pbi_free(space->memory);
}

void pbi_space_reorder(const pbi_space *space, bool to_ball, const double *from, double *to)
{
    for (int l = 0; l <= space->max_degree; l++) {
        for (int copy = 0; copy <= 2 * l; copy++) {
            const size_t in_ball = pbi_space_row(space, l, copy - l);
            const size_t in_space = pbi_space_row(space, l, copy % 2 ? (copy + 1) / 2 : -copy / 2);
            memcpy(to + (to_ball ? in_ball : in_space), from + (to_ball ? in_space : in_ball),
                   pbi_space_radial_count(space, l) * sizeof *to);
        }
    }
}

pb_status pbi_space_analyze(const pbi_space *space, const double centre[3], const pbi_job *job,
                            double *coeffs)
{
    const pb_options quiet = pbi_job_quiet(job);
    const size_t side = space->cube.side;
    double in_cube[3];
    pbi_cube_point(&space->cube, centre, in_cube);
    PBI_TRY(pb_ball_analyze(space->ball, side, side, side, in_cube, space->cube.voxels, &quiet,
                            space->spare[0], space->size));
    pbi_space_reorder(space, false, space->spare[0], coeffs);
    return PB_OK;
}

pb_status pbi_space_synthesize(const pbi_space *space, const double centre[3], const double *coeffs,
                               const pbi_job *job, float *voxels)
{
    const pb_options quiet = pbi_job_quiet(job);
    const size_t side = space->cube.side;
    double in_cube[3];
    pbi_cube_point(&space->cube, centre, in_cube);
    pbi_space_reorder(space, true, coeffs, space->spare[0]);
    return pb_ball_synthesize(space->ball, side, side, side, in_cube, space->spare[0], &quiet,
                              voxels, pbi_cube_size(&space->cube));
}

double pbi_space_dot(const pbi_space *space, const double *a, const double *b)
{
    /* Separate sums, which the compiler may keep in one vector. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= space->size; i += 4) {
        for (int lane = 0; lane < 4; lane++) {
            sums[lane] += a[i + lane] * b[i + lane];
        }
    }
    for (; i < space->size; i++) {
        sums[0] += a[i] * b[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void pbi_shells_add(const pbi_space *space, int degree, size_t n_rows, const double *rows,
                    pbi_shells *shells)
{
    const pbi_ball_degree *layout = &space->ball->degrees[degree];
    for (size_t q = 0; q < layout->n_radial; q++) {
        double power = 0;
        for (size_t row = 0; row < n_rows; row++) {
            power += rows[row * layout->n_radial + q] * rows[row * layout->n_radial + q];
        }
        shells->power[space->shell_of[layout->first_zero + q]] += power;
        shells->count[space->shell_of[layout->first_zero + q]] += (double)n_rows;
    }
}

pbi_shells pbi_shells_of(const pbi_space *space, const double *coeffs)
{
    pbi_shells shells = {0};
    for (int l = 0; l <= space->max_degree; l++) {
        pbi_shells_add(space, l, 2 * l + 1, coeffs + pbi_space_row(space, l, -l), &shells);
    }
    return shells;
}

pbi_shells pbi_shells_beyond(const pbi_shells *all, const pbi_shells *some)
{
    pbi_shells rest;
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        rest.power[k] = fmax(all->power[k] - some->power[k], 0);
        rest.count[k] = fmax(all->count[k] - some->count[k], 0);
    }
    return rest;
}

double pbi_shells_sum(const double values[PBI_MAX_SHELLS])
{
    double sum = 0;
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        sum += values[k];
    }
    return sum;
}

void pbi_space_filter(const pbi_space *space, const double factors[PBI_MAX_SHELLS],
                      const double *coeffs, double *out)
{
    for (int l = 0; l <= space->max_degree; l++) {
        const pbi_ball_degree *layout = &space->ball->degrees[l];
        for (int m = -l; m <= l; m++) {
            const size_t row = pbi_space_row(space, l, m);
            for (size_t q = 0; q < layout->n_radial; q++) {
                out[row + q] = factors[space->shell_of[layout->first_zero + q]] * coeffs[row + q];
            }
        }
    }
}
