/*
 * The inner loops of expansion/legendre.h: a chunk of degrees, for a batch of up to four vectors of
 * latitudes. For kernel sources alone.
 *
 * One set in the equatorial form has its sums in registers beside the recurrence. Otherwise the
 * recurrence fills a table, which every set then reads from the first-level cache.
 *
 * In each function `width` is the batch's vectors, and `n_trigs` is pbi_trig_count(). Both are
 * constants once it is inlined.
 */
#ifndef PBI_LEGENDRE_BATCH_H
#define PBI_LEGENDRE_BATCH_H

#include "expansion/legendre.h"

#include <math.h>

enum {
    PBI_BATCH_VECTORS = 4,
    PBI_CHUNK_DEGREES = 64 /* so many steps leave a value with an exponent below 2^-128 */
};

/* The recurrence at one vector of latitudes. The true values are these times PBI_TINY^exponent. */
typedef struct pbi_latitudes {
    pbi_vec value; /* Q at the chunk's first degree */
    pbi_vec other; /* E in the polar form, and Q(l-1)/x in the equatorial one */
    pbi_vec exponent;
    bool is_extended;
    pbi_powers powers; /* sin^m θ */
} pbi_latitudes;

/* An even number of degrees. Entry i of each array leads from the degree first + i to the next. */
typedef struct pbi_chunk {
    _Alignas(PBI_CACHE_LINE) double gains[PBI_CHUNK_DEGREES]; /* (2l-1)·B */
    double carries[PBI_CHUNK_DEGREES];                        /* (l-m-1)·B, of E */
    double ratios[PBI_CHUNK_DEGREES];                         /* (l+m)·B, of Q */
    double scales[PBI_CHUNK_DEGREES];                         /* P/Q at the degree first + i */
    int order;
    int first;
    int count;
    int from; /* the alm has the degrees from first + from up to first + to */
    int to;
} pbi_chunk;

typedef pbi_vec pbi_legendre_table[PBI_CHUNK_DEGREES][PBI_BATCH_VECTORS];

/* A batch's part of one set's sums. */
typedef struct pbi_batch_sums {
    pbi_vec *sums;
    size_t vector_stride;
    size_t slot_stride;
    pbi_slots *factors;
    bool has_underflow; /* a lane with a factor of 0 may then have overflowed */
} pbi_batch_sums;

/* Q(m) over sin^m θ. */
PBI_INLINE double pbi_first_value(int m)
{
    return m == 0 ? M_2_SQRTPI / 4 : M_2_SQRTPI * M_SQRT1_2 / 2;
}

/* The vectors whose recurrence and slots all fit in registers. */
PBI_INLINE int pbi_fused_width(int n_trigs)
{
    return (int)pbi_min(PBI_BATCH_VECTORS, (size_t)(PBI_REGISTERS - 3) / (2 + 2 * (size_t)n_trigs));
}

PBI_INLINE pbi_vec *pbi_sum_at(pbi_batch_sums batch, int v, int slot)
{
    return batch.sums + v * batch.vector_stride + slot * batch.slot_stride;
}

/* What a slot starts from: 0, or for the adjoint the given sum times its factor. */
PBI_INLINE pbi_vec pbi_open_slot(bool is_adjoint, pbi_batch_sums batch, int v, int slot)
{
    if (!is_adjoint) {
        return pbi_splat(0);
    }
    return *pbi_sum_at(batch, v, slot) * batch.factors[v][slot];
}

/* Adds two slots, from `first` on, to their sums. */
PBI_INLINE void pbi_close_slots(int width, pbi_batch_sums batch, int first,
                                pbi_vec (*held)[PBI_BATCH_VECTORS])
{
    if (__builtin_expect(batch.has_underflow, false)) {
        PBI_UNROLL
        for (int i = 0; i < 2 * width; i++) {
            const pbi_vec factor = batch.factors[i / 2][first + i % 2];
            held[i % 2][i / 2] = pbi_zero_where(~pbi_less(0, pbi_abs(factor)), held[i % 2][i / 2]);
        }
    }
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        const pbi_vec *factors = batch.factors[v] + first;
        pbi_vec *sum = pbi_sum_at(batch, v, first);
        const pbi_vec with_first = pbi_fma(held[0][v], factors[0], *sum);
        if (batch.slot_stride == 0) {
            *sum = pbi_fma(held[1][v], factors[1], with_first);
        } else {
            sum[0] = with_first;
            sum[1] = pbi_fma(held[1][v], factors[1], sum[1]);
        }
    }
}

/* held += coeffs[at]·functions, or for the adjoint products[at] += Σ held·functions. */
PBI_INLINE void pbi_use_degree(bool is_adjoint, int width, const pbi_vec *functions, pbi_vec *held,
                               const double *coeffs, pbi_vec *products, size_t at)
{
    pbi_vec term = is_adjoint ? products[at] : pbi_splat(coeffs[at]);
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        if (is_adjoint) {
            term = pbi_fma(held[v], functions[v], term);
        } else {
            held[v] = pbi_fma(term, functions[v], held[v]);
        }
    }
    if (is_adjoint) {
        products[at] = term;
    }
}

PBI_INLINE void pbi_step_to_odd(int width, double gain, const pbi_vec *even, pbi_vec *odd)
{
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        odd[v] = pbi_fma(pbi_splat(gain), even[v], -odd[v]);
    }
}

PBI_INLINE void pbi_step_to_even(int width, double gain, const pbi_vec *cosine_squares,
                                 const pbi_vec *odd, pbi_vec *even)
{
    PBI_OPAQUE(cosine_squares); /* they stay in memory, since registers are short */
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        even[v] = pbi_fma(gain * cosine_squares[v], odd[v], -even[v]);
    }
}

PBI_INLINE void pbi_load_states(int width, const pbi_latitudes *at, pbi_vec *values,
                                pbi_vec *others)
{
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        values[v] = at[v].value;
        others[v] = at[v].other;
    }
}

PBI_INLINE void pbi_store_states(int width, const pbi_vec *values, const pbi_vec *others,
                                 pbi_latitudes *at)
{
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        at[v].value = values[v];
        at[v].other = others[v];
    }
}

/* The equatorial recurrence and one set's sums, in one loop. */
PBI_INLINE void pbi_run_fused(bool is_adjoint, int n_trigs, int width, const pbi_chunk *chunk,
                              const pbi_vec *cosine_squares, pbi_latitudes *at,
                              pbi_batch_sums batch, const double *coeffs, pbi_vec *products)
{
    pbi_vec even[PBI_BATCH_VECTORS];
    pbi_vec odd[PBI_BATCH_VECTORS];
    pbi_vec held[PBI_MOST_SLOTS][PBI_BATCH_VECTORS];
    pbi_load_states(width, at, even, odd);
    PBI_UNROLL
    for (int i = 0; i < 2 * n_trigs * width; i++) {
        held[i / width][i % width] = pbi_open_slot(is_adjoint, batch, i % width, i / width);
    }
    for (size_t i = 0, count = (size_t)chunk->count; i < count; i += 2) {
        pbi_step_to_odd(width, chunk->gains[i], even, odd);
        PBI_UNROLL
        for (int slot = 0; slot < n_trigs; slot++) {
            pbi_use_degree(is_adjoint, width, even, held[slot], coeffs, products,
                           i * n_trigs + slot);
        }
        pbi_step_to_even(width, chunk->gains[i + 1], cosine_squares, odd, even);
        PBI_UNROLL
        for (int slot = n_trigs; slot < 2 * n_trigs; slot++) {
            pbi_use_degree(is_adjoint, width, odd, held[slot], coeffs, products,
                           i * n_trigs + slot);
        }
    }
    pbi_store_states(width, even, odd, at);
    PBI_UNROLL
    for (int first = 0; first < 2 * n_trigs; first += 2) {
        if (!is_adjoint) {
            pbi_close_slots(width, batch, first, held + first);
        }
    }
}

PBI_INLINE void pbi_fill_equatorial(int width, const pbi_chunk *chunk,
                                    const pbi_vec *cosine_squares, pbi_latitudes *at,
                                    pbi_legendre_table table)
{
    pbi_vec even[PBI_BATCH_VECTORS];
    pbi_vec odd[PBI_BATCH_VECTORS];
    pbi_load_states(width, at, even, odd);
    for (size_t i = 0, count = (size_t)chunk->count; i < count; i += 2) {
        pbi_step_to_odd(width, chunk->gains[i], even, odd);
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            table[i][v] = even[v];
            table[i + 1][v] = odd[v];
        }
        pbi_step_to_even(width, chunk->gains[i + 1], cosine_squares, odd, even);
    }
    pbi_store_states(width, even, odd, at);
}

/* With `has_slopes`, the second table gets sin θ·dQ/dθ = (m - l·u) Q + (l - m) E. */
PBI_INLINE void pbi_fill_polar(bool has_slopes, int width, const pbi_chunk *chunk,
                               const pbi_vec *versines, pbi_latitudes *at,
                               pbi_legendre_table *tables)
{
    pbi_vec values[PBI_BATCH_VECTORS];
    pbi_vec differences[PBI_BATCH_VECTORS];
    pbi_load_states(width, at, values, differences);
    const double m = chunk->order;
    double l = chunk->first;
    for (size_t i = 0, count = (size_t)chunk->count; i < count; i++) {
        const double steps[3] = {chunk->gains[i], chunk->carries[i], chunk->ratios[i]};
        PBI_OPAQUE(versines);
        PBI_UNROLL
        for (int v = 0; v < width; v++) {
            const pbi_vec versine = versines[v];
            tables[0][i][v] = values[v];
            if (has_slopes) {
                tables[1][i][v] = pbi_fma(pbi_fma(pbi_splat(l), -versine, pbi_splat(m)), values[v],
                                          (l - m) * differences[v]);
            }
            differences[v] = pbi_fma(-(steps[0] * versine), values[v], steps[1] * differences[v]);
            values[v] = pbi_fma(pbi_splat(steps[2]), values[v], differences[v]);
        }
        l++;
    }
    pbi_store_states(width, values, differences, at);
}

/* One set's sums from a table, two slots at a time. */
PBI_INLINE void pbi_use_table(bool is_adjoint, int n_trigs, int width, size_t count,
                              pbi_legendre_table table, pbi_batch_sums batch, const double *coeffs,
                              pbi_vec *products)
{
    PBI_UNROLL
    for (int first = 0; first < 2 * n_trigs; first += 2) {
        pbi_vec held[2][PBI_BATCH_VECTORS];
        PBI_UNROLL
        for (int i = 0; i < 2 * width; i++) {
            held[i / width][i % width] =
                pbi_open_slot(is_adjoint, batch, i % width, first + i / width);
        }
        for (size_t i = 0; i < count; i += 2) {
            pbi_vec functions[PBI_BATCH_VECTORS];
            PBI_UNROLL
            for (int slot = first; slot < first + 2; slot++) {
                PBI_UNROLL
                for (int v = 0; v < width; v++) {
                    if (slot % n_trigs == 0) {
                        functions[v] = pbi_keep(table[i + slot / n_trigs][v]);
                    }
                }
                pbi_use_degree(is_adjoint, width, functions, held[slot - first], coeffs, products,
                               i * n_trigs + slot);
            }
        }
        if (!is_adjoint) {
            pbi_close_slots(width, batch, first, held);
        }
    }
}

#endif
