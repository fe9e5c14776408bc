#include "fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double BLOB_SIGMA = 2.5;

pb_ball *new_partial_ball(const char *group, int min_degree, int max_degree, int irrep,
                          double radius, double band_limit)
{
    pb_basis *basis = new_basis(group, min_degree, max_degree, irrep);
    pb_ball *ball = NULL;
    assert_ok(pb_ball_new(basis, radius, band_limit, NULL, &ball));
    pb_basis_free(basis);
    return ball;
}

pb_ball *new_ball(const char *group, int max_degree, double radius, double band_limit)
{
    return new_partial_ball(group, 0, max_degree, PB_ALL_IRREPS, radius, band_limit);
}

pb_options *new_thread_options(int threads)
{
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, threads));
    return options;
}

box cube(size_t side)
{
    return (box){side, side, side, NULL};
}

size_t voxel_count(box shape)
{
    return shape.nx * shape.ny * shape.nz;
}

void voxel_position(box shape, size_t voxel, double position[3])
{
    const size_t lengths[3] = {shape.nx, shape.ny, shape.nz};
    for (int axis = 0; axis < 3; voxel /= lengths[axis++]) {
        const double centre =
            shape.centre != NULL ? shape.centre[axis] : floor((double)lengths[axis] / 2);
        position[axis] = (double)(voxel % lengths[axis]) - centre;
    }
}

float *new_map(box shape)
{
    return (float *)new_doubles(voxel_count(shape) / 2 + 1);
}

float *new_noise_map(uint64_t *seed, box shape)
{
    float *map = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        map[voxel] = (float)random_normal(seed);
    }
    return map;
}

void place_blobs(uint64_t *seed, double reach, size_t count, blob *blobs)
{
    for (size_t b = 0; b < count; b++) {
        double rotation[9];
        random_rotation(seed, rotation);
        const double distance = b == 0 ? reach : reach * cbrt(random_uniform(seed));
        for (int axis = 0; axis < 3; axis++) {
            blobs[b].position[axis] = distance * rotation[axis];
        }
        blobs[b].height = 0.5 + random_uniform(seed);
    }
}

double blob_density(size_t count, const blob *blobs, const double position[3])
{
    double density = 0;
    for (size_t b = 0; b < count; b++) {
        double square = 0;
        for (int axis = 0; axis < 3; axis++) {
            square += pow((position[axis] - blobs[b].position[axis]) / BLOB_SIGMA, 2);
        }
        density += square < 100 ? blobs[b].height * exp(-square / 2) : 0;
    }
    return density;
}

float *new_blob_map(box shape, size_t count, const blob *blobs)
{
    float *map = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        double position[3];
        voxel_position(shape, voxel, position);
        map[voxel] = (float)blob_density(count, blobs, position);
    }
    return map;
}

double *new_analysis(const pb_ball *ball, box shape, const float *map)
{
    double *coeffs = new_doubles(pb_ball_size(ball));
    assert_ok(pb_ball_analyze(ball, BOX_ARGUMENTS(shape), map, NULL, coeffs, pb_ball_size(ball)));
    return coeffs;
}

float *new_synthesis(const pb_ball *ball, box shape, const double *coeffs)
{
    float *map = new_map(shape);
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        map[voxel] = NAN;
    }
    assert_ok(
        pb_ball_synthesize(ball, BOX_ARGUMENTS(shape), coeffs, NULL, map, voxel_count(shape)));
    return map;
}

typedef struct point {
    double square;
    double position[3];
    double density;
} point;

static int by_distance(const void *left, const void *right)
{
    const double gap = ((const point *)left)->square - ((const point *)right)->square;
    return (gap > 0) - (gap < 0);
}

/* Adds the terms of points at one distance from the centre, which share their radial factors. */
static void add_sphere(const pb_ball *ball, size_t count, const point *points, double *sum)
{
    const pb_basis *basis = pb_ball_basis(ball);
    const size_t size = pb_basis_size(basis);
    double *xyz = new_doubles(4 * count);
    double *densities = xyz + 3 * count;
    for (size_t p = 0; p < count; p++) {
        memcpy(xyz + 3 * p, points[p].position, sizeof points[p].position);
        densities[p] = points[p].density;
    }
    double *angular = new_doubles(size);
    assert_ok(pb_synthesize_adjoint(basis, 1, densities, count, xyz, NULL, angular, size));
    const double *next = angular;
    for (int l = pb_basis_min_degree(basis); l <= pb_basis_max_degree(basis); l++) {
        double radial[PB_MAX_BALL_RADIUS];
        assert_ok(pb_ball_eval_radial(ball, l, 1, &(double){sqrt(points->square)}, radial,
                                      COUNT_OF(radial)));
        const size_t n_radial = pb_ball_radial_count(ball, l);
        for (size_t left = pb_basis_count(basis, l, PB_ALL_IRREPS); left > 0; left--, next++) {
            for (size_t q = 0; q < n_radial; q++) {
                *sum++ += *next * radial[q];
            }
        }
    }
    free(angular);
    free(xyz);
}

double *new_direct_sum(const pb_ball *ball, box shape, const float *map)
{
    point *points = (point *)new_doubles(voxel_count(shape) * sizeof(point) / sizeof(double));
    size_t count = 0;
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        point *next = points + count;
        voxel_position(shape, voxel, next->position);
        next->square = dot_product(3, next->position, next->position);
        next->density = map[voxel];
        count += next->density != 0 && sqrt(next->square) < pb_ball_radius(ball);
    }
    qsort(points, count, sizeof *points, by_distance);
    double *sum = new_doubles(pb_ball_size(ball));
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && points[end].square == points[first].square) {
            end++;
        }
        add_sphere(ball, end - first, points + first, sum);
    }
    free(points);
    return sum;
}

void direct_densities(const pb_ball *ball, size_t n_sets, const double *coeffs,
                      const double position[3], double *out)
{
    const size_t size = pb_ball_size(ball);
    double *values = new_doubles(size);
    assert_ok(pb_ball_eval(ball, 1, position, values, size));
    for (size_t set = 0; set < n_sets; set++) {
        out[set] = dot_product(size, coeffs + set * size, values);
    }
    free(values);
}

double relative_error(size_t count, const double *actual, const double *expected)
{
    double error = 0;
    for (size_t i = 0; i < count; i++) {
        error += pow(actual[i] - expected[i], 2);
    }
    return sqrt(error / dot_product(count, expected, expected));
}

double map_error(box shape, const float *actual, const float *expected)
{
    double error = 0;
    double norm = 0;
    for (size_t voxel = 0; voxel < voxel_count(shape); voxel++) {
        error += pow((double)actual[voxel] - expected[voxel], 2);
        norm += pow(expected[voxel], 2);
    }
    return sqrt(error / norm);
}
