#include "project/blocks.h"
#include "project/panel.h"

/* One panel, on its cosines or on its sines. */
typedef struct side {
    const double *coeffs;
    const pbi_target *targets;
    const pbi_order_family *family;
    int trig;
    int first_order; /* order 0 has no sine */
    int n_orders;
    size_t stride;
    size_t centre; /* where order 0 is among the harmonics */
} side;

PBI_INLINE size_t harmonic_at(const side *panel, int k)
{
    const size_t offset = (size_t)panel->family->orders[k] * panel->stride;
    return panel->trig == PBI_COS ? panel->centre + offset : panel->centre - offset;
}

PBI_INLINE double order_sign(const side *panel, int k)
{
    return panel->trig == PBI_COS ? 1 : panel->family->sine_sign[k];
}

PBI_INLINE size_t function_at(const side *panel, int row)
{
    return panel->targets[row].index[panel->trig] * panel->stride;
}

PBI_INLINE double row_sign(const side *panel, int row)
{
    return pbi_target_sign(&panel->targets[row], panel->trig);
}

PBI_INLINE void spread(int width, const side *panel, const double *functions, double *harmonics)
{
    pbi_vec rows[PBI_PANEL];
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        rows[r] = pbi_load(functions + function_at(panel, r)) * row_sign(panel, r);
    }
    for (int k = panel->first_order; k < panel->n_orders; k++) {
        pbi_vec sum = pbi_splat(0);
        PBI_UNROLL
        for (int r = 0; r < width; r++) {
            sum = pbi_fma(pbi_splat(panel->coeffs[k * width + r]), rows[r], sum);
        }
        pbi_vec *to = (pbi_vec *)(harmonics + harmonic_at(panel, k));
        *to = pbi_fma(sum, pbi_splat(order_sign(panel, k)), *to);
    }
}

PBI_INLINE void collect(int width, const side *panel, const double *harmonics, double *functions)
{
    pbi_vec sums[PBI_PANEL];
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        sums[r] = pbi_splat(0);
    }
    for (int k = panel->first_order; k < panel->n_orders; k++) {
        const pbi_vec harmonic = pbi_load(harmonics + harmonic_at(panel, k)) * order_sign(panel, k);
        PBI_UNROLL
        for (int r = 0; r < width; r++) {
            sums[r] = pbi_fma(pbi_splat(panel->coeffs[k * width + r]), harmonic, sums[r]);
        }
    }
    PBI_UNROLL
    for (int r = 0; r < width; r++) {
        *(pbi_vec *)(functions + function_at(panel, r)) = sums[r] * row_sign(panel, r);
    }
}

PBI_INLINE void permute(bool to_harmonics, side whole, int size, const double *in, double *out)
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

PBI_INLINE void multiply(bool to_harmonics, side panel, int n_rows, const double *in, double *out)
{
    for (int row = 0; row < n_rows; row += PBI_PANEL) {
        for (size_t at = 0; at < panel.stride; at += PBI_LANES) {
#define APPLY(n)                                                                                   \
    (to_harmonics ? spread(n, &panel, in + at, out + at) : collect(n, &panel, in + at, out + at))
            PBI_FOR_WIDTH(n_rows - row, APPLY)
#undef APPLY
        }
        if (n_rows - row > PBI_PANEL) {
            panel.coeffs += PBI_PANEL * panel.n_orders;
            panel.targets += PBI_PANEL;
        }
    }
}

PBI_INLINE void apply_blocks(bool to_harmonics, const pb_basis *basis, int l, size_t stride,
                             const double *in, double *out)
{
    const pbi_degree *degree = &basis->degrees[l];
    for (int b = 0; b < degree->n_blocks; b++) {
        const pbi_block *block = &degree->blocks[b];
        const pbi_order_family *family = &basis->families[block->family];
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            const side whole = {.coeffs = block->coeffs,
                                .targets = block->targets,
                                .family = family,
                                .trig = trig,
                                .first_order = trig == PBI_SIN && family->residue == 0,
                                .n_orders = block->n_orders,
                                .stride = stride,
                                .centre = (size_t)l * stride};
            if (block->coeffs == NULL) {
                permute(to_harmonics, whole, degree->size, in, out);
            } else if (block->acts_on[trig]) {
                multiply(to_harmonics, whole, block->n_rows, in, out);
            }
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
