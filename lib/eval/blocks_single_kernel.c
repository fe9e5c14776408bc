/* The blocks applied to one set, with a row of a block in each lane. Memory limits their speed. */
#include "base/simd.h"
#include "eval/blocks.h"

enum {
    VECTORS = PBI_STRIP_ROWS / PBI_LANES,
    AT_ONCE = 4 / VECTORS, /* whole strips, which share what they load of the set */
    LEAST_LEAD = 64 * PBI_CACHE_LINE
};

typedef union strip_rows {
    pbi_vec vectors[VECTORS];
    double lanes[PBI_STRIP_ROWS];
} strip_rows;

/* Where the cosine or the sine of a residue class's order k lies, from order 0, and its sign. */
static inline double *harmonic_at(double *centre, const pbi_residue_class *residue_class, int trig,
                                  int k)
{
    return trig == PBI_COS ? centre + residue_class->orders[k] : centre - residue_class->orders[k];
}

static inline double order_sign(const pbi_residue_class *residue_class, int trig, int k)
{
    return trig == PBI_COS ? 1 : residue_class->orders[k] == 0 ? 0 : residue_class->sine_sign[k];
}

/* Some strips of a block, on their way to or from the harmonics. */
typedef struct strips {
    strip_rows rows[AT_ONCE][2];
    const double *entries;
    pbi_vec (*sums)[2];     /* to harmonics: of each order, before the sum over lanes */
    double (*harmonics)[2]; /* from harmonics */
    int n_orders;
} strips;

PBI_INLINE void multiply(bool to_harmonics, int count, int width, strips *now)
{
    static const double row_numbers[PBI_STRIP_ROWS] = {0, 1, 2, 3, 4, 5, 6, 7};
    const size_t strip_size = (size_t)now->n_orders * PBI_STRIP_ROWS;
    uintptr_t ahead =
        (uintptr_t)now->entries + pbi_max(AT_ONCE * strip_size * sizeof(double), LEAST_LEAD);
    pbi_vec rows[AT_ONCE][VECTORS][2];
    PBI_UNROLL
    for (int i = 0; i < count * VECTORS * 2; i++) {
        rows[i / 2 / VECTORS][i / 2 % VECTORS][i % 2] =
            to_harmonics ? now->rows[i / 2 / VECTORS][i % 2].vectors[i / 2 % VECTORS]
                         : pbi_splat(0);
    }
    const double *entries = now->entries;
    pbi_vec(*sums)[2] = now->sums;
    for (int k = 0, n_orders = now->n_orders; k < n_orders; k++, entries += width) {
        pbi_vec pair[2];
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            pair[trig] = to_harmonics ? sums[k][trig] : pbi_splat(now->harmonics[k][trig]);
        }
        PBI_UNROLL
        for (int i = 0; i < count * VECTORS; i++) {
            const int v = i % VECTORS;
            pbi_vec entry = pbi_keep(pbi_load(entries + i / VECTORS * strip_size + v * PBI_LANES));
            if (count == 1) {
                /* A narrow strip has other numbers in its spare lanes. */
                const pbi_mask in_strip =
                    pbi_less(pbi_load(row_numbers + v * PBI_LANES), (double)width);
                entry = pbi_zero_where(~in_strip, entry);
            }
            if (v == 0) {
                PBI_PREFETCH(ahead + (size_t)(i / VECTORS) * PBI_CACHE_LINE, PBI_TO_SECOND_LEVEL);
            }
            PBI_UNROLL
            for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
                pbi_vec *row = &rows[i / VECTORS][v][trig];
                pbi_add_product(false, entry, to_harmonics ? *row : pair[trig],
                                to_harmonics ? &pair[trig] : row);
            }
        }
        ahead += (size_t)count * PBI_CACHE_LINE;
        if (to_harmonics) {
            sums[k][PBI_COS] = pair[PBI_COS];
            sums[k][PBI_SIN] = pair[PBI_SIN];
        }
    }
    PBI_UNROLL
    for (int i = 0; i < count * VECTORS * 2; i++) {
        now->rows[i / 2 / VECTORS][i % 2].vectors[i / 2 % VECTORS] =
            rows[i / 2 / VECTORS][i / 2 % VECTORS][i % 2];
    }
}

/* Between the functions and `count` of the block's rows. */
PBI_INLINE void copy_rows(bool to_harmonics, const pbi_block *block, int first, int count,
                          double *functions, strips *now)
{
    for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
        for (int r = 0; r < count && block->acts_on[trig]; r++) {
            const pbi_target *target = &block->targets[first + r];
            double *row = &now->rows[r / PBI_STRIP_ROWS][trig].lanes[r % PBI_STRIP_ROWS];
            if (to_harmonics) {
                *row = functions[target->index[trig]] * pbi_target_sign(target, trig);
            } else {
                functions[target->index[trig]] = *row * pbi_target_sign(target, trig);
            }
        }
    }
}

PBI_INLINE void apply_block(bool to_harmonics, const pbi_block *block,
                            const pbi_residue_class *residue_class, double *functions,
                            double *centre, void *work)
{
    strips now = {.n_orders = block->n_orders, .sums = work, .harmonics = work};
    for (int k = 0; k < block->n_orders; k++) {
        PBI_UNROLL
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            if (to_harmonics) {
                now.sums[k][trig] = pbi_splat(0);
            } else {
                now.harmonics[k][trig] = order_sign(residue_class, trig, k) *
                                         *harmonic_at(centre, residue_class, trig, k);
            }
        }
    }
    for (int first = 0, count = 0; first < block->n_rows; first += count) {
        const bool together = AT_ONCE > 1 && block->n_rows - first >= AT_ONCE * PBI_STRIP_ROWS;
        count = together ? AT_ONCE * PBI_STRIP_ROWS : pbi_strip_rows(block->n_rows, first);
        now.entries = pbi_row_of(block, first).coeffs;
        if (to_harmonics) {
            copy_rows(true, block, first, count, functions, &now);
        }
        if (together) {
            multiply(to_harmonics, AT_ONCE, PBI_STRIP_ROWS, &now);
        } else {
            multiply(to_harmonics, 1, count, &now);
        }
        if (!to_harmonics) {
            copy_rows(false, block, first, count, functions, &now);
        }
    }
    for (int k = 0; k < block->n_orders && to_harmonics; k++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            *harmonic_at(centre, residue_class, trig, k) +=
                order_sign(residue_class, trig, k) * pbi_sum_lanes(now.sums[k][trig]);
        }
    }
}

/*
 * In Cn and Dn, each function is one harmonic with a sign. The harmonics that the basis lacks point
 * to the spare entry past the functions, and so does the sine of order 0.
 */
PBI_INLINE void permute(bool to_harmonics, const pbi_block *block,
                        const pbi_residue_class *residue_class, int size, double *functions,
                        double *centre)
{
    const pbi_target *targets = block->targets;
    const int *orders = residue_class->orders;
    const double *sine_sign = residue_class->sine_sign;
    functions[size] = 0;
    for (int k = 0, count = block->n_orders; k < count; k++) {
        const pbi_target target = targets[k];
        const ptrdiff_t m = orders[k];
        const double signs[2] = {pbi_target_sign(&target, PBI_COS),
                                 pbi_target_sign(&target, PBI_SIN) * sine_sign[k]};
        if (to_harmonics) {
            centre[-m] = signs[PBI_SIN] * functions[target.index[PBI_SIN]];
            centre[m] = signs[PBI_COS] * functions[target.index[PBI_COS]];
        } else {
            functions[target.index[PBI_SIN]] = signs[PBI_SIN] * centre[-m];
            functions[target.index[PBI_COS]] = signs[PBI_COS] * centre[m];
        }
    }
}

void PBI_KERNEL(pbi_blocks_single)(const pb_basis *basis, int l, bool to_harmonics,
                                   double *functions, double *harmonics, void *work)
{
    const pbi_degree *degree = &basis->degrees[l];
    if (to_harmonics) {
        memset(harmonics, 0, (2 * (size_t)l + 1) * sizeof *harmonics);
    }
    for (const pbi_block *block = degree->blocks; block < degree->blocks + degree->n_blocks;
         block++) {
        const pbi_residue_class *residue_class = &basis->residue_classes[block->residue_class];
        if (block->coeffs == NULL && to_harmonics) {
            permute(true, block, residue_class, degree->size, functions, harmonics + l);
        } else if (block->coeffs == NULL) {
            permute(false, block, residue_class, degree->size, functions, harmonics + l);
        } else if (to_harmonics) {
            apply_block(true, block, residue_class, functions, harmonics + l, work);
        } else {
            apply_block(false, block, residue_class, functions, harmonics + l, work);
        }
    }
}
