/* Samples and analyses the ball around a particle, and moves its coefficients to a placement. */
#include "symmetry/search.h"

#include "base/error.h"
#include "symmetry/motion.h"
#include "symmetry/quantile.h"

#include <math.h>
#include <string.h>

/* The cube leaves the centre room to move by this share of the radius. */
static const double MARGIN = 0.25;
/* A voxel below this share of the highest is blank; the cube's filter rings below that. */
static const double BLANK = 1e-3;
/*
 * A few voxels outweigh the particle if clipping the map at the quantile USUAL_SHARE takes off
 * OUTWEIGHING of its power.
 */
static const double USUAL_SHARE = 0.98;
static const double OUTWEIGHING = 0.2;
/*
 * The filter's least weight. A faint shell of high frequency may hold all the signal of a ring with
 * many subunits.
 */
static const double LEAST_WEIGHT = 0.03;

static void reserve(pbi_search *search, pbi_arena *arena)
{
    const size_t size = search->space.size;
    search->coeffs = pbi_arena_take(arena, size, sizeof(double));
    search->filtered = pbi_arena_take(arena, size, sizeof(double));
    for (int i = 0; i < PBI_WORK_SETS; i++) {
        search->work[i] = pbi_arena_take(arena, size, sizeof(double));
    }
    search->voxels = pbi_arena_take(arena, 2 * pbi_cube_size(&search->space.cube), sizeof(float));
}

static void survey_voxels(pbi_search *search)
{
    const pbi_cube *cube = &search->space.cube;
    float peak = 0;
    for (size_t i = 0; i < pbi_cube_size(cube); i++) {
        peak = fmaxf(peak, fabsf(cube->voxels[i]));
    }
    search->blank = (float)BLANK * peak;
    float *sizes = search->voxels;
    size_t count = 0;
    double filled = 1;
    double power = 0;
    for (size_t i = 0; i < pbi_cube_size(cube); i++) {
        double at[3];
        pbi_cube_position(cube, i, at);
        if (pbi_distance(at, search->region.centre) < search->region.radius) {
            sizes[count] = fabsf(cube->voxels[i]);
            power += sizes[count] * sizes[count];
            filled += sizes[count++] > search->blank;
        }
    }
    search->dense = (float)sqrt(power / (double)(count + 1));
    search->filled = fmax(filled / (double)(count + 1), 0.1);
    const float usual = pbi_quantile(count, sizes, USUAL_SHARE);
    double above = 0;
    for (size_t i = 0; i < count; i++) {
        above += sizes[i] > usual ? (sizes[i] - usual) * (sizes[i] - usual) : 0;
    }
    search->ceiling = above > OUTWEIGHING * power ? usual : 0;
}

/*
 * Wiener's filter, √(signal/(signal + noise)). A shell's noise is taken as the lowest level from
 * that shell on.
 */
static void design_filter(pbi_search *search)
{
    const int last = search->space.n_shells - 1;
    double noise = INFINITY;
    for (int k = last; k >= 0; k--) {
        const double level = search->all.power[k] / fmax(search->all.count[k], 1);
        noise = fmin(noise, level);
        const double weight = level > 0 ? 1 - noise / level : 0;
        search->filter[k] = last == 0 ? 1 : sqrt(fmax(weight, LEAST_WEIGHT));
    }
}

static pb_status analyze(pbi_search *search, const pbi_map *map)
{
    pbi_job *job = search->job;
    PBI_TRY(pbi_cube_fill(&search->space.cube, map, job, pbi_job_share_of_rest(job, 0.15)));
    return pbi_space_analyze(&search->space, search->centre, job, search->coeffs);
}

pb_status pbi_search_init(pbi_search *search, const pbi_question *question, pbi_region region,
                          double zero_limit, double band_limit, pbi_job *job)
{
    *search = (pbi_search){.question = question, .job = job, .region = region};
    memcpy(search->centre, region.centre, sizeof search->centre);
    const double wanted = fmin(zero_limit / (M_PI * region.radius), band_limit);
    const double step = fmax(PBI_CUBE_BAND_LIMIT / wanted, 1);
    const pbi_cube cube = pbi_cube_around(region.centre, (1 + MARGIN) * region.radius, step, 0);
    PBI_TRY(
        pbi_space_init(&search->space, cube, region.radius / step, fmin(wanted * step, 1), job));
    pbi_arena arena = {0};
    reserve(search, &arena);
    PBI_TRY(pbi_job_hold(job, "This search", arena.used));
    PBI_TRY(pbi_arena_allocate(&arena));
    search->memory = arena.base;
    reserve(search, &arena);

    if (question->noise.voxels != NULL) {
        PBI_TRY(analyze(search, &question->noise));
        search->noise = pbi_shells_of(&search->space, search->coeffs);
    }
    PBI_TRY(analyze(search, &question->map));
    search->all = pbi_shells_of(&search->space, search->coeffs);
    search->least_level =
        PBI_ROUNDING * pbi_shells_sum(search->all.power) / (double)search->space.size;
    survey_voxels(search);
    design_filter(search);
    pbi_space_filter(&search->space, search->filter, search->coeffs, search->filtered);
    return PB_OK;
}

void pbi_search_free(pbi_search *search)
{
    pbi_space_free(&search->space);
    pbi_free(search->memory);
}

bool pbi_search_reaches(const pbi_search *search, const double centre[3])
{
    return pbi_distance(centre, search->region.centre) <= MARGIN * search->region.radius;
}

pb_status pbi_search_recentre(pbi_search *search, const double centre[3])
{
    const pbi_space *space = &search->space;
    /* A shift that turns no phase by 0.01 is done exactly enough on the coefficients. */
    if (pbi_distance(centre, search->centre) * space->wavenumbers[space->n_shells - 1] < 0.01) {
        return PB_OK;
    }
    memcpy(search->centre, centre, sizeof search->centre);
    PBI_TRY(pbi_space_analyze(space, centre, search->job, search->coeffs));
    pbi_space_filter(space, search->filter, search->coeffs, search->filtered);
    return pbi_search_advance(search);
}

void pbi_search_standardise(pbi_search *search, const pbi_placement *placement,
                            const double *coeffs, double *out)
{
    double shift[3];
    for (int axis = 0; axis < 3; axis++) {
        shift[axis] = placement->centre[axis] - search->centre[axis];
    }
    memcpy(out, coeffs, search->space.size * sizeof *out);
    pbi_space_shift(&search->space, shift, out);
    pbi_space_rotate(&search->space, placement->frame, search->space.max_degree, out);
}

pb_status pbi_search_advance(pbi_search *search)
{
    return pbi_job_advance(search->job, pbi_job_share_of_rest(search->job, 0.03));
}
