/* Spreading and interpolation on image/mean/packed.h. A vector holds a stencil's row along x. */
#include "base/simd.h"
#include "image/mean/packed.h"

enum {
    TAPS = PBI_PACKED_TAPS,
    /*
     * Points that are located before any is spread, so that a stencil need not wait for its
     * address.
     */
    BLOCK = 64
};

typedef float quad __attribute__((vector_size(16), may_alias, aligned(4)));
typedef int32_t int_quad __attribute__((vector_size(16), may_alias));

/* A row of complex nodes. */
#if defined(PBI_ISA_AVX2)
typedef float octet __attribute__((vector_size(32), may_alias, aligned(4)));

PBI_INLINE quad add_quad(quad sum, float weight, quad term)
{
    return _mm_fmadd_ps(_mm_set1_ps(weight), term, sum);
}

PBI_INLINE octet add_octet(octet sum, float weight, octet term)
{
    return _mm256_fmadd_ps(_mm256_set1_ps(weight), term, sum);
}
#else
typedef struct __attribute__((may_alias)) octet {
    quad low;
    quad high;
} octet;

PBI_INLINE quad add_quad(quad sum, float weight, quad term)
{
    return sum + weight * term;
}

PBI_INLINE octet add_octet(octet sum, float weight, octet term)
{
    return (octet){sum.low + weight * term.low, sum.high + weight * term.high};
}
#endif

PBI_INLINE octet joined(quad low, quad high)
{
#if defined(PBI_ISA_AVX2)
    return _mm256_set_m128(high, low);
#else
    return (octet){low, high};
#endif
}

PBI_INLINE quad half_of(octet both, int which)
{
#if defined(PBI_ISA_AVX2)
    return which == 0 ? _mm256_castps256_ps128(both) : _mm256_extractf128_ps(both, 1);
#else
    return which == 0 ? both.low : both.high;
#endif
}

/*
 * A point in fixed-point steps along each axis. The high bits index the stencil's first node, and
 * the low PBI_PACKED_BITS its weights.
 */
PBI_INLINE int_quad steps_of(const pbi_packed *grid, quad point)
{
    /* The offset makes the point positive, so that converting it rounds to nearest. */
    const float middle = (float)((grid->reach - 1) * PBI_PACKED_STEPS) + 0.5F;
    return __builtin_convertvector(point + (quad){middle, middle, 0.5F, 0}, int_quad);
}

typedef struct stencil {
    /* Add a row's entry of `middles` to get the stencil's first node in it. */
    float *origin;
    const size_t *middles; /* of the first row */
    size_t plane_rows;
    const float *taps[3];
} stencil;

PBI_INLINE stencil stencil_at(const pbi_taps *taps, const pbi_packed *grid, int parts,
                              const int_quad *found)
{
    const uint32_t *steps = (const uint32_t *)found;
    const size_t plane_rows = 2 * (size_t)grid->reach + 1;
    const ptrdiff_t x = (ptrdiff_t)(steps[0] >> PBI_PACKED_BITS) - grid->reach;
    stencil made = {grid->values + x * parts,
                    grid->middles + (steps[2] >> PBI_PACKED_BITS) * plane_rows +
                        (steps[1] >> PBI_PACKED_BITS),
                    plane_rows,
                    {NULL}};
    PBI_OPAQUE(made.origin);
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        made.taps[axis] = taps->of_step[steps[axis] % PBI_PACKED_STEPS];
    }
    return made;
}

/* The rows of the stencil's next plane. */
PBI_INLINE void next_rows(stencil *at, float *rows[TAPS])
{
    PBI_OPAQUE(at->middles);
    PBI_UNROLL
    for (int y = 0; y < TAPS; y++) {
        rows[y] = at->origin + at->middles[y];
    }
    at->middles += at->plane_rows;
}

/* The taps along x of two of a row's complex nodes, once for each part. */
PBI_INLINE quad doubled_taps(const stencil *at, int first)
{
    const quad taps = *(const quad *)at->taps[0];
    return (quad){taps[first], taps[first], taps[first + 1], taps[first + 1]};
}

/* A plane's rows are all loaded before any is stored, so that no load waits for a store. */
PBI_INLINE void spread_real(stencil at, float value)
{
    const quad along_x = *(const quad *)at.taps[0] * value;
    const quad along_y = *(const quad *)at.taps[1];
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        const quad term = along_x * at.taps[2][z];
        float *rows[TAPS];
        quad sums[TAPS];
        next_rows(&at, rows);
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            sums[y] = add_quad(*(quad *)rows[y], along_y[y], term);
        }
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            *(quad *)rows[y] = sums[y];
        }
    }
}

PBI_INLINE void spread_complex(stencil at, const float value[2])
{
    const quad twice = {value[0], value[1], value[0], value[1]};
    const octet along_x = joined(doubled_taps(&at, 0) * twice, doubled_taps(&at, 2) * twice);
    const quad along_y = *(const quad *)at.taps[1];
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        const octet term = add_octet(joined((quad){0}, (quad){0}), at.taps[2][z], along_x);
        float *rows[TAPS];
        octet sums[TAPS];
        next_rows(&at, rows);
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            sums[y] = add_octet(*(octet *)rows[y], along_y[y], term);
        }
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            *(octet *)rows[y] = sums[y];
        }
    }
}

void PBI_KERNEL(pbi_spread_terms)(const pbi_taps *taps, const pbi_packed *shared,
                                  const pbi_term *terms, size_t count)
{
    const pbi_packed grid = *shared; /* which the stores cannot alias */
    const float scale = (float)(PBI_PACKED_STEPS * grid.period);
    for (size_t first = 0; first < count; first += BLOCK, terms += BLOCK) {
        const size_t n_terms = pbi_min(BLOCK, count - first);
        int_quad steps[BLOCK];
        for (size_t i = 0; i < n_terms; i++) {
            steps[i] = steps_of(&grid, (quad){terms[i].k[0], terms[i].k[1], terms[i].k[2]} * scale);
        }
        for (size_t i = 0; grid.parts == 1 && i < n_terms; i++) {
            spread_real(stencil_at(taps, &grid, 1, steps + i), terms[i].weight);
        }
        for (size_t i = 0; grid.parts == 2 && i < n_terms; i++) {
            spread_complex(stencil_at(taps, &grid, 2, steps + i), terms[i].image);
        }
    }
}

PBI_INLINE float interpolate_real(stencil at)
{
    quad sums[TAPS] = {{0}};
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        float *rows[TAPS];
        next_rows(&at, rows);
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            sums[y] = add_quad(sums[y], at.taps[2][z], *(const quad *)rows[y]);
        }
    }
    const float *along_y = at.taps[1];
    const quad sum = (add_quad(sums[0] * along_y[0], along_y[1], sums[1]) +
                      add_quad(sums[2] * along_y[2], along_y[3], sums[3])) *
                     *(const quad *)at.taps[0];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* The value is the sum of the two complex numbers that this returns. */
PBI_INLINE quad interpolate_complex(stencil at)
{
    const octet zero = joined((quad){0}, (quad){0});
    octet sums[TAPS] = {zero, zero, zero, zero};
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        float *rows[TAPS];
        next_rows(&at, rows);
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            sums[y] = add_octet(sums[y], at.taps[2][z], *(const octet *)rows[y]);
        }
    }
    octet sum = zero;
    PBI_UNROLL
    for (int y = 0; y < TAPS; y++) {
        sum = add_octet(sum, at.taps[1][y], sums[y]);
    }
    return half_of(sum, 0) * doubled_taps(&at, 0) + half_of(sum, 1) * doubled_taps(&at, 2);
}

void PBI_KERNEL(pbi_add_rotated_row)(const pbi_taps *taps, const pbi_packed *shared,
                                     const double rotation[9], pbi_span x, int y, int z, float *row)
{
    const pbi_packed grid = *shared;
    quad middle = {0};
    quad along = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double *entries = rotation + 3 * axis;
        middle[axis] = (float)(PBI_PACKED_STEPS * (entries[1] * y + entries[2] * z));
        along[axis] = (float)(PBI_PACKED_STEPS * entries[0]);
    }
    for (int first = x.first; first < x.first + x.count; first += BLOCK) {
        const int count = (int)pbi_min(BLOCK, (size_t)(x.first + x.count - first));
        int_quad steps[BLOCK];
        float signs[BLOCK];
        for (int i = 0; i < count; i++) {
            const quad point = middle + along * (float)(first + i);
            signs[i] = point[2] < 0 ? -1 : 1; /* V(k) is the conjugate of V(-k) */
            steps[i] = steps_of(&grid, point * signs[i]);
        }
        for (int i = 0; grid.parts == 1 && i < count; i++) {
            row[first + i] += interpolate_real(stencil_at(taps, &grid, 1, steps + i));
        }
        for (int i = 0; grid.parts == 2 && i < count; i++) {
            const quad pairs = interpolate_complex(stencil_at(taps, &grid, 2, steps + i));
            row[2 * (first + i)] += pairs[0] + pairs[2];
            row[2 * (first + i) + 1] += (pairs[1] + pairs[3]) * signs[i];
        }
    }
}
