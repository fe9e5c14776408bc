/*
 * Tells asymmetry from noise by where the residual lies. Asymmetry lies where the particle does, so
 * it raises the mean square far more than the median.
 */
#include "symmetry/residual.h"

#include "base/error.h"
#include "symmetry/motion.h"
#include "symmetry/quantile.h"

#include <float.h>
#include <math.h>

/* The ball's functions fade out past this share of its radius. */
static const double INNER_RADIUS = 0.9;
static const double NORMAL_MEDIAN_SQUARE = 0.4549;
/* Three standard errors of a variance from the median, times the root of the sample's size. */
static const double MEDIAN_MARGIN = 7;
/* The highest square over the 95th percentile. Noise that fills half the voxels gives about 8. */
static const double LOCAL_PEAK = 25;

/* Filters the residual, and gives the number of independent values that it then has. */
static double keep_coloured_shells(const pbi_search *search, const pbi_noise *level,
                                   const pbi_noise *white, double *residual)
{
    double factors[PBI_MAX_SHELLS] = {0};
    double sum = 0;
    double sum_of_squares = DBL_MIN;
    for (int k = 0; k < search->space.n_shells; k++) {
        const double weight = fmax(1 - white->level[k] / level->level[k], 0.01);
        const double power = weight * weight * level->level[k];
        factors[k] = weight;
        sum += level->count[k] * power;
        sum_of_squares += level->count[k] * power * power;
    }
    pbi_space_filter(&search->space, factors, residual, residual);
    return fmax(search->filled * sum * sum / sum_of_squares, 1);
}

pb_status pbi_inspect_residual(pbi_search *search, const pbi_pose *pose, const pbi_noise *level,
                               const pbi_noise *white, double *residual, pbi_locality *locality)
{
    pbi_space *space = &search->space;
    const double n_independent = keep_coloured_shells(search, level, white, residual);
    pbi_space_rotate(space, pbi_quaternion_inverse(pose->frame), space->max_degree, residual);
    PBI_TRY(pbi_space_synthesize(space, pose->centre, residual, search->job, search->voxels));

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
            pbi_cube_position(&space->cube, i, locality->peak);
        }
        if (pbi_distance(at, pose->centre) < INNER_RADIUS * search->region.radius &&
            fabsf(space->cube.voxels[i]) > search->blank) {
            search->voxels[count++] = square;
            sum += square;
            if (fabsf(space->cube.voxels[i]) > search->dense) {
                dense[n_dense++] = square;
            }
        }
    }
    const double variance = pbi_quantile(count, search->voxels, 0.5) / NORMAL_MEDIAN_SQUARE;
    const double margin = 1 + MEDIAN_MARGIN / sqrt(n_independent);
    const double in_particle = pbi_quantile(n_dense, dense, 0.5) / NORMAL_MEDIAN_SQUARE;
    locality->noise_share = fmin(2 * margin * in_particle * (double)count / sum, 1);
    locality->is_local = highest > LOCAL_PEAK * pbi_quantile(count, search->voxels, 0.95);
    locality->even_share = fmin(margin * variance * (double)count / sum, 1);
    return PB_OK;
}
