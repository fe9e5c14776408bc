/* Prints the errors of analysis and synthesis against frequency, for doc/accuracy.md. */
#include "fixtures.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 64,
    RADIUS = 32,
    DEGREE = 100,
    BANDS = 10,
    BLOBS = 8,
    PROBES = 1000
};

/* The tenth of the Nyquist frequency that each function lies in. */
static int *new_bands(const pb_ball *ball)
{
    int *bands = (int *)new_doubles(pb_ball_size(ball));
    for (size_t i = 0; i < pb_ball_size(ball); i++) {
        int degree = 0;
        int radial = 0;
        double zeros[RADIUS];
        assert_ok(pb_ball_label(ball, i, &degree, NULL, NULL, NULL, &radial));
        assert_ok(pb_ball_zeros(ball, degree, zeros, RADIUS));
        bands[i] = (int)(zeros[radial] / (M_PI * RADIUS) * BANDS - 1e-9);
    }
    return bands;
}

static double *new_band_part(size_t size, const int *bands, int band, const double *coeffs)
{
    double *part = new_doubles(size);
    for (size_t i = 0; i < size; i++) {
        part[i] = bands[i] == band ? coeffs[i] : 0;
    }
    return part;
}

/* Against the series, at voxels drawn at random. */
static double synthesis_error(const pb_ball *ball, const double *coeffs, const float *map)
{
    uint64_t seed = 2;
    double actual[PROBES];
    double expected[PROBES];
    for (int i = 0; i < PROBES; i++) {
        const size_t voxel = random_bits(&seed) % voxel_count(cube(SIDE));
        double position[3];
        voxel_position(cube(SIDE), voxel, position);
        direct_densities(ball, 1, coeffs, position, expected + i);
        actual[i] = map[voxel];
    }
    return relative_error(PROBES, actual, expected);
}

static void print_band(const pb_ball *ball, const int *bands, int band, const double *fast,
                       const double *direct)
{
    const size_t size = pb_ball_size(ball);
    double *actual = new_band_part(size, bands, band, fast);
    double *part = new_band_part(size, bands, band, direct);
    float *map = new_synthesis(ball, cube(SIDE), part);
    double *back = new_analysis(ball, cube(SIDE), map);
    printf("| %.1f to %.1f | %.0e | %.0e | %.0e |\n", (double)band / BANDS, (band + 1.0) / BANDS,
           relative_error(size, actual, part), synthesis_error(ball, part, map),
           relative_error(size, back, part));
    free(back);
    free(map);
    free(part);
    free(actual);
}

static void print_noise_table(void)
{
    uint64_t seed = 1;
    pb_ball *ball = new_ball("I2", DEGREE, RADIUS, 1);
    float *noise = new_noise_map(&seed, cube(SIDE));
    double *fast = new_analysis(ball, cube(SIDE), noise);
    double *direct = new_direct_sum(ball, cube(SIDE), noise);
    int *bands = new_bands(ball);
    puts("| frequency / Nyquist | analysis | synthesis | round trip |\n|---|---|---|---|");
    for (int band = 0; band < BANDS; band++) {
        print_band(ball, bands, band, fast, direct);
    }
    free(bands);
    free(direct);
    free(fast);
    free(noise);
    pb_ball_free(ball);
}

static void print_blob_table(void)
{
    uint64_t seed = 3;
    blob blobs[BLOBS];
    place_blobs(&seed, 0.7 * RADIUS, BLOBS, blobs);
    float *map = new_blob_map(cube(SIDE), BLOBS, blobs);
    puts("| band limit | analysis | round trip |\n|---|---|---|");
    const double band_limits[] = {0.3, 0.4, 0.5, 0.6, 1};
    for (size_t i = 0; i < COUNT_OF(band_limits); i++) {
        pb_ball *ball = new_ball("I2", DEGREE, RADIUS, band_limits[i]);
        double *fast = new_analysis(ball, cube(SIDE), map);
        double *direct = new_direct_sum(ball, cube(SIDE), map);
        float *back = new_synthesis(ball, cube(SIDE), fast);
        printf("| %.1f | %.0e | %.0e |\n", band_limits[i],
               relative_error(pb_ball_size(ball), fast, direct), map_error(cube(SIDE), back, map));
        free(back);
        free(direct);
        free(fast);
        pb_ball_free(ball);
    }
    free(map);
}

int main(void)
{
    printf("White noise, %d³ voxels, radius %d, I2 to degree %d\n\n", SIDE, RADIUS, DEGREE);
    print_noise_table();
    printf("\n%d Gaussian blobs of σ = 2.5 voxels within 0.7 of the radius\n\n", BLOBS);
    print_blob_table();
    return EXIT_SUCCESS;
}
