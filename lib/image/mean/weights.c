/* The local means and the ridges of image/mean/weights.h. */
#include "image/mean/weights.h"

#include "base/error.h"
#include "image/mean/equations.h"

#include <string.h>

/* The ridge at each frequency has this share of the mean weight in the outer shells. */
static const double SHELL_RIDGE = 1e-3;
/*
 * It also has this share of one image's weight there. With few images, that keeps the gaps between
 * their slices from being filled with noise.
 */
static const double IMAGE_RIDGE = 0.2;

static size_t count_planes(const pbi_weights *weights)
{
    return (size_t)weights->side / 2 + 1;
}

void pbi_weights_reserve(pbi_weights *weights, pbi_arena *arena)
{
    const size_t side = (size_t)weights->side;
    weights->middles =
        pbi_arena_take(arena, pbi_count_kept_rows(2 * weights->side), sizeof(size_t));
    weights->local =
        pbi_arena_take(arena, pbi_mul3(count_planes(weights), side, side), sizeof(float));
    weights->plane_sums = pbi_arena_take(arena, 2 * count_planes(weights), sizeof(double));
}

/* The coordinate of a centred period that is congruent to this one. */
static int centred(int coordinate, int period)
{
    return pbi_wrapped(coordinate + period / 2, period) - period / 2;
}

/* Points at kx = 0. */
static float *local_row(const pbi_weights *weights, int y, int z)
{
    const size_t side = (size_t)weights->side;
    return weights->local + ((size_t)z * side + (size_t)(y + weights->side / 2)) * side + side / 2;
}

static const float *stored_row(const pbi_weights *weights, int y, int z)
{
    return weights->values + weights->middles[pbi_kept_row_index(2 * weights->side, y, z)];
}

/* Adds a multiple of any row of W to `sums`, which has the x from -side to side. */
static void add_row(const pbi_weights *weights, int y, int z, float factor, float *restrict sums)
{
    const int period = 2 * weights->side;
    const int sign = pbi_wrapped(z, period) > weights->side ? -1 : 1; /* W is even */
    y = centred(sign * y, period);
    z = pbi_wrapped(sign * z, period);
    const pbi_span kept = pbi_kept_row(period, y, z);
    const float *row = stored_row(weights, y, z);
    for (int x = kept.first; x < kept.first + kept.count; x++) {
        sums[sign * x] += factor * row[x];
    }
}

/*
 * The local mean of W is its convolution with these weights along each axis. In real space that
 * multiplies T by a window which is close to the ball's autocorrelation, and so gives the circulant
 * matrix nearest to the operator (T. Chan, 1988).
 */
static const float BINOMIAL[5] = {1.0F / 16, 4.0F / 16, 6.0F / 16, 4.0F / 16, 1.0F / 16};

static void average_plane(void *context, size_t plane, void *scratch)
{
    const pbi_weights *weights = context;
    const int side = weights->side;
    const int z = (int)plane;
    float *sums = (float *)scratch + side + 2;
    double outer[2] = {0, 0};
    for (int y = -(side / 2); y <= (side - 1) / 2; y++) {
        memset(scratch, 0, (2 * (size_t)side + 3) * sizeof(float));
        for (int near = 0; near < 25; near++) {
            add_row(weights, 2 * y + near % 5 - 2, 2 * z + near / 5 - 2,
                    BINOMIAL[near % 5] * BINOMIAL[near / 5], sums);
        }
        sums[side] = sums[-side] += sums[side];
        sums[side + 1] = sums[1 - side];
        sums[-side - 1] = sums[side - 1];
        sums[-side - 2] = sums[side - 2];
        float *row = local_row(weights, y, z);
        for (int x = -(side / 2); x <= (side - 1) / 2; x++) {
            const float mean = BINOMIAL[0] * (sums[2 * x - 2] + sums[2 * x + 2]) +
                               BINOMIAL[1] * (sums[2 * x - 1] + sums[2 * x + 1]) +
                               BINOMIAL[2] * sums[2 * x];
            row[x] = mean > 0 ? mean : 0;
            /* A shell has nodes in proportion to its squared radius, and all shells count alike. */
            const double square = (double)x * x + (double)y * y + (double)z * z;
            const double reach = fmax(weights->radius * weights->radius, 1);
            if (square <= reach && 4 * square >= reach) {
                const double share = (z == 0 ? 1 : 2) / square;
                outer[0] += share * row[x];
                outer[1] += share;
            }
        }
    }
    memcpy(weights->plane_sums + 2 * plane, outer, sizeof outer);
}

pb_status pbi_weights_prepare(pbi_weights *weights, double n_images, pbi_team *team)
{
    pbi_lay_out_kept_rows(2 * weights->side, weights->middles);
    PBI_TRY(pbi_team_run(team, count_planes(weights), average_plane, weights));
    double outer[2] = {0, 0};
    for (size_t i = 0; i < 2 * count_planes(weights); i++) {
        outer[i % 2] += weights->plane_sums[i];
    }
    weights->outer = outer[0] > 0 ? outer[0] / outer[1] : 0;
    /* The number of slices that pass through one node of the box's FFT, in the outer shells. */
    const double coverage = fmax(n_images, 1) / (1.5 * fmax(weights->radius, 1));
    weights->ridge = SHELL_RIDGE + IMAGE_RIDGE / coverage;
    return PB_OK;
}

/*
 * Fills a row with the ridge; `ridges` points at x = 0. Past the images' highest frequency the
 * ridge is the whole outer weight, so that noise is not extrapolated there.
 */
static void fill_ridges(const pbi_weights *weights, int period, int y, int z, float *ridges)
{
    const double reach = (weights->radius + 0.5) * period / weights->side;
    const pbi_span seen = pbi_row_in_ball(period, reach * reach, y, z);
    for (int x = -(period / 2); x <= (period - 1) / 2; x++) {
        ridges[x] = 1;
    }
    for (int x = seen.first; x < seen.first + seen.count; x++) {
        ridges[x] = (float)weights->ridge;
    }
}

void pbi_weights_multiply(const void *context, int z, pbi_plane spectrum)
{
    const pbi_weights *weights = context;
    const int side = weights->side;
    const float unit = (float)(1 / weights->outer);
    const float inverse_factor = (float)pow(2 * side, -3);
    float *restrict factors = spectrum.im + 2 * (size_t)side * spectrum.stride + side;
    for (int y = -side; y < side; y++) {
        fill_ridges(weights, 2 * side, y, z, factors);
        const pbi_span kept = pbi_kept_row(2 * side, y, z);
        const float *row = stored_row(weights, y, z);
        for (int x = kept.first; x < kept.first + kept.count; x++) {
            factors[x] += unit * row[x];
        }
        /*
         * Each node takes the local mean at the next whole cycle toward 0, which keeps the factors
         * even.
         */
        const float *local = local_row(weights, centred(y / 2, side), z / 2);
        const float share = (float)PBI_LOCAL_RIDGE * unit;
        for (int x = 0; 2 * x + 1 < side; x++) {
            factors[2 * x] += x > 0 ? share * local[x] : 0;
            factors[2 * x + 1] += share * local[x];
            factors[-2 * x] += share * local[-x];
            factors[-2 * x - 1] += share * local[-x];
        }
        float *restrict re = spectrum.re + (size_t)(y + side) * spectrum.stride + side;
        float *restrict im = spectrum.im + (size_t)(y + side) * spectrum.stride + side;
        for (int x = -side; x < side; x++) {
            re[x] *= factors[x] * inverse_factor;
            im[x] *= factors[x] * inverse_factor;
        }
    }
}

void pbi_weights_divide(const void *context, int z, pbi_plane spectrum)
{
    const pbi_weights *weights = context;
    const int side = weights->side;
    const int half = side / 2;
    const float unit = (float)(1 / weights->outer);
    const float inverse_factor = (float)pow(side, -3);
    float *restrict ridges = spectrum.im + (size_t)side * spectrum.stride + half;
    for (int y = -half; y < side - half; y++) {
        fill_ridges(weights, side, y, z, ridges);
        const float *local = local_row(weights, y, z);
        float *restrict re = spectrum.re + (size_t)(y + half) * spectrum.stride + half;
        float *restrict im = spectrum.im + (size_t)(y + half) * spectrum.stride + half;
        for (int x = -half; x < side - half; x++) {
            const float factor = inverse_factor / (unit * local[x] + ridges[x]);
            re[x] *= factor;
            im[x] *= factor;
        }
    }
}

/*
 * One sample adds side³·filter²/2 to the local means near k, and again near -k. So 2/side³ takes
 * them to sums of filter².
 */
void pbi_weights_write(const pbi_weights *weights, float *out)
{
    const int side = weights->side;
    const float scale = (float)(2 * pow(side, -3));
    for (int z = 0; z < side; z++) {
        const int sign = z > side / 2 ? -1 : 1;
        for (int y = 0; y < side; y++) {
            const float *row =
                local_row(weights, centred(sign * y, side), pbi_wrapped(sign * z, side));
            for (int x = 0; x <= side / 2; x++) {
                *out++ = scale * row[2 * x == side ? -x : sign * x];
            }
        }
    }
}
