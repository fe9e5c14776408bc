/* The sums over Kaiser-Bessel stencils along an arc of a ring, in single precision. */
#include "ball/stencil.h"

#include "base/simd.h"

#include <math.h>

#ifdef PBI_ISA_PORTABLE
#define LANES 4
#else
#define LANES 8
#endif

enum {
    TAP_VECTORS = PBI_TAPS / LANES,
    STENCIL_VECTORS = PBI_STENCIL / LANES,
    WIDE_LANES = 2 * PBI_LANES,
    /* The points of a ring lie at most 4 nodes apart, and a patch starts at an aligned one. */
    PATCH_SIDE = 4 * PBI_ARC_POINTS + 48
};

/* It may start at any float. */
typedef float vector __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

typedef float wide __attribute__((vector_size(sizeof(pbi_vec)), may_alias));

typedef union taps {
    vector vectors[TAP_VECTORS];
    float weights[PBI_TAPS];
} taps;

/* A point with less than this to spread is skipped: it would only make slow, subnormal sums. */
static const double NEGLIGIBLE = 1e-30;

/* The stencils of an arc's points along one axis. */
typedef struct arc_axis {
    taps weights[PBI_ARC_POINTS];
    int32_t firsts[PBI_ARC_POINTS];
    int32_t begin; /* of all the stencils */
    int32_t end;
} arc_axis;

PBI_INLINE void look_up_taps(const pbi_spectrum *spectrum, int32_t step, float rest, taps *found)
{
    const vector *below = (const vector *)spectrum->taps[step];
    for (int v = 0; v < TAP_VECTORS; v++) {
        found->vectors[v] = below[v] + rest * (below[TAP_VECTORS + v] - below[v]);
    }
}

/* For the coordinates radius·directions[i]. */
PBI_INLINE void find_taps(const pbi_spectrum *spectrum, double radius, const double *directions,
                          arc_axis *found)
{
    int32_t steps[PBI_ARC_POINTS];
    float rests[PBI_ARC_POINTS];
    pbi_vec bounds[2] = {pbi_splat((double)spectrum->side), pbi_splat(0)};
    for (int i = 0; i < PBI_ARC_POINTS; i += PBI_LANES) {
        const pbi_vec position =
            radius * pbi_load(directions + i) + pbi_stencil_position(spectrum, 0);
        const pbi_vec first = pbi_floor(position);
        const pbi_vec offset = (position - first) * (double)PBI_TAP_STEPS;
        const pbi_floats rest = __builtin_convertvector(offset - pbi_floor(offset), pbi_floats);
        pbi_store_ints(found->firsts + i, first);
        pbi_store_ints(steps + i, offset);
        memcpy(rests + i, &rest, sizeof rest);
        bounds[0] = pbi_smaller(bounds[0], first);
        bounds[1] = pbi_larger(bounds[1], first);
    }
    found->begin = (int32_t)pbi_least_lane(bounds[0]);
    found->end = PBI_TAPS - (int32_t)pbi_least_lane(-bounds[1]);
    const int32_t *step = steps;
    PBI_OPAQUE(step); /* or the compiler extracts each from its vector */
    for (int i = 0; i < PBI_ARC_POINTS; i++) {
        look_up_taps(spectrum, step[i], rests[i], &found->weights[i]);
    }
}

/* A ring's points have the same weights along z, so the planes under an arc are summed once. */
typedef struct arc {
    wide patch[PATCH_SIDE][PATCH_SIDE / WIDE_LANES];
    arc_axis x;
    arc_axis y;
    taps z;
    float *corner; /* the node under the patch's first */
} arc;

PBI_INLINE void find_arc(const pbi_spectrum *spectrum, const pbi_ring_list *list,
                         const pbi_ring *ring, size_t first, arc *found)
{
    const double position = pbi_stencil_position(spectrum, ring->height) * PBI_TAP_STEPS;
    const int32_t steps = (int32_t)position;
    look_up_taps(spectrum, steps % PBI_TAP_STEPS, (float)(position - steps), &found->z);
    find_taps(spectrum, ring->radius, list->directions[0] + first, &found->x);
    find_taps(spectrum, ring->radius, list->directions[1] + first, &found->y);
    found->y.begin -= found->y.begin % WIDE_LANES;
    found->corner = spectrum->nodes + (size_t)(steps / PBI_TAP_STEPS) * spectrum->plane_stride +
                    (size_t)found->x.begin * spectrum->row_stride + (size_t)found->y.begin;
}

PBI_INLINE float *stencil_in_patch(arc *now, size_t point)
{
    return (float *)now->patch[now->x.firsts[point] - now->x.begin] +
           (now->y.firsts[point] - now->y.begin);
}

/* Sums the planes into the patch, or else adds the patch to the planes and clears it. */
PBI_INLINE void visit_planes(bool spreads, const pbi_spectrum *spectrum, arc *now)
{
    const size_t plane_stride = spectrum->plane_stride;
    const size_t row_stride = spectrum->row_stride;
    const taps z = now->z;
    const int n_rows = now->x.end - now->x.begin;
    for (int v = 0; v * WIDE_LANES < now->y.end - now->y.begin; v++) {
        const float *nodes = now->corner + v * WIDE_LANES;
        for (int row = 0; row < n_rows; row++) {
            const float *at = nodes + (size_t)row * row_stride;
            PBI_OPAQUE(at);
            wide sum = spreads ? now->patch[row][v] : (wide){0};
            PBI_UNROLL
            for (size_t k = 0; k < PBI_TAPS; k++) {
                wide *node = (wide *)(at + k * plane_stride);
                if (spreads) {
                    *node += z.weights[k] * sum;
                } else {
                    sum += z.weights[k] * *node;
                }
            }
            now->patch[row][v] = spreads ? (wide){0} : sum;
        }
    }
}

static inline float add_lanes(const float *lanes)
{
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
           ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

/* Σ weights[k]·rows[k·stride], over the taps of one axis. */
PBI_INLINE vector sum_rows(const float *rows, size_t stride, const float *weights)
{
    vector sum = weights[0] * *(const vector *)rows;
    PBI_UNROLL
    for (size_t k = 1; k < PBI_TAPS; k++) {
        sum += weights[k] * *(const vector *)(rows + k * stride);
    }
    return sum;
}

void PBI_KERNEL(pbi_ring_gather)(const pbi_spectrum *spectrum, const pbi_ring_list *list)
{
    arc now;
    for (size_t first = 0; first < list->n_points; first += PBI_ARC_POINTS) {
        const size_t count = pbi_min(PBI_ARC_POINTS, list->n_points - first);
        for (const pbi_ring *ring = list->rings; ring < list->rings + list->count; ring++) {
            find_arc(spectrum, list, ring, first, &now);
            visit_planes(false, spectrum, &now);
            for (size_t i = 0; i < count; i++) {
                const float *stencil = stencil_in_patch(&now, i);
                for (int v = 0; v < TAP_VECTORS; v++) {
                    now.y.weights[i].vectors[v] *=
                        sum_rows(stencil + v * LANES, PATCH_SIDE, now.x.weights[i].weights);
                }
            }
            for (size_t i = 0; i < count; i++) {
                ring->values[first + i] = add_lanes(now.y.weights[i].weights);
            }
        }
    }
}

void PBI_KERNEL(pbi_ring_spread)(const pbi_spectrum *spectrum, const pbi_ring_list *list)
{
    arc now;
    memset(now.patch, 0, sizeof now.patch);
    for (size_t first = 0; first < list->n_points; first += PBI_ARC_POINTS) {
        const size_t count = pbi_min(PBI_ARC_POINTS, list->n_points - first);
        for (const pbi_ring *ring = list->rings; ring < list->rings + list->count; ring++) {
            find_arc(spectrum, list, ring, first, &now);
            for (size_t visit = 0; visit < PBI_ARC_POINTS; visit++) {
                /* Neighbours overlap, and would wait for each other's stores. */
                const size_t i = visit * 7 % PBI_ARC_POINTS;
                const double value = i < count ? ring->weight * ring->values[first + i] : 0;
                float *stencil = stencil_in_patch(&now, i);
                for (int v = 0; v < TAP_VECTORS && fabs(value) >= NEGLIGIBLE; v++) {
                    const vector along_y = (float)value * now.y.weights[i].vectors[v];
                    PBI_UNROLL
                    for (size_t j = 0; j < PBI_TAPS; j++) {
                        vector *row = (vector *)(stencil + j * PATCH_SIDE + v * LANES);
                        *row += now.x.weights[i].weights[j] * along_y;
                    }
                }
            }
            visit_planes(true, spectrum, &now);
        }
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
