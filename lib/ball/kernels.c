#include "ball/kernels.h"

#include <math.h>

#ifdef PBI_ISA_PORTABLE
#define LANES 4
#else
#define LANES 8
#endif

enum {
    TAP_VECTORS = PBI_TAPS / LANES,
    STENCIL_VECTORS = PBI_STENCIL / LANES
};

/* It may start at any float. */
typedef float vector __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

typedef union taps {
    vector vectors[TAP_VECTORS];
    float weights[PBI_TAPS];
} taps;

/* A point with less than this to spread is skipped: it would only make slow, subnormal sums. */
static const double NEGLIGIBLE = 1e-30;

/* The weights of a coordinate's stencil along one axis. Returns the node of the first. */
static inline size_t find_taps(const pbi_spectrum *spectrum, double coordinate, taps *found)
{
    const double position = pbi_stencil_position(spectrum, coordinate) * PBI_TAP_STEPS;
    const int steps = (int)position;
    const float rest = (float)(position - steps);
    const vector *below = (const vector *)spectrum->taps[(unsigned)steps % PBI_TAP_STEPS];
    const vector *above = below + TAP_VECTORS;
    for (int v = 0; v < TAP_VECTORS; v++) {
        found->vectors[v] = below[v] + rest * (above[v] - below[v]);
    }
    return (unsigned)steps / PBI_TAP_STEPS;
}

/* The same along x and y for a point of a ring. Returns the first node's place in a plane. */
static inline size_t find_plane_taps(const pbi_spectrum *spectrum, const pbi_ring *ring,
                                     size_t point, taps *x, taps *y)
{
    return find_taps(spectrum, ring->radius * ring->directions[point][1], y) * spectrum->side +
           find_taps(spectrum, ring->radius * ring->directions[point][0], x);
}

static inline float add_lanes(const float *lanes)
{
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
           ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

/* Σ weights[k]·rows[k·stride], over the taps of one axis. */
static inline vector sum_rows(const float *rows, size_t stride, const float *weights)
{
    vector sum = weights[0] * *(const vector *)rows;
    for (size_t k = 1; k < PBI_TAPS; k++) {
        sum += weights[k] * *(const vector *)(rows + k * stride);
    }
    return sum;
}

void PBI_KERNEL(pbi_ring_gather)(const pbi_spectrum *spectrum, const pbi_ring *ring)
{
    const size_t side = spectrum->side;
    taps z;
    const float *planes = spectrum->nodes + find_taps(spectrum, ring->height, &z) * side * side;
    for (size_t point = 0; point < ring->n_points; point++) {
        taps x;
        taps y;
        const float *corner = planes + find_plane_taps(spectrum, ring, point, &x, &y);
        for (int v = 0; v < TAP_VECTORS; v++) {
            vector sum = {0};
            for (size_t j = 0; j < PBI_TAPS; j++) {
                sum +=
                    y.weights[j] * sum_rows(corner + j * side + v * LANES, side * side, z.weights);
            }
            x.vectors[v] *= sum;
        }
        ring->values[point] = add_lanes(x.weights);
    }
}

static inline void add_to_rows(float *rows, size_t stride, const float *weights, vector values)
{
    for (size_t k = 0; k < PBI_TAPS; k++) {
        *(vector *)(rows + k * stride) += weights[k] * values;
    }
}

/* Adds a patch [y][x] to each plane of its stencil, and clears it. */
static inline void spread_patch(float *corner, size_t side, const taps *z, taps *patch)
{
    for (size_t j = 0; j < PBI_TAPS; j++) {
        for (int v = 0; v < TAP_VECTORS; v++) {
            add_to_rows(corner + j * side + v * LANES, side * side, z->weights,
                        patch[j].vectors[v]);
            patch[j].vectors[v] = (vector){0};
        }
    }
}

/*
 * Neighbours that share their nodes are summed first. The smallest spheres have thousands of points
 * to a node, whose rounding errors would otherwise pile up there.
 */
void PBI_KERNEL(pbi_ring_spread)(const pbi_spectrum *spectrum, const pbi_ring *ring)
{
    const size_t side = spectrum->side;
    taps z;
    float *planes = spectrum->nodes + find_taps(spectrum, ring->height, &z) * side * side;
    taps patch[PBI_TAPS] = {0};
    float *patch_corner = NULL;
    for (size_t point = 0; point < ring->n_points; point++) {
        const double value = ring->weight * ring->values[point];
        if (fabs(value) < NEGLIGIBLE) {
            continue;
        }
        taps x;
        taps y;
        float *corner = planes + find_plane_taps(spectrum, ring, point, &x, &y);
        if (patch_corner != NULL && patch_corner != corner) {
            spread_patch(patch_corner, side, &z, patch);
        }
        patch_corner = corner;
        for (int v = 0; v < TAP_VECTORS; v++) {
            const vector row = (float)value * x.vectors[v];
            for (size_t j = 0; j < PBI_TAPS; j++) {
                patch[j].vectors[v] += y.weights[j] * row;
            }
        }
    }
    if (patch_corner != NULL) {
        spread_patch(patch_corner, side, &z, patch);
    }
}

float PBI_KERNEL(pbi_stencil_sum)(const float (*values)[PBI_STENCIL], size_t stride,
                                  const float (*weights)[PBI_STENCIL])
{
    union {
        vector vectors[STENCIL_VECTORS];
        float lanes[PBI_STENCIL];
    } sum = {0};
    for (size_t a = 0; a < PBI_STENCIL; a++) {
        for (int v = 0; v < STENCIL_VECTORS; v++) {
            const float *rows = values[a * stride] + v * LANES;
            sum.vectors[v] += weights[0][a] * (sum_rows(rows, PBI_STENCIL, weights[1]) +
                                               sum_rows(values[a * stride + PBI_TAPS] + v * LANES,
                                                        PBI_STENCIL, weights[1] + PBI_TAPS));
        }
    }
    for (int v = 0; v < STENCIL_VECTORS; v++) {
        sum.vectors[v] *= *(const vector *)(weights[2] + v * LANES);
    }
    return add_lanes(sum.lanes) + add_lanes(sum.lanes + PBI_TAPS);
}
