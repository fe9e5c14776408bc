/* Balls, maps and slow references, for the tests and benchmarks of the ball. */
#ifndef TESTS_BALL_FIXTURES_H
#define TESTS_BALL_FIXTURES_H

#include "support/matrices.h"
#include "support/support.h"

typedef struct box {
    size_t nx;
    size_t ny;
    size_t nz;
    const double *centre; /* NULL for the default */
} box;

/* A box as the four arguments that describe it. */
#define BOX_ARGUMENTS(shape) (shape).nx, (shape).ny, (shape).nz, (shape).centre

typedef struct blob {
    double position[3];
    double height;
} blob;

/* All that is called new is released with free(), or with the function of its handle. */
pb_ball *new_ball(const char *group, int max_degree, double radius, double band_limit);
pb_ball *new_partial_ball(const char *group, int min_degree, int max_degree, int irrep,
                          double radius, double band_limit);
pb_options *new_thread_options(int threads);

box cube(size_t side);
size_t voxel_count(box shape);
void voxel_position(box shape, size_t voxel, double position[3]);

float *new_map(box shape) __attribute__((returns_nonnull));
float *new_noise_map(uint64_t *seed, box shape);

/* Gaussians of σ = 2.5 voxels. The first lies at the distance `reach`, and the others within it. */
void place_blobs(uint64_t *seed, double reach, size_t count, blob *blobs);
double blob_density(size_t count, const blob *blobs, const double position[3]);
float *new_blob_map(box shape, size_t count, const blob *blobs);

double *new_analysis(const pb_ball *ball, box shape, const float *map);
float *new_synthesis(const pb_ball *ball, box shape, const double *coeffs);

/* Σ map·ψ, voxel by voxel. */
double *new_direct_sum(const pb_ball *ball, box shape, const float *map);

/* Σ coeffs·ψ at one position, [n_sets]. */
void direct_densities(const pb_ball *ball, size_t n_sets, const double *coeffs,
                      const double position[3], double *out);

/* |actual - expected| / |expected|, in the 2-norm. */
double relative_error(size_t count, const double *actual, const double *expected);
double map_error(box shape, const float *actual, const float *expected);

#endif
