/* A map's background, and the centroid and extent of what stands out of its noise. */
#include "symmetry/locate.h"

#include "base/error.h"
#include "symmetry/placement.h"
#include "symmetry/quantile.h"

#include <math.h>
#include <string.h>

enum {
    FACE_SAMPLES = 128, /* along each side of a face */
    GRID_RADIUS = 24,   /* of the blurred cube, in its voxels */
    RADIAL_BINS = 512
};

static const double BLUR = 1.2;
static const double NOISE_THRESHOLD = 4;            /* in standard deviations */
static const double PEAK_THRESHOLD = 0.02;          /* of the highest voxel */
static const double NORMAL_LOWER_QUARTILE = 0.3186; /* of |x| */
/* Blurred Gaussian noise has about 1e-5·threshold² of weight for each voxel. */
static const double LEAST_MEAN_WEIGHT = 3e-4;
static const double WEIGHT_OUTSIDE = 0.005;
static const double WEIGHT_AT_FACES = 0.01;

pb_status pbi_map_level(pbi_map *map)
{
    const size_t strides[3] = {1, map->box[0], map->box[0] * map->box[1]};
    size_t samples[3];
    for (int axis = 0; axis < 3; axis++) {
        samples[axis] = pbi_min(map->box[axis], FACE_SAMPLES);
    }
    const size_t most = 2 * (samples[0] * (samples[1] + samples[2]) + samples[1] * samples[2]);
    float *values = pbi_alloc(most, sizeof *values);
    if (values == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    size_t count = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        for (size_t i = 0; i < samples[a] * samples[b]; i++) {
            const size_t at = i % samples[a] * map->box[a] / samples[a] * strides[a] +
                              i / samples[a] * map->box[b] / samples[b] * strides[b];
            values[count++] = map->voxels[at];
            values[count++] = map->voxels[at + (map->box[axis] - 1) * strides[axis]];
        }
    }
    map->background = pbi_quantile(count, values, 0.5);
    pbi_free(values);
    return PB_OK;
}

void pbi_map_middle(const pbi_map *map, double middle[3])
{
    for (int axis = 0; axis < 3; axis++) {
        middle[axis] = floor((double)map->box[axis] / 2);
    }
}

static double distance_to_faces(const pbi_map *map, const double point[3])
{
    double least = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        least = fmin(least, fmin(point[axis], (double)map->box[axis] - 1 - point[axis]));
    }
    return least;
}

/*
 * Replaces each voxel v by the weight v² - threshold², or 0. Tells whether that is more than noise
 * would give. The lower quartile of |v| measures the noise even if a particle fills half the box.
 */
static bool weigh(const pbi_cube *cube, const pbi_map *map, float *spare)
{
    size_t count = 0;
    double peak = 0;
    for (size_t i = 0; i < pbi_cube_size(cube); i++) {
        double at[3];
        pbi_cube_position(cube, i, at);
        if (distance_to_faces(map, at) >= 0) {
            spare[count++] = fabsf(cube->voxels[i]);
            peak = fmax(peak, fabsf(cube->voxels[i]));
        }
    }
    const double noise = pbi_quantile(count, spare, 0.25) / NORMAL_LOWER_QUARTILE;
    const double threshold = fmax(NOISE_THRESHOLD * noise, PEAK_THRESHOLD * peak);
    double total = 0;
    for (size_t i = 0; i < pbi_cube_size(cube) && peak > 0; i++) {
        cube->voxels[i] = (float)fmax(pow(cube->voxels[i] / threshold, 2) - 1, 0);
        total += cube->voxels[i];
    }
    return total > LEAST_MEAN_WEIGHT * (double)count * pow(cube->blur / BLUR, 2);
}

static void find_centroid(const pbi_cube *weights, double centroid[3])
{
    double sums[4] = {0};
    for (size_t i = 0; i < pbi_cube_size(weights); i++) {
        double at[4] = {[3] = 1};
        pbi_cube_position(weights, i, at);
        for (int k = 0; k < 4; k++) {
            sums[k] += weights->voxels[i] * at[k];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        centroid[axis] = sums[axis] / sums[3];
    }
}

/* The radius that holds nearly all the weight, or infinity if the box cuts the particle. */
static double find_extent(const pbi_cube *weights, const pbi_map *map, const double centre[3])
{
    const double bin = 2 * weights->step * (double)weights->side / RADIAL_BINS;
    double histogram[RADIAL_BINS] = {0};
    double total = 0;
    double at_faces = 0;
    for (size_t i = 0; i < pbi_cube_size(weights); i++) {
        if (weights->voxels[i] > 0) {
            double at[3];
            pbi_cube_position(weights, i, at);
            histogram[(size_t)fmin(pbi_distance(at, centre) / bin, RADIAL_BINS - 1)] +=
                weights->voxels[i];
            total += weights->voxels[i];
            at_faces += distance_to_faces(map, at) < weights->step ? weights->voxels[i] : 0;
        }
    }
    int last = RADIAL_BINS - 1;
    for (double outside = histogram[last]; last > 0 && outside < WEIGHT_OUTSIDE * total;) {
        outside += histogram[--last];
    }
    return at_faces > WEIGHT_AT_FACES * total ? INFINITY : (last + 1) * bin;
}

/* Replaces `region` by a ball that fits the particle within it, if one stands out at this blur. */
static pb_status narrow(const pbi_map *map, const double *centre, double blur, pbi_job *job,
                        pbi_region *region, bool *stands_out)
{
    const double step = fmax(region->radius / GRID_RADIUS, 1);
    pbi_cube cube = pbi_cube_around(region->centre, region->radius, step, blur);
    pbi_arena arena = {.used = 2 * pbi_cube_size(&cube) * sizeof(float)};
    const size_t bytes = arena.used;
    PBI_TRY(pbi_job_hold(job, "This search", bytes));
    PBI_TRY(pbi_arena_allocate(&arena));
    cube.voxels = (float *)arena.base;
    const pb_status status = pbi_cube_fill(&cube, map, job, pbi_job_share_of_rest(job, 0.1));
    job->options.memory_cap += bytes;
    *stands_out = status == PB_OK && weigh(&cube, map, cube.voxels + pbi_cube_size(&cube));
    if (*stands_out) {
        find_centroid(&cube, region->centre);
        if (centre != NULL) {
            memcpy(region->centre, centre, sizeof region->centre);
        }
        region->radius = 1.1 * find_extent(&cube, map, region->centre) + 1;
    }
    pbi_free(arena.base);
    return status;
}

pb_status pbi_locate(const pbi_map *map, const double *centre, pbi_job *job, pbi_region *region)
{
    const double half_box = (double)pbi_max(pbi_max(map->box[0], map->box[1]), map->box[2]) / 2;
    pbi_map_middle(map, region->centre);
    region->radius = half_box;
    bool stands_out = false;
    for (int widening = 1; widening <= 2 && !stands_out; widening++) {
        PBI_TRY(narrow(map, centre, widening * BLUR, job, region, &stands_out));
    }
    /* The coarse grid has blurred a particle that is small in its box. */
    if (stands_out && half_box > 2 * GRID_RADIUS && region->radius < half_box / 2) {
        bool again = false;
        PBI_TRY(narrow(map, centre, BLUR, job, region, &again));
    }
    if (centre != NULL) {
        memcpy(region->centre, centre, sizeof region->centre);
    }
    if (!stands_out || isinf(region->radius)) {
        region->radius = fmax(distance_to_faces(map, region->centre), 1);
    }
    return PB_OK;
}
