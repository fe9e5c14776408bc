/*
 * Runs the Legendre transform of one order a chunk of degrees at a time. For each chunk it forms
 * the recurrence's constants and the scaled coefficients once, and then visits all batches of
 * latitudes (legendre_batch.h).
 */
#include "eval/row_counts.h"
#include "expansion/legendre_batch.h"

enum {
    CHUNK_LENGTH = 2 * PBI_CHUNK_DEGREES /* of one set's coefficients */
};

/* A degree's cosine and sine. Left to itself, a compiler would shuffle them slowly. */
typedef double trig_pair __attribute__((vector_size(16), aligned(8), may_alias));

/*
 * A low degree needs only its own room, and two degrees more for padding. With more, glibc would
 * give the work space back to the system after each call, which doubles the time of a brief one.
 */
static int longest_chunk(const pbi_legendre *transform)
{
    const size_t needed = pbi_round_up((size_t)transform->alm->max_degree + 3, PBI_LINE_DOUBLES);
    return (int)pbi_min(needed, PBI_CHUNK_DEGREES);
}

/* Several sets take shorter chunks, so that their coefficients stay in the first-level cache. */
static int chunk_degrees(const pbi_legendre *transform)
{
    const bool is_short = transform->is_adjoint && transform->n_sets > 2;
    return (int)pbi_min((size_t)longest_chunk(transform), PBI_CHUNK_DEGREES >> is_short);
}

/* From one set's coefficients or products to the next's, in an odd number of cache lines. */
static size_t set_length(const pbi_legendre *transform)
{
    return pbi_odd_stride((size_t)pbi_trig_count(transform->alm) * chunk_degrees(transform));
}

void PBI_KERNEL(pbi_legendre_reserve)(pbi_legendre *transform, pbi_arena *arena)
{
    const size_t length = transform->n_sets * pbi_odd_stride(2 * (size_t)longest_chunk(transform));
    transform->order = 0;
    transform->latitudes = pbi_arena_take(arena, transform->n_vectors, sizeof(pbi_latitudes));
    transform->coeffs = pbi_arena_take(arena, length, sizeof(double));
    transform->products = pbi_arena_take(arena, length, sizeof(pbi_vec));
    for (size_t v = 0; v < transform->n_vectors && arena->base != NULL; v++) {
        transform->latitudes[v].powers = pbi_first_powers();
    }
}

static void start_order(pbi_legendre *transform, int m)
{
    pbi_latitudes *first = transform->latitudes + transform->first_vector;
    const pbi_latitudes *end = transform->latitudes + transform->n_vectors;
    for (int order = transform->order; order < m; order++) {
        const pbi_vec *sine = transform->sines + transform->first_vector;
        for (pbi_latitudes *at = first; at < end; at++) {
            pbi_multiply_mantissa(&at->powers, *sine++);
        }
    }
    transform->order = m;
    const double start = pbi_first_value(m);
    for (pbi_latitudes *at = first; at < end; at++) {
        at->value = at->powers.mantissa * start;
        at->other = pbi_splat(0);
        at->exponent = at->powers.exponent;
        at->is_extended = at->powers.is_extended;
    }
}

static void fill_chunk(const pbi_legendre *transform, pbi_chunk *restrict chunk)
{
    const pbi_recurrence *tables = pbi_recurrence_of(transform->alm->basis);
    const int m = chunk->order;
    const int first = chunk->first;
    const int count = chunk->count;
    const double *below = tables->wallis + (first - m);
    const double *above = tables->wallis + (first + m);
    for (int i = 0; i < count; i++) {
        chunk->gains[i] = (2 * (first + i) + 1) * (below[i] * above[i]);
    }
    for (int i = 0; i < count && transform->first_vector < transform->n_polar; i++) {
        chunk->carries[i] = (first + i - m) * (below[i] * above[i]);
        chunk->ratios[i] = (first + i + m + 1) * (below[i] * above[i]);
    }
    below = tables->wallis_roots + (first - m);
    above = tables->wallis_roots + (first + m);
    const double *roots = tables->degree_roots + first;
    for (int i = chunk->from; i < chunk->to; i++) {
        chunk->scales[i] = roots[i] * (below[i] * above[i]);
    }
}

static void scale_coeffs(const pbi_legendre *transform, const pbi_chunk *chunk, size_t index,
                         size_t set)
{
    const pbi_alm *alm = transform->alm;
    const ptrdiff_t n_trigs = pbi_trig_count(alm);
    const double *pairs =
        pbi_alm_at(alm, transform->first_set + set, index, chunk->first + chunk->from);
    double *restrict out = transform->coeffs + set * set_length(transform);
    for (ptrdiff_t i = 0; i < chunk->from * n_trigs; i++) {
        out[i] = 0;
    }
    if (n_trigs == 1) {
        for (ptrdiff_t i = chunk->from; i < chunk->to; i++, pairs += 2) {
            out[i] = chunk->scales[i] * (pairs[PBI_COS] + pairs[PBI_SIN]);
        }
    } else {
        for (ptrdiff_t i = chunk->from; i < chunk->to; i++, pairs += 2) {
            ((trig_pair *)out)[i] = chunk->scales[i] * *(const trig_pair *)pairs;
        }
    }
    /* The chunk may end one degree past the last. */
    out[chunk->to * n_trigs] = out[chunk->to * n_trigs + 1] = 0;
}

/* Sums the lanes of one set's products, and adds them to the alm. */
static void collect_products(const pbi_legendre *transform, const pbi_chunk *chunk, size_t index,
                             size_t set)
{
    const pbi_alm *alm = transform->alm;
    const ptrdiff_t n_trigs = pbi_trig_count(alm);
    const pbi_vec *products = transform->products + set * set_length(transform);
    double totals[CHUNK_LENGTH];
    for (ptrdiff_t at = 0; at < chunk->to * n_trigs; at += PBI_LANES) {
        pbi_vec lanes[PBI_LANES];
        pbi_transpose_lanes(products + at, 1, lanes);
        PBI_UNROLL
        for (int i = PBI_LANES - 1; i > 0; i--) {
            lanes[(i - 1) / 2] += lanes[i];
        }
        pbi_store(totals + at, lanes[0]);
    }
    double *restrict pairs =
        pbi_alm_at(alm, transform->first_set + set, index, chunk->first + chunk->from);
    if (n_trigs == 1) {
        const int even_trig = pbi_only_trig(alm, chunk->order, 0);
        for (ptrdiff_t i = chunk->from; i < chunk->to; i++, pairs += 2) {
            pairs[(i + even_trig) % 2] += chunk->scales[i] * totals[i];
        }
        return;
    }
    for (ptrdiff_t i = chunk->from; i < chunk->to; i++, pairs += 2) {
        *(trig_pair *)pairs += chunk->scales[i] * ((const trig_pair *)totals)[i];
    }
}

/* A batch of latitudes in one chunk. */
typedef struct batch {
    const pbi_legendre *transform;
    const pbi_chunk *chunk;
    bool has_coeffs; /* false while the chunk lies below the alm's degrees */
    size_t first;
    pbi_vec *sums;
} batch;

/* Lanes with an exponent above 0 are negligible, so their factors become 0, in `masked`. */
PBI_INLINE pbi_batch_sums sums_of(int width, const batch *now, pbi_slots *factors,
                                  pbi_slots *masked)
{
    const pbi_legendre *transform = now->transform;
    const pbi_latitudes *at = transform->latitudes + now->first;
    pbi_batch_sums sums = {now->sums + now->first * transform->vector_stride,
                           transform->vector_stride, transform->slot_stride, factors + now->first,
                           false};
    PBI_UNROLL
    for (int v = 0; v < width; v++) {
        sums.has_underflow |= at[v].is_extended;
    }
    if (__builtin_expect(sums.has_underflow, false)) {
        for (int v = 0; v < width; v++) {
            for (int slot = 0; slot < 2 * pbi_trig_count(transform->alm); slot++) {
                masked[v][slot] =
                    pbi_zero_where(pbi_less(0, at[v].exponent), sums.factors[v][slot]);
            }
        }
        sums.factors = masked;
    }
    return sums;
}

PBI_INLINE void run_fused(bool is_adjoint, int n_trigs, int width, const batch *now)
{
    const pbi_legendre *transform = now->transform;
    pbi_slots masked[PBI_BATCH_VECTORS];
    pbi_run_fused(is_adjoint, n_trigs, width, now->chunk, transform->cosine_squares + now->first,
                  transform->latitudes + now->first,
                  sums_of(width, now, transform->factors, masked), transform->coeffs,
                  transform->products);
}

PBI_INLINE void run_by_table(bool is_adjoint, int n_trigs, int width, const batch *now)
{
    const pbi_legendre *transform = now->transform;
    pbi_latitudes *at = transform->latitudes + now->first;
    const bool has_slopes = !is_adjoint && transform->slope_factors != NULL;
    pbi_legendre_table tables[2];
    if (now->first >= transform->n_polar) {
        pbi_fill_equatorial(width, now->chunk, transform->cosine_squares + now->first, at,
                            tables[0]);
    } else if (has_slopes) {
        pbi_fill_polar(true, width, now->chunk, transform->versines + now->first, at, tables);
    } else {
        pbi_fill_polar(false, width, now->chunk, transform->versines + now->first, at, tables);
    }
    const size_t length = set_length(transform);
    for (int which = 0; which <= has_slopes && now->has_coeffs; which++) {
        pbi_slots masked[PBI_BATCH_VECTORS];
        pbi_batch_sums sums =
            sums_of(width, now, which ? transform->slope_factors : transform->factors, masked);
        pbi_vec *first_sum = sums.sums + which * transform->slope_offset;
        for (size_t set = 0; set < transform->n_sets; set++) {
            sums.sums = first_sum + set * transform->set_stride;
            pbi_use_table(is_adjoint, n_trigs, width, (size_t)now->chunk->count, tables[which],
                          sums, transform->coeffs + set * length,
                          transform->products + set * length);
        }
    }
}

/* The next batch's vectors. A lone one would wait on its own latency, so two batches share. */
PBI_INLINE int next_width(size_t left, int most)
{
    return (int)(left == (size_t)most + 1 ? (left + 1) / 2 : pbi_min(left, (size_t)most));
}

PBI_INLINE void visit_batches(bool is_adjoint, int n_trigs, batch now)
{
    const pbi_legendre *transform = now.transform;
    const size_t first_fused =
        transform->n_sets == 1 && now.has_coeffs ? transform->n_polar : transform->n_vectors;
    now.first = transform->first_vector;
    while (now.first < first_fused) {
        const size_t end = now.first < transform->n_polar ? transform->n_polar : first_fused;
        const int width = next_width(end - now.first, PBI_BATCH_VECTORS);
#define RUN(n) run_by_table(is_adjoint, n_trigs, n, &now)
        PBI_FOR_COUNT(width, 1, PBI_BATCH_VECTORS, RUN)
#undef RUN
        now.first += (size_t)width;
    }
    const int most = pbi_fused_width(n_trigs);
    while (now.first < transform->n_vectors) {
        const int width = next_width(transform->n_vectors - now.first, most);
#define RUN(n) run_fused(is_adjoint, n_trigs, n, &now)
        PBI_FOR_COUNT(width, 1, most, RUN)
#undef RUN
        now.first += (size_t)width;
    }
}

static __attribute__((noinline)) void run_chunk(batch now)
{
    const bool is_adjoint = now.transform->is_adjoint;
    if (pbi_trig_count(now.transform->alm) == 2) {
        is_adjoint ? visit_batches(true, 2, now) : visit_batches(false, 2, now);
    } else {
        is_adjoint ? visit_batches(true, 1, now) : visit_batches(false, 1, now);
    }
}

/* Lowers the exponent of the values that have grown. No start value reaches the threshold. */
static void rescale(const pbi_legendre *transform)
{
    for (size_t v = transform->first_vector; v < transform->n_vectors; v++) {
        pbi_latitudes *at = &transform->latitudes[v];
        if (at->is_extended) {
            const pbi_mask grown = pbi_less(0, at->exponent) & pbi_less(16, pbi_abs(at->value));
            const pbi_vec factor = pbi_select(grown, pbi_splat(PBI_TINY), pbi_splat(1));
            at->value *= factor;
            at->other *= factor;
            at->exponent -= pbi_zero_where(~grown, pbi_splat(1));
            at->is_extended = pbi_any(pbi_less(0, at->exponent));
        }
    }
}

void PBI_KERNEL(pbi_legendre_run)(pbi_legendre *transform, size_t index, pbi_vec *sums)
{
    const pbi_alm *alm = transform->alm;
    pbi_chunk chunk;
    chunk.order = alm->orders[index];
    const int lowest = pbi_first_degree(alm, chunk.order);
    start_order(transform, chunk.order);
    for (chunk.first = chunk.order; chunk.first <= alm->max_degree; chunk.first += chunk.count) {
        const int left = (alm->max_degree + 2 - chunk.first) / 2 * 2;
        chunk.count = left < chunk_degrees(transform) ? left : chunk_degrees(transform);
        chunk.from = lowest > chunk.first ? lowest - chunk.first : 0;
        chunk.to = chunk.count - (chunk.first + chunk.count > alm->max_degree + 1);
        const bool has_coeffs = chunk.from < chunk.to;
        fill_chunk(transform, &chunk);
        for (size_t set = 0; set < transform->n_sets && has_coeffs; set++) {
            if (transform->is_adjoint) {
                const size_t length = (size_t)chunk.count * pbi_trig_count(alm);
                memset(transform->products + set * set_length(transform), 0,
                       pbi_round_up(length, PBI_LANES) * sizeof(pbi_vec));
            } else {
                scale_coeffs(transform, &chunk, index, set);
            }
        }
        run_chunk((batch){transform, &chunk, has_coeffs, .sums = sums});
        for (size_t set = 0; set < transform->n_sets && has_coeffs && transform->is_adjoint;
             set++) {
            collect_products(transform, &chunk, index, set);
        }
        if (chunk.count < left) {
            rescale(transform);
        }
    }
}
