/*
 * Interpolates from, or spreads to, the stencils of sorted points. The weights are formed with a
 * point in each lane, and the stencils summed one point at a time.
 */
#include "base/simd.h"
#include "fourier/scattered.h"

enum {
    WIDTH = PBI_STENCIL_WIDTH,
    VECTORS = WIDTH / PBI_LANES, /* along a row of a stencil */
    /* A vector as long as a cache line would straddle two, so such loads are aligned. */
    LOAD_ALIGNMENT = PBI_LANES == PBI_LINE_DOUBLES ? PBI_LANES : 1,
    LOADS = VECTORS + (LOAD_ALIGNMENT > 1)
};

/* The polynomials as vectors, which a multiply-add reads at no cost. */
typedef pbi_vec polynomials[WIDTH / 2][2][PBI_WEIGHT_COEFFS];

static void splat_polynomials(const pbi_scattered *grid, polynomials out)
{
    for (int k = 0; k < WIDTH; k++) {
        for (int i = 0; i < PBI_WEIGHT_COEFFS; i++) {
            out[k / 2][k % 2][i] = pbi_splat(grid->polynomials[k / 2][k % 2][i]);
        }
    }
}

static __attribute__((noinline)) void find_weights(polynomials table, pbi_vec offset,
                                                   pbi_vec weights[WIDTH])
{
    const pbi_vec square = offset * offset;
    PBI_UNROLL
    for (int k = 0; k < WIDTH / 2; k++) {
        pbi_vec even_odd[2];
        PBI_UNROLL
        for (int odd = 0; odd < 2; odd++) {
            const pbi_vec *powers = table[k][odd];
            even_odd[odd] = powers[PBI_WEIGHT_COEFFS - 1];
            PBI_UNROLL
            for (int i = PBI_WEIGHT_COEFFS - 2; i >= 0; i--) {
                even_odd[odd] = pbi_fma(even_odd[odd], square, powers[i]);
            }
        }
        weights[k] = pbi_fma(offset, even_odd[1], even_odd[0]);
        weights[WIDTH - 1 - k] = pbi_fma(-offset, even_odd[1], even_odd[0]);
    }
}

/* `weights` are those of one lane, so they lie a vector apart. */
PBI_INLINE void sum_rows(const double *corner, size_t stride, const double *weights,
                         pbi_vec out[LOADS])
{
    pbi_vec sums[2][LOADS]; /* of the even rows and of the odd, to halve the latency */
    PBI_UNROLL
    for (int row = 0; row < WIDTH; row++) {
        const pbi_vec weight = pbi_keep(pbi_splat(weights[row * PBI_LANES]));
        PBI_UNROLL
        for (int v = 0; v < LOADS; v++) {
            pbi_add_product(row < 2, weight, pbi_load(corner + v * PBI_LANES), &sums[row % 2][v]);
        }
        corner += row + 1 < WIDTH ? stride : 0;
        PBI_OPAQUE(corner);
    }
    PBI_UNROLL
    for (int v = 0; v < LOADS; v++) {
        out[v] = sums[0][v] + sums[1][v];
    }
}

void PBI_KERNEL(pbi_interpolate_sorted)(const pbi_scattered *grid, double *nodes,
                                        pbi_sorted_points *sorted)
{
    polynomials table;
    splat_polynomials(grid, table);
    for (size_t first = 0; first < sorted->count; first += PBI_LANES) {
        pbi_vec weights[2][WIDTH];
        for (int axis = 0; axis < 2; axis++) {
            find_weights(table, pbi_load(sorted->offsets[axis] + first), weights[axis]);
        }
        const uint32_t *corners = sorted->corners + first;
        pbi_vec loaded[PBI_LANES][LOADS];
        for (int lane = 0; lane < PBI_LANES; lane++) {
            sum_rows(nodes + (corners[lane] - corners[lane] % LOAD_ALIGNMENT), grid->row_stride,
                     (const double *)weights[0] + lane, loaded[lane]);
        }
        pbi_vec rows[PBI_LANES][VECTORS];
        PBI_UNROLL
        for (int lane = 0; lane < PBI_LANES; lane++) {
            PBI_UNROLL
            for (int v = 0; v < VECTORS; v++) {
                rows[lane][v] =
                    pbi_load((const double *)(loaded[lane] + v) + corners[lane] % LOAD_ALIGNMENT);
            }
        }
        pbi_vec sums[2];
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            pbi_vec columns[PBI_LANES];
            pbi_transpose_lanes(rows[0] + v, VECTORS, columns);
            PBI_UNROLL
            for (int i = 0; i < PBI_LANES; i++) {
                pbi_add_product(v == 0 && i < 2, weights[1][v * PBI_LANES + i], columns[i],
                                &sums[i % 2]);
            }
        }
        pbi_store(sorted->values + first, sums[0] + sums[1]);
    }
}

/*
 * Stores that straddle those of the point before would stall. So whole aligned vectors are added,
 * and `row` has zeros before and after its weights.
 */
PBI_INLINE void add_rows(double *nodes, size_t corner, size_t stride, const double *weights,
                         const double *row)
{
    const size_t shift = corner % PBI_LANES;
    pbi_vec shifted[VECTORS + 1];
    PBI_UNROLL
    for (int v = 0; v <= VECTORS; v++) {
        shifted[v] = pbi_load(row - shift + v * PBI_LANES);
    }
    double *to = nodes + (corner - shift);
    PBI_UNROLL
    for (int r = 0; r < WIDTH; r++) {
        const pbi_vec weight = pbi_splat(weights[r * PBI_LANES]);
        PBI_UNROLL
        for (int v = 0; v <= VECTORS; v++) {
            ((pbi_vec *)to)[v] = pbi_fma(weight, shifted[v], ((pbi_vec *)to)[v]);
        }
        to += r + 1 < WIDTH ? stride : 0;
        PBI_OPAQUE(to);
    }
}

void PBI_KERNEL(pbi_spread_sorted)(const pbi_scattered *grid, double *nodes,
                                   pbi_sorted_points *sorted)
{
    polynomials table;
    splat_polynomials(grid, table);
    pbi_vec rows[PBI_LANES][VECTORS + 2] = {0};
    for (size_t first = 0; first < sorted->count; first += PBI_LANES) {
        pbi_vec weights[WIDTH];
        find_weights(table, pbi_load(sorted->offsets[1] + first), weights);
        PBI_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            pbi_vec lanes[PBI_LANES];
            pbi_transpose_lanes(weights + v * PBI_LANES, 1, lanes);
            PBI_UNROLL
            for (int lane = 0; lane < PBI_LANES; lane++) {
                rows[lane][1 + v] = lanes[lane] * sorted->values[first + lane];
            }
        }
        find_weights(table, pbi_load(sorted->offsets[0] + first), weights);
        for (int lane = 0; lane < PBI_LANES; lane++) {
            add_rows(nodes, sorted->corners[first + lane], grid->row_stride,
                     (const double *)weights + lane, (const double *)(rows[lane] + 1));
        }
    }
}
