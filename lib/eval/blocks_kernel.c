/*
 * harmonics = Hᵀ·functions and functions = H·harmonics at one degree, with a set in each lane. The
 * rows of one strip stay in registers.
 */
#include "eval/blocks.h"
#include "eval/row_counts.h"

/* One strip, on its cosines or on its sines. */
typedef struct strip_view {
    const double *coeffs;
    const pbi_target *targets;
    const pbi_residue_class *residue_class;
    int trig;
    int first_order; /* order 0 has no sine */
    int n_orders;
    size_t stride;
    size_t centre; /* where order 0 is among the harmonics */
    uintptr_t ahead;
    size_t ahead_step;
} strip_view;

PBI_INLINE strip_view on_trig(strip_view strip, int trig)
{
    strip.trig = trig;
    strip.first_order = trig == PBI_SIN && strip.residue_class->residue == 0;
    return strip;
}

/* At high degree the blocks come from memory. Each pass over a strip fetches part of the next. */
PBI_INLINE void fetch_ahead(const strip_view *strip, int k)
{
    PBI_PREFETCH(strip->ahead + k * strip->ahead_step, PBI_TO_SECOND_LEVEL);
}

PBI_INLINE size_t harmonic_at(const strip_view *strip, int k)
{
    const size_t offset = (size_t)strip->residue_class->orders[k] * strip->stride;
    return strip->trig == PBI_COS ? strip->centre + offset : strip->centre - offset;
}

PBI_INLINE double order_sign(const strip_view *strip, int k)
{
    return strip->trig == PBI_COS ? 1 : strip->residue_class->sine_sign[k];
}

PBI_INLINE size_t function_at(const strip_view *strip, int row)
{
    return strip->targets[row].index[strip->trig] * strip->stride;
}

PBI_INLINE double row_sign(const strip_view *strip, int row)
{
    return pbi_target_sign(&strip->targets[row], strip->trig);
}

PBI_INLINE void multiply_transposed(int width, const strip_view *strip, const double *functions,
                                    double *harmonics)
{
    pbi_vec rows[PBI_STRIP_ROWS];
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        rows[r] = pbi_load(functions + function_at(strip, r)) * row_sign(strip, r);
    }
    for (int k = strip->first_order; k < strip->n_orders; k++) {
        fetch_ahead(strip, k);
        pbi_vec sum = pbi_splat(0);
        PBI_UNROLL
        for (int r = 0; r < width; r++) {
            sum = pbi_fma(pbi_splat(strip->coeffs[k * width + r]), rows[r], sum);
        }
        pbi_vec *to = (pbi_vec *)(harmonics + harmonic_at(strip, k));
        *to = pbi_fma(sum, pbi_splat(order_sign(strip, k)), *to);
    }
}

PBI_INLINE void multiply_plain(int width, const strip_view *strip, const double *harmonics,
                               double *functions)
{
    pbi_vec sums[PBI_STRIP_ROWS];
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        sums[r] = pbi_splat(0);
    }
    for (int k = strip->first_order; k < strip->n_orders; k++) {
        fetch_ahead(strip, k);
        const pbi_vec harmonic = pbi_load(harmonics + harmonic_at(strip, k)) * order_sign(strip, k);
        PBI_UNROLL
        for (int r = 0; r < width; r++) {
            sums[r] = pbi_fma(pbi_splat(strip->coeffs[k * width + r]), harmonic, sums[r]);
        }
    }
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        *(pbi_vec *)(functions + function_at(strip, r)) = sums[r] * row_sign(strip, r);
    }
}

PBI_INLINE void permute(bool to_harmonics, strip_view whole, int size, const double *in,
                        double *out)
{
    for (int k = whole.first_order; k < whole.n_orders; k++) {
        if (whole.targets[k].index[whole.trig] == size) {
            continue;
        }
        const double sign = row_sign(&whole, k) * order_sign(&whole, k);
        const double *from = in + (to_harmonics ? function_at(&whole, k) : harmonic_at(&whole, k));
        double *to = out + (to_harmonics ? harmonic_at(&whole, k) : function_at(&whole, k));
        for (size_t at = 0; at < whole.stride; at += PBI_LANES) {
            *(pbi_vec *)(to + at) = pbi_load(from + at) * sign;
        }
    }
}

PBI_INLINE void multiply(bool to_harmonics, strip_view strip, const pbi_block *block,
                         const double *in, double *out)
{
    const int first_trig = !block->acts_on[PBI_COS];
    const int last_trig = block->acts_on[PBI_SIN];
    const size_t n_passes = (size_t)(last_trig + 1 - first_trig) * strip.stride / PBI_LANES;
    strip.ahead_step = pbi_ceil_div(PBI_STRIP_ROWS * sizeof(double), n_passes);
    for (int row = 0; row < block->n_rows; row += PBI_STRIP_ROWS) {
        strip.coeffs = pbi_row_of(block, row).coeffs;
        strip.targets = block->targets + row;
        strip.ahead = (uintptr_t)strip.coeffs + PBI_STRIP_ROWS * sizeof(double) * strip.n_orders;
        for (int trig = first_trig; trig <= last_trig; trig++) {
            strip = on_trig(strip, trig);
            for (size_t at = 0; at < strip.stride; at += PBI_LANES) {
#define APPLY(n)                                                                                   \
    (to_harmonics ? multiply_transposed(n, &strip, in + at, out + at)                              \
                  : multiply_plain(n, &strip, in + at, out + at))
                PBI_FOR_STRIP_ROWS(block->n_rows - row, APPLY)
#undef APPLY
                strip.ahead += strip.ahead_step * strip.n_orders;
            }
        }
    }
}

PBI_INLINE void apply_blocks(bool to_harmonics, const pb_basis *basis, int l, size_t stride,
                             const double *in, double *out)
{
    const pbi_degree *degree = &basis->degrees[l];
    for (int b = 0; b < degree->n_blocks; b++) {
        const pbi_block *block = &degree->blocks[b];
        const strip_view whole = {.targets = block->targets,
                                  .residue_class = &basis->residue_classes[block->residue_class],
                                  .n_orders = block->n_orders,
                                  .stride = stride,
                                  .centre = (size_t)l * stride};
        if (block->coeffs == NULL) {
            permute(to_harmonics, on_trig(whole, PBI_COS), degree->size, in, out);
            permute(to_harmonics, on_trig(whole, PBI_SIN), degree->size, in, out);
        } else {
            multiply(to_harmonics, whole, block, in, out);
        }
    }
}

void PBI_KERNEL(pbi_blocks_to_harmonics)(const pb_basis *basis, int degree, size_t stride,
                                         const double *in, double *out)
{
    memset(out, 0, (2 * (size_t)degree + 1) * stride * sizeof *out);
    apply_blocks(true, basis, degree, stride, in, out);
}

void PBI_KERNEL(pbi_blocks_from_harmonics)(const pb_basis *basis, int degree, size_t stride,
                                           const double *in, double *out)
{
    apply_blocks(false, basis, degree, stride, in, out);
}
