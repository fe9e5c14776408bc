/* Time and peak memory of the work on one map: ball_speed SIDE DEGREE [BAND_LIMIT [THREADS
 * [transforms]]]. */
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

enum {
    BLOBS = 8
};

typedef struct clocks {
    double wall;
    double cpu;
} clocks;

static double seconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static clocks read_clocks(void)
{
    return (clocks){seconds(CLOCK_MONOTONIC), seconds(CLOCK_PROCESS_CPUTIME_ID)};
}

/* Prints the time since the last line. Linux counts the peak in KiB. */
static void report(const char *step, clocks *since)
{
    const clocks now = read_clocks();
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%-22s %8.2f %8.2f %14.0f\n", step, now.wall - since->wall, now.cpu - since->cpu,
           (double)usage.ru_maxrss * 1024 / 1e6);
    *since = now;
}

static pb_ball *new_threaded_ball(int degree, double radius, double band_limit, int threads)
{
    pb_options *options = new_thread_options(threads);
    pb_group *group = new_group("I2");
    pb_basis *basis = NULL;
    pb_ball *ball = NULL;
    assert_ok(pb_basis_new(group, 0, degree, PB_ALL_IRREPS, options, &basis));
    assert_ok(pb_ball_new(basis, radius, band_limit, NULL, &ball));
    pb_basis_free(basis);
    pb_group_free(group);
    pb_options_free(options);
    return ball;
}

static void time_statistics(const pb_ball *ball, box shape, const double *coeffs, float *map,
                            clocks *since)
{
    pb_ball_stats *stats = NULL;
    assert_ok(pb_ball_stats_new(ball, NULL, &stats));
    report("new accumulator", since);
    assert_ok(pb_ball_stats_add(stats, 1, coeffs, NULL));
    report("adding a sample", since);
    assert_ok(pb_ball_stats_variance(stats, BOX_ARGUMENTS(shape), NULL, map, voxel_count(shape)));
    report("variance map", since);
    pb_ball_stats_free(stats);
}

int main(int argc, char **argv)
{
    const long side = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
    if (side < 2 || side > 2L * PB_MAX_BALL_RADIUS) {
        fputs("usage: ball_speed SIDE DEGREE [BAND_LIMIT [THREADS]]\n", stderr);
        return EXIT_FAILURE;
    }
    const int degree = (int)strtol(argv[2], NULL, 10);
    const double band_limit = argc > 3 ? strtod(argv[3], NULL) : 1;
    const int threads = argc > 4 ? (int)strtol(argv[4], NULL, 10) : 2;
    const double radius = (double)side / 2;
    const box shape = cube((size_t)side);
    uint64_t seed = 1;
    blob blobs[BLOBS];
    place_blobs(&seed, 0.7 * radius, BLOBS, blobs);
    float *map = new_blob_map(shape, BLOBS, blobs);

    printf("%ld³ voxels, I2 to degree %d, band limit %g, %d threads\n", side, degree, band_limit,
           threads);
    printf("%-22s %8s %8s %14s\n", "step", "wall s", "CPU s", "peak MB so far");
    clocks since = read_clocks();
    pb_ball *ball = new_threaded_ball(degree, radius, band_limit, threads);
    report("basis and ball", &since);
    double *coeffs = new_analysis(ball, shape, map);
    report("analysis", &since);
    float *back = new_synthesis(ball, shape, coeffs);
    report("synthesis", &since);
    const double error = map_error(shape, back, map);
    since = read_clocks();
    if (argc <= 5) {
        time_statistics(ball, shape, coeffs, back, &since);
    }
    printf("%zu coefficients; round trip of the blobs within %.1e\n", pb_ball_size(ball), error);
    free(back);
    free(coeffs);
    free(map);
    pb_ball_free(ball);
    return EXIT_SUCCESS;
}
