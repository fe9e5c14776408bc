/*
 * Fits the weight on spheres in Fourier space, as the local mean of residual·invariant over that of
 * invariant². The spheres hold Hartley's transform, Re + Im, on which an even weight acts alike.
 */
#include "symmetry/anisotropy.h"

#include "ball/bessel.h"
#include "base/bag.h"
#include "base/error.h"
#include "base/linalg.h"
#include "fourier/fft.h"
#include "symmetry/motion.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A local mean is a Gaussian over the degrees, and one over neighbouring spheres. */
typedef struct window {
    double degrees;
    double spheres;
} window;

/*
 * The first window has so few freedoms that it finds any blur which the test of a subgroup would
 * see. The second fits a strong blur, and the fine ones, which span all radii, a wedge's edges.
 */
static const window WINDOWS[] = {{1.5, 3}, {3, 1.5}, {7, 30}, {14, 30}};

enum {
    N_WINDOWS = 4,
    MAX_ROUNDS = 4
};

/*
 * The first three windows explain over this share of the excess that a blur or a wedge makes, and
 * less of a change's. tests/bench/verdicts.py calibrates it, and the next three.
 */
static const double BLAMED_SHARE = 0.4;
/* A mask, and the sharp edges of a wedge, leave up to these shares of what the weight explains. */
static const double MISFIT = 0.1;
static const double WEDGE_MISFIT = 0.6;
/* A direction is empty below this share of the mean power, since the ball's edge leaks into it. */
static const double EMPTY = 0.1;

typedef struct spheres {
    const pbi_space *space;
    pb_grid *grid;
    size_t count;
    size_t n_harmonics;
    size_t n_values;   /* on all spheres */
    double *radial;    /* [zero][sphere]: the transform of each radial function */
    double *harmonics; /* [sphere][harmonic], twice */
    double *density;
    double *powers[N_WINDOWS]; /* its local mean squares */
    double *values;
} spheres;

/* Spheres at kR = π(j + ½) keep Parseval's sum of a function within the radius R. */
static void fill_radial(const spheres *work)
{
    const pb_ball *ball = work->space->ball;
    for (int l = 0; l <= work->space->max_degree; l++) {
        for (size_t j = 0; j < work->count; j++) {
            const double x = M_PI * ((double)j + 0.5);
            const double factor = (l % 4 < 2 ? 2 : -2) * x * pbi_bessel(l, x);
            for (size_t q = 0, at = ball->degrees[l].first_zero; q < ball->degrees[l].n_radial;
                 q++, at++) {
                const double z = ball->zeros[at];
                work->radial[at * work->count + j] = (q % 2 ? -z : z) * factor / (z * z - x * x);
            }
        }
    }
}

static pb_status to_spheres(const spheres *work, const double *coeffs, double *values)
{
    const pbi_space *space = work->space;
    pbi_space_reorder(space, true, coeffs, space->spare[0]);
    for (int l = 0; l <= space->max_degree; l++) {
        const pbi_ball_degree *at = &space->ball->degrees[l];
        pbi_gemm(PBI_TRANSPOSED, PBI_TRANSPOSED, work->count, at->n_angular, at->n_radial, 1,
                 work->radial + at->first_zero * work->count, work->count,
                 space->spare[0] + at->start, at->n_radial, 0, work->harmonics + at->angular_start,
                 work->n_harmonics);
    }
    return pb_grid_synthesize(work->grid, work->count, work->harmonics, values, work->n_values);
}

static pb_status from_spheres(const spheres *work, double *coeffs)
{
    const pbi_space *space = work->space;
    PBI_TRY(pb_grid_analyze(work->grid, work->count, work->values, work->harmonics,
                            work->count * work->n_harmonics));
    for (int l = 0; l <= space->max_degree; l++) {
        const pbi_ball_degree *at = &space->ball->degrees[l];
        pbi_gemm(PBI_TRANSPOSED, PBI_TRANSPOSED, at->n_angular, at->n_radial, work->count, 1,
                 work->harmonics + at->angular_start, work->n_harmonics,
                 work->radial + at->first_zero * work->count, work->count, 0,
                 space->spare[0] + at->start, at->n_radial);
    }
    pbi_space_reorder(space, false, space->spare[0], coeffs);
    return PB_OK;
}

/* Replaces `values` by the even part of the local mean of values·density. */
static pb_status mean_product(const spheres *work, window within, double *values)
{
    const size_t size = work->count * work->n_harmonics;
    for (size_t i = 0; i < work->n_values; i++) {
        values[i] *= work->density[i];
    }
    PBI_TRY(pb_grid_analyze(work->grid, work->count, values, work->harmonics + size, size));
    memset(work->harmonics, 0, size * sizeof(double));
    for (size_t i = 0; i < work->count * work->count; i++) {
        const size_t to = i / work->count;
        const size_t from = i % work->count;
        const double apart = ((double)to - (double)from) / within.spheres;
        for (int l = 0; l <= work->space->max_degree && l < 4 * within.degrees; l += 2) {
            const double factor = exp(-(apart * apart + l * (l + 1) / pow(within.degrees, 2)) / 2);
            for (size_t h = (size_t)l * l; h < (size_t)(l + 1) * (l + 1); h++) {
                work->harmonics[to * work->n_harmonics + h] +=
                    factor * work->harmonics[size + from * work->n_harmonics + h];
            }
        }
    }
    return pb_grid_synthesize(work->grid, work->count, work->harmonics, values, work->n_values);
}

/* The multiple of a density that fits the residual best, if that gains more than `least`. */
static double subtract(const pbi_space *space, const double *density, double least,
                       double *residual)
{
    const double product = pbi_space_dot(space, density, residual);
    const double amount = product / (pbi_space_dot(space, density, density) + DBL_MIN);
    for (size_t i = 0; i < space->size && amount * product > least; i++) {
        residual[i] -= amount * density[i];
    }
    return amount * product > least ? amount * product : 0;
}

/* A function's mean power, in the shells where the signal is. */
static double level_beside(const pbi_space *space, const double *coeffs, const pbi_shells *signal)
{
    const pbi_shells shells = pbi_shells_of(space, coeffs);
    double sum = 0;
    for (int k = 0; k < space->n_shells; k++) {
        sum += signal->power[k] * shells.power[k] / shells.count[k];
    }
    return sum / (pbi_shells_sum(signal->power) + DBL_MIN);
}

/* work[4] gets what the local weight of a window adds to the residual. */
static pb_status fit_window(const spheres *work, pbi_search *search, const pbi_placement *placement,
                            int which, const double *residual)
{
    PBI_TRY(to_spheres(work, residual, work->values));
    PBI_TRY(mean_product(work, WINDOWS[which], work->values));
    double ridge = DBL_MIN;
    for (size_t i = 0; i < work->n_values; i++) {
        ridge += 1e-3 * work->powers[which][i] / (double)work->n_values;
    }
    for (size_t i = 0; i < work->n_values; i++) {
        work->values[i] *= work->density[i] / (fabs(work->powers[which][i]) + ridge);
    }
    PBI_TRY(from_spheres(work, search->work[4]));
    pbi_invariant_power(work->space, placement, work->space->max_degree, search->work[4],
                        search->work[5]);
    subtract(work->space, search->work[5], 0, search->work[4]);
    return PB_OK;
}

/* Prepares the spheres. The caller frees the grid. */
static pb_status start(spheres *work, pbi_search *search, pbi_bag *bag)
{
    const pbi_space *space = work->space = &search->space;
    const size_t n_rings = pbi_smooth_length((size_t)space->max_degree + 1);
    work->count = (size_t)(pbi_ball_zero_limit(space->ball) / M_PI) + 2;
    work->n_harmonics = (size_t)(space->max_degree + 1) * (space->max_degree + 1);
    work->n_values = work->count * 2 * n_rings * n_rings;
    const size_t n_numbers = (2 + N_WINDOWS) * work->n_values +
                             work->count * (2 * work->n_harmonics + space->ball->n_zeros);
    PBI_TRY(pbi_check_memory_cap(&search->job->options, "This search", n_numbers * sizeof(double)));
    PBI_TRY(pbi_job_grid(search->job, space->ball->trimmed, n_rings, &work->grid));
    PBI_TAKE(bag, work->radial, space->ball->n_zeros * work->count);
    PBI_TAKE(bag, work->harmonics, 2 * work->count * work->n_harmonics);
    PBI_TAKE(bag, work->density, work->n_values);
    PBI_TAKE(bag, work->values, work->n_values);
    fill_radial(work);
    return PB_OK;
}

/* Takes the windows in turn, as in backfitting. What later rounds gain measures the misfit. */
static pb_status fit(spheres *work, pbi_search *search, const pbi_placement *placement,
                     const double *invariant, double excess, double *residual, pbi_blur *blur,
                     pbi_bag *bag)
{
    PBI_TRY(start(work, search, bag));
    PBI_TRY(to_spheres(work, invariant, work->density));
    const pbi_space *space = work->space;
    double *left = memcpy(search->work[6], residual, space->size * sizeof *left);
    const pbi_shells signal = pbi_shells_of(space, invariant);
    pbi_blur found = {.is_blamed = true};
    double used = 0;
    const bool has_wedge = search->empty > PBI_WEDGE;
    for (int step = 0; step < N_WINDOWS * MAX_ROUNDS; step++) {
        const int which = step % N_WINDOWS;
        if (step == which) {
            PBI_TAKE(bag, work->powers[which], work->n_values);
            memcpy(work->powers[which], work->density, work->n_values * sizeof(double));
            PBI_TRY(mean_product(work, WINDOWS[which], work->powers[which]));
        }
        PBI_TRY(fit_window(work, search, placement, which, left));
        /*
         * Each freedom of a window absorbs one function's level by chance. A step must gain 1.5
         * times that.
         */
        const double freedoms =
            pow(WINDOWS[which].degrees, 2) * (2 + 8 / WINDOWS[which].spheres) / search->filled;
        const double level = level_beside(space, left, &signal);
        const double gain = subtract(space, search->work[4], 1.5 * freedoms * level, left);
        used += gain > 0 ? freedoms : 0;
        found.power += gain;
        found.chance = used * level_beside(space, left, &signal);
        found.misfit += step >= N_WINDOWS ? gain : 0;
        /* Two windows that explain under half of that share are not worth going on from. */
        if ((step == 1 || step == 2) && !has_wedge &&
            found.power - found.chance < BLAMED_SHARE * excess / (3 - step)) {
            found.is_blamed = false;
            break;
        }
        /* A blur biases the orientation, so each step also fits a small rotation about one axis. */
        if (step > 1 && !search->question->has_frame) {
            const double axis[3] = {step % 3 == 0, step % 3 == 1, step % 3 == 2};
            pbi_space_rotation_derivative(space, axis, invariant, search->work[4]);
            found.power += subtract(space, search->work[4], 10 * level, left);
        }
    }
    memcpy(residual, left, space->size * sizeof *left);
    found.misfit = fmax(found.misfit, (has_wedge ? WEDGE_MISFIT : MISFIT) * found.power);
    found.is_blamed &= found.power > 0;
    *blur = found;
    return PB_OK;
}

pb_status pbi_remove_blur(pbi_search *search, const pbi_placement *placement,
                          const double *invariant, double excess, double *residual, pbi_blur *blur)
{
    spheres work = {0};
    pbi_bag bag = {0};
    const pb_status status = fit(&work, search, placement, invariant, excess, residual, blur, &bag);
    pb_grid_free(work.grid);
    return pbi_bag_finish(&bag, status);
}

/*
 * A wedge smears density past the ball, and cutting that off leaks power into the empty directions.
 * So each line through the transform gets Hann's window, which is the mean (1, 2, 1)/4 over
 * spheres.
 */
static void taper_radial(const spheres *work)
{
    for (size_t zero = 0; zero < work->space->ball->n_zeros; zero++) {
        double *row = work->radial + zero * work->count;
        double before = 0;
        for (size_t j = 0; j < work->count; j++) {
            const double own = row[j];
            row[j] = (before + 2 * own + (j + 1 < work->count ? row[j + 1] : 0)) / 4;
            before = own;
        }
    }
}

/*
 * Sums the power by direction over the spheres, with weights that let none count much more than an
 * average one. The inner quarter are left out, since they do not resolve directions.
 */
static pb_status measure_empty(spheres *work, pbi_search *search, pbi_bag *bag)
{
    PBI_TRY(start(work, search, bag));
    taper_radial(work);
    PBI_TRY(to_spheres(work, search->coeffs, work->density));
    const size_t n_nodes = work->n_values / work->count;
    const double average =
        pbi_inner(work->harmonics, work->harmonics, work->count * work->n_harmonics) /
        (double)work->count;
    for (size_t j = work->count / 4; j < work->count; j++) {
        const double *harmonics = work->harmonics + j * work->n_harmonics;
        const double power = pbi_inner(harmonics, harmonics, work->n_harmonics) + average + DBL_MIN;
        pbi_add_scaled(work->values + j * n_nodes, 1 / power, work->density + j * n_nodes, n_nodes);
    }
    PBI_TRY(mean_product(work, WINDOWS[N_WINDOWS - 1], work->values));
    const double *powers = work->values + work->count / 2 * n_nodes;
    double *weights = work->density;
    PBI_TRY(pb_grid_weights(work->grid, weights, n_nodes));
    const double mean = pbi_inner(weights, powers, n_nodes) / (4 * M_PI);
    for (size_t i = 0; i < n_nodes; i++) {
        search->empty += powers[i] < EMPTY * mean ? weights[i] / (4 * M_PI) : 0;
    }
    return PB_OK;
}

pb_status pbi_find_empty_directions(pbi_search *search)
{
    spheres work = {0};
    pbi_bag bag = {0};
    const pb_status status = measure_empty(&work, search, &bag);
    pb_grid_free(work.grid);
    return pbi_bag_finish(&bag, status);
}
