/* Measures white noise by the weakest shells, and even noise by the median over space. */
#include "symmetry/noise.h"

#include "base/error.h"
#include "symmetry/motion.h"
#include "symmetry/quantile.h"

#include <float.h>
#include <math.h>

enum {
    POOLED_SHELLS = 3
};

/*
 * The shells past this share of a map's power may have been filtered, so they do not measure its
 * noise.
 */
static const double REACHED_SHARE = 0.995;
/* The ball's functions fade out past this share of its radius. */
static const double INNER_RADIUS = 0.9;
static const double NORMAL_MEDIAN_SQUARE = 0.4549;
/* Three standard errors of a variance from the median, times the root of the sample's size. */
static const double MEDIAN_MARGIN = 7;
/*
 * A residual has a local peak if its largest square is so many times its 95th percentile. Noise
 * that fills half the voxels gives about 8.
 */
static const double LOCAL_PEAK = 25;

/*
 * A reconstruction's noise does not fall with frequency, up to its resolution. So a shell's noise
 * is at most the lowest level in any three neighbouring shells from there on.
 */
pbi_noise pbi_white_noise(const pbi_search *search, const pbi_noise *level, double errors)
{
    if (search->question->noise.voxels != NULL) {
        return pbi_noise_of(&search->noise, search->least_level, search->filled);
    }
    const double *density = search->all.power;
    int reached = 0;
    for (double sum = density[0]; sum < REACHED_SHARE * pbi_shells_sum(density);) {
        sum += density[++reached];
    }
    pbi_noise white = *level;
    double lowest = INFINITY;
    for (int k = reached; k >= 0; k--) {
        double power = 0;
        double count = DBL_MIN;
        for (int j = k; j < k + POOLED_SHELLS && j <= reached; j++) {
            power += level->level[j] * level->count[j];
            count += level->count[j];
        }
        const double error = sqrt(2 / fmax(count * level->filled, 1));
        const bool is_lowest = (1 + 2 * error) * power / count < lowest;
        lowest = fmin(lowest, (1 + 2 * error) * power / count);
        white.level[k] = is_lowest ? (1 + errors * error) * power / count : white.level[k + 1];
        white.count[k] = is_lowest ? count : white.count[k + 1];
    }
    return white;
}

/*
 * Damps the shells that white noise explains. Returns the number of independent values that are
 * left.
 */
static double keep_coloured_shells(const pbi_search *search, const pbi_noise *level,
                                   const pbi_noise *white, double *residual)
{
    double factors[PBI_MAX_SHELLS] = {0};
    double sum = 0;
    double sum_of_squares = DBL_MIN;
    for (int k = 0; k < search->space.n_shells; k++) {
        factors[k] = fmax(1 - white->level[k] / level->level[k], 0.01);
        const double power = factors[k] * factors[k] * level->level[k];
        sum += level->count[k] * power;
        sum_of_squares += level->count[k] * power * power;
    }
    pbi_space_filter(&search->space, factors, residual, residual);
    return fmax(search->filled * sum * sum / sum_of_squares, 1);
}

pb_status pbi_bracket_noise(pbi_search *search, const pbi_placement *placement,
                            const pbi_noise *level, double *residual, pbi_noise_range *range)
{
    pbi_space *space = &search->space;
    range->least = pbi_white_noise(search, level, 0);
    range->most = pbi_white_noise(search, level, 2);
    const double n_independent = keep_coloured_shells(search, level, &range->most, residual);
    pbi_space_rotate(space, pbi_quaternion_inverse(placement->frame), space->max_degree, residual);
    PBI_TRY(pbi_space_synthesize(space, placement->centre, residual, search->job, search->voxels));

    /* The squares of the voxels that count move to the front. Those of the particle are copied. */
    float *dense = search->voxels + pbi_cube_size(&space->cube);
    size_t count = 0;
    size_t n_dense = 0;
    double sum = DBL_MIN;
    float highest = -1;
    for (size_t i = 0; i < pbi_cube_size(&space->cube); i++) {
        const float square = search->voxels[i] * search->voxels[i];
        double at[3];
        pbi_cube_position(&space->cube, i, at);
        if (square > highest) {
            highest = square;
            pbi_cube_position(&space->cube, i, range->peak);
        }
        if (pbi_distance(at, placement->centre) < INNER_RADIUS * search->region.radius &&
            fabsf(space->cube.voxels[i]) > search->blank) {
            search->voxels[count++] = square;
            sum += square;
            if (fabsf(space->cube.voxels[i]) > search->dense) {
                dense[n_dense++] = square;
            }
        }
    }
    const double to_share = (double)count / (NORMAL_MEDIAN_SQUARE * sum);
    const double margin = 1 + MEDIAN_MARGIN / sqrt(n_independent);
    const double even = to_share * pbi_quantile(count, search->voxels, 0.5);
    /*
     * A missing subunit has a nearly white spectrum. But it leaves the median residual of the dense
     * voxels far below the mean, which noise does not.
     */
    range->spread = fmin(2 * margin * to_share * pbi_quantile(n_dense, dense, 0.5), 1);
    range->is_local = highest > LOCAL_PEAK * pbi_quantile(count, search->voxels, 0.95);
    for (int i = 0; i < 2 * PBI_MAX_SHELLS && search->question->noise.voxels == NULL; i++) {
        double *bound = &(i % 2 ? &range->most : &range->least)->level[i / 2];
        const double whole = level->level[i / 2];
        *bound = fmax(*bound, fmin(i % 2 ? even * margin : even / margin, 1) * whole);
        *bound = fmin(*bound, range->spread < 1 ? range->spread * whole : INFINITY);
        *bound = fmax(*bound, search->least_level + DBL_MIN);
    }
    return PB_OK;
}
