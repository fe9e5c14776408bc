/*
 * Interpolation and spreading with a stencil of 4³ nodes, in single precision. With several maps,
 * vectors run across the maps, which share the weights. With one, they run along x.
 */
#include "base/simd.h"
#include "image/samples.h"

enum {
    TAPS = PBI_SLICE_TAPS,
    FLOAT_LANES = 2 * PBI_LANES,
    ROW_VECTORS = 2 * TAPS / FLOAT_LANES, /* in a stencil's row of one map */
    STEP_UNIT = (1 << PBI_POSITION_BITS) / PBI_SLICE_STEPS,
    STRIP_VECTORS = 8,
    SAMPLES_AHEAD = 16, /* to prefetch */
    NODES_AHEAD = 2
};

typedef float floats __attribute__((vector_size(4 * FLOAT_LANES), may_alias, aligned(4)));
typedef float quad __attribute__((vector_size(4 * TAPS), may_alias, aligned(4)));

PBI_INLINE floats add_scaled(floats sum, float weight, floats term)
{
#if defined(PBI_ISA_AVX2)
    return _mm256_fmadd_ps(_mm256_set1_ps(weight), term, sum);
#else
    return sum + weight * term;
#endif
}

typedef struct stencil {
    float *corner;
    size_t row_stride;
    size_t plane_stride;
    quad along_x;
    quad of_rows[TAPS]; /* [z][y] */
} stencil;

PBI_INLINE quad weights_at(const pbi_nodes *nodes, int32_t position)
{
    const quad *step = (const quad *)nodes->taps[(uint32_t)position / STEP_UNIT % PBI_SLICE_STEPS];
    return step[0] +
           (step[1] - step[0]) * ((float)((uint32_t)position % STEP_UNIT) * (1.0F / STEP_UNIT));
}

PBI_INLINE stencil stencil_at(const pbi_nodes *nodes, const pbi_sample *sample)
{
    stencil made = {.corner = nodes->values,
                    .row_stride = nodes->stride[1],
                    .plane_stride = nodes->stride[2],
                    .along_x = weights_at(nodes, sample->position[0])};
    const quad along_y = weights_at(nodes, sample->position[1]);
    const quad along_z = weights_at(nodes, sample->position[2]);
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        made.of_rows[z] = along_y * along_z[z];
    }
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        made.corner += (size_t)(sample->position[axis] >> PBI_POSITION_BITS) * nodes->stride[axis];
    }
    return made;
}

PBI_INLINE float *row_of(const stencil *at, int z, int y)
{
    return at->corner + (size_t)z * at->plane_stride + (size_t)y * at->row_stride;
}

/* The weighted sum over the 16 rows, of the vector at this offset in each. */
PBI_INLINE floats sum_rows(const stencil *at, size_t offset)
{
    floats sums[2] = {{0}};
    PBI_UNROLL
    for (int row = 0; row < TAPS * TAPS; row++) {
        sums[row % 2] = add_scaled(sums[row % 2], at->of_rows[row / TAPS][row % TAPS],
                                   *(const floats *)(row_of(at, row / TAPS, row % TAPS) + offset));
    }
    return sums[0] + sums[1];
}

PBI_INLINE void add_to_rows(const stencil *at, size_t offset, floats term)
{
    PBI_UNROLL
    for (int row = 0; row < TAPS * TAPS; row++) {
        floats *to = (floats *)(row_of(at, row / TAPS, row % TAPS) + offset);
        *to = add_scaled(*to, at->of_rows[row / TAPS][row % TAPS], term);
    }
}

PBI_INLINE void interpolate_one(const stencil *at, float *node)
{
    float re = 0;
    float im = 0;
    PBI_UNROLL
    for (int vector = 0; vector < ROW_VECTORS; vector++) {
        const floats row = sum_rows(at, (size_t)vector * FLOAT_LANES);
        PBI_UNROLL
        for (int x = 0; x < PBI_LANES; x++) {
            re += row[2 * x] * at->along_x[vector * PBI_LANES + x];
            im += row[2 * x + 1] * at->along_x[vector * PBI_LANES + x];
        }
    }
    node[0] = re;
    node[1] = im;
}

PBI_INLINE void spread_one(const stencil *at, const float *node)
{
    PBI_UNROLL
    for (int vector = 0; vector < ROW_VECTORS; vector++) {
        floats weights;
        floats values;
        PBI_UNROLL
        for (int lane = 0; lane < FLOAT_LANES; lane++) {
            weights[lane] = at->along_x[vector * PBI_LANES + lane / 2];
            values[lane] = node[lane % 2];
        }
        add_to_rows(at, (size_t)vector * FLOAT_LANES, weights * values);
    }
}

/* A strip of `count` vectors of every node. Few of them take two sums each, to hide the latency. */
PBI_INLINE void apply_to_strip(const stencil *at, bool is_adjoint, int count, size_t node_floats,
                               size_t first, floats *strip)
{
    const int sets = !is_adjoint && 2 * count <= STRIP_VECTORS ? 2 : 1;
    floats held[STRIP_VECTORS];
    PBI_UNROLL
    for (int i = 0; i < sets * count; i++) {
        held[i] = is_adjoint ? strip[i] : (floats){0};
    }
    for (int row = 0; row < TAPS * TAPS; row++) {
        float *start = row_of(at, row / TAPS, row % TAPS) + first;
        PBI_OPAQUE(start);
        const quad weights = at->along_x * ((const float *)at->of_rows)[row];
        PBI_UNROLL
        for (int x = 0; x < TAPS; x++) {
            floats *node = (floats *)(start + (size_t)x * node_floats);
            floats *mine = held + x % sets * count;
            PBI_UNROLL
            for (int i = 0; i < count; i++) {
                if (is_adjoint) {
                    node[i] = add_scaled(node[i], weights[x], mine[i]);
                } else {
                    mine[i] = add_scaled(mine[i], weights[x], node[i]);
                }
            }
        }
    }
    PBI_UNROLL
    for (int i = 0; i < count; i++) {
        if (sets == 2) {
            held[i] += held[count + i];
        }
        strip[i] = held[i];
    }
}

PBI_INLINE void apply_to_many(const stencil *at, bool is_adjoint, size_t node_floats, float *node)
{
    for (size_t first = 0; first < node_floats; first += (size_t)STRIP_VECTORS * FLOAT_LANES) {
        const size_t left = pbi_min((node_floats - first) / FLOAT_LANES, STRIP_VECTORS);
        PBI_UNROLL
        for (int count = 1; count <= STRIP_VECTORS; count++) {
            if (left == (size_t)count) {
                apply_to_strip(at, is_adjoint, count, node_floats, first, (floats *)(node + first));
            }
        }
    }
}

/* to = matrix·from on the pairs (re, im) of each map. */
PBI_INLINE void multiply(const float matrix[4], size_t n_maps, const float *restrict from,
                         float *restrict to)
{
    size_t map = 0;
    for (; map + FLOAT_LANES <= n_maps; map += FLOAT_LANES) {
        const floats re = *(const floats *)(from + map);
        const floats im = *(const floats *)(from + n_maps + map);
        *(floats *)(to + map) = matrix[0] * re + matrix[1] * im;
        *(floats *)(to + n_maps + map) = matrix[2] * re + matrix[3] * im;
    }
    for (; map < n_maps; map++) {
        to[map] = matrix[0] * from[map] + matrix[1] * from[n_maps + map];
        to[n_maps + map] = matrix[2] * from[map] + matrix[3] * from[n_maps + map];
    }
}

PBI_INLINE void run(const pbi_nodes *shared, bool is_adjoint, bool is_one,
                    const pbi_sample *samples, const uint32_t *order, size_t count, float *images,
                    float *node)
{
    const pbi_nodes nodes = *shared; /* which the stores cannot alias */
    const size_t n_maps = is_one ? 1 : nodes.n_maps;
    memset(node, 0, (is_one ? 2 : nodes.stride[0]) * sizeof *node);
    for (size_t i = 0; i < count; i++) {
        const size_t soon = order[pbi_min(i + (is_one ? SAMPLES_AHEAD : NODES_AHEAD), count - 1)];
        for (size_t at = 0; at < 2 * n_maps; at += PBI_CACHE_LINE / sizeof(float)) {
            __builtin_prefetch(images + soon * 2 * n_maps + at);
        }
        __builtin_prefetch(&samples[order[pbi_min(i + SAMPLES_AHEAD, count - 1)]]);

        const pbi_sample *sample = &samples[order[i]];
        const stencil at = stencil_at(&nodes, sample);
        const float re = sample->factor[0];
        const float im = sample->factor[1];
        const float sign = sample->imaginary_sign;
        float *image = images + (size_t)order[i] * 2 * n_maps;
        if (is_adjoint) {
            multiply((const float[]){re, im, -sign * im, sign * re}, n_maps, image, node);
            is_one ? spread_one(&at, node) : apply_to_many(&at, true, nodes.stride[0], node);
        } else {
            is_one ? interpolate_one(&at, node) : apply_to_many(&at, false, nodes.stride[0], node);
            multiply((const float[]){re, -sign * im, im, sign * re}, n_maps, node, image);
        }
    }
}

void PBI_KERNEL(pbi_interpolate_slices)(const pbi_nodes *nodes, const pbi_sample *samples,
                                        const uint32_t *order, size_t count, float *images,
                                        void *scratch)
{
    if (nodes->n_maps == 1) {
        run(nodes, false, true, samples, order, count, images, (float[2]){0});
    } else {
        run(nodes, false, false, samples, order, count, images, scratch);
    }
}

void PBI_KERNEL(pbi_spread_slices)(const pbi_nodes *nodes, const pbi_sample *samples,
                                   const uint32_t *order, size_t count, float *images,
                                   void *scratch)
{
    if (nodes->n_maps == 1) {
        run(nodes, true, true, samples, order, count, images, (float[2]){0});
    } else {
        run(nodes, true, false, samples, order, count, images, scratch);
    }
}
