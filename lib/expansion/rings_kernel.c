/*
 * The two stages of expansion/rings.h, with a northern ring in each lane. One complex FFT serves a
 * ring and its mirror image, as north + i·south.
 */
#include "expansion/legendre.h"
#include "expansion/rings.h"
#include "fourier/complex_vec.h"

enum {
    ORDERS_AHEAD = 6 /* their spectra lie too far apart for the processor to prefetch */
};

static pbi_legendre reserve_legendre(const pbi_rings *rings, const pbi_alm *alm, pbi_arena *arena)
{
    pbi_legendre legendre = {.alm = alm,
                             .n_vectors = rings->stride / PBI_LANES,
                             .sines = (const pbi_vec *)rings->sines,
                             .versines = (const pbi_vec *)rings->versines,
                             .ascends = true,
                             .row_stride = rings->stride / PBI_LANES,
                             .set_stride = pbi_spectra_size(rings, alm) / PBI_LANES};
    PBI_KERNEL(pbi_legendre_reserve)(&legendre, arena);
    return legendre;
}

static size_t order_scratch(const pbi_rings *rings, const pbi_alm *alm)
{
    pbi_arena arena = {0};
    reserve_legendre(rings, alm, &arena);
    return arena.used;
}

static void by_order(void *context, size_t task, void *scratch)
{
    const pbi_ring_transform *transform = context;
    const pbi_alm *alm = transform->alm;
    const size_t n_batches = pbi_ceil_div(alm->n_sets, PBI_TASK_SETS);
    const size_t first = task / n_batches * PBI_TASK_ORDERS;
    pbi_legendre legendre = reserve_legendre(transform->rings, alm, &(pbi_arena){.base = scratch});
    legendre.first_set = task % n_batches * PBI_TASK_SETS;
    legendre.n_sets = pbi_min(PBI_TASK_SETS, alm->n_sets - legendre.first_set);
    for (size_t i = first; i < pbi_min(first + PBI_TASK_ORDERS, alm->n_orders); i++) {
        pbi_vec *sums = (pbi_vec *)transform->spectra + legendre.first_set * legendre.set_stride +
                        i * 4 * legendre.row_stride;
        if (!transform->is_adjoint) {
            for (size_t set = 0; set < legendre.n_sets; set++) {
                memset(sums + set * legendre.set_stride, 0, 4 * legendre.row_stride * sizeof *sums);
            }
            PBI_KERNEL(pbi_legendre_synthesize)(&legendre, i, sums);
            continue;
        }
        const int lowest = pbi_first_degree(alm, alm->orders[i]);
        for (size_t set = 0; set < legendre.n_sets; set++) {
            memset(pbi_alm_at(alm, legendre.first_set + set, i, lowest), 0,
                   2 * (size_t)(alm->max_degree + 1 - lowest) * sizeof(double));
        }
        PBI_KERNEL(pbi_legendre_adjoint)(&legendre, i, sums);
    }
}

/* A vector of northern rings of one set. */
typedef struct ring_vector {
    const pbi_ring_transform *transform;
    size_t first;
    size_t counts[2]; /* of rings in the north and in the south, which lacks the equator */
    pbi_vec *spectra;
    double *values;
    pbi_complex_vec *data;
} ring_vector;

PBI_INLINE pbi_vec *order_sums(const ring_vector *now, size_t index)
{
    const size_t stride = now->transform->rings->stride / PBI_LANES;
    pbi_vec *sums = now->spectra + index * 4 * stride;
    PBI_UNROLL
    for (size_t row = 0; row < 4; row++) {
        PBI_PREFETCH((uintptr_t)sums + (4 * ORDERS_AHEAD + row) * stride * sizeof *sums,
                     PBI_TO_FIRST_LEVEL);
    }
    return sums;
}

PBI_INLINE double order_gain(const pbi_ring_transform *transform, size_t index)
{
    return transform->order_gains == NULL ? 1 : transform->order_gains[index];
}

/* In the south, P_l^m has the sign (-1)^(l+m). */
PBI_INLINE double southern_sign(int order)
{
    return order % 2 == 0 ? 1 : -1;
}

/* c cos mφ + s sin mφ has the coefficient (c ∓ is)/2 at the frequency ±m. */
static void spectra_to_frequencies(const ring_vector *now)
{
    const pbi_ring_transform *transform = now->transform;
    const pbi_fft *fft = &transform->rings->fft;
    const size_t stride = transform->rings->stride / PBI_LANES;
    memset(now->data, 0, fft->padded * sizeof *now->data);
    for (size_t i = 0; i < transform->alm->n_orders; i++) {
        const int m = transform->alm->orders[i];
        const pbi_vec *sums = order_sums(now, i);
        const double gain = order_gain(transform, i) * (m == 0 ? 1 : 0.5);
        pbi_vec north[2];
        pbi_vec south[2];
        PBI_UNROLL
        for (size_t trig = PBI_COS; trig <= PBI_SIN; trig++) {
            north[trig] = (sums[trig * stride] + sums[(2 + trig) * stride]) * gain;
            south[trig] =
                (sums[trig * stride] - sums[(2 + trig) * stride]) * (gain * southern_sign(m));
        }
        const size_t k = (unsigned)m / (unsigned)transform->fold;
        now->data[fft->places[k]] =
            (pbi_complex_vec){north[PBI_COS] + south[PBI_SIN], south[PBI_COS] - north[PBI_SIN]};
        now->data[fft->places[pbi_negative_frequency(k, fft->length)]] =
            (pbi_complex_vec){north[PBI_COS] - south[PBI_SIN], south[PBI_COS] + north[PBI_SIN]};
    }
}

static void frequencies_to_spectra(const ring_vector *now)
{
    const pbi_ring_transform *transform = now->transform;
    const size_t stride = transform->rings->stride / PBI_LANES;
    const pbi_vec weight = pbi_load(transform->rings->weights + now->first) / 2;
    for (size_t i = 0; i < transform->alm->n_orders; i++) {
        const int m = transform->alm->orders[i];
        const size_t k = (unsigned)m / (unsigned)transform->fold;
        const pbi_complex_vec up = now->data[k];
        const pbi_complex_vec down = now->data[pbi_negative_frequency(k, transform->rings->n_phi)];
        const pbi_vec north[2] = {up.re + down.re, up.im - down.im};
        const pbi_vec south[2] = {(up.im + down.im) * southern_sign(m),
                                  (down.re - up.re) * southern_sign(m)};
        const pbi_vec gain = weight * order_gain(transform, i);
        pbi_vec *sums = order_sums(now, i);
        PBI_UNROLL
        for (size_t trig = PBI_COS; trig <= PBI_SIN; trig++) {
            sums[trig * stride] = (north[trig] + south[trig]) * gain;
            sums[(2 + trig) * stride] = (north[trig] - south[trig]) * gain;
        }
    }
}

static void clear_padding(const ring_vector *now)
{
    const pbi_ring_transform *transform = now->transform;
    for (size_t row = 0; row < 4 * transform->alm->n_orders && transform->is_adjoint; row++) {
        now->spectra[row * (transform->rings->stride / PBI_LANES)] = pbi_splat(0);
    }
}

PBI_INLINE double *ring_values(const ring_vector *now, size_t is_south, size_t lane)
{
    const size_t ring = now->first + lane;
    return now->values + (is_south ? now->transform->rings->n_theta - 1 - ring : ring) *
                             now->transform->ring_stride;
}

/* Both directions take squares of lanes and azimuths, and then the azimuths that are left. */
static void store_rings(const ring_vector *now, size_t is_south)
{
    const size_t n_phi = now->transform->rings->n_phi;
    const pbi_vec *samples = (const pbi_vec *)now->data + is_south;
    const size_t count = now->counts[is_south];
    double *rings[PBI_LANES] = {0};
    for (size_t lane = 0; lane < count; lane++) {
        rings[lane] = ring_values(now, is_south, lane);
    }
    size_t k = 0;
    for (; k + PBI_LANES <= n_phi; k += PBI_LANES) {
        pbi_vec lanes[PBI_LANES];
        pbi_transpose_lanes(samples + 2 * k, 2, lanes);
        PBI_UNROLL
        for (size_t lane = 0; lane < PBI_LANES; lane++) {
            if (lane < count) {
                pbi_store(rings[lane] + k, lanes[lane]);
            }
        }
    }
    for (; k < n_phi; k++) {
        for (size_t lane = 0; lane < count; lane++) {
            rings[lane][k] = samples[2 * k][lane];
        }
    }
}

static void load_rings(const ring_vector *now, size_t is_south)
{
    const pbi_fft *fft = &now->transform->rings->fft;
    pbi_vec *samples = (pbi_vec *)now->data + is_south;
    const size_t count = now->counts[is_south];
    const double *rings[PBI_LANES] = {0};
    for (size_t lane = 0; lane < count; lane++) {
        rings[lane] = ring_values(now, is_south, lane);
    }
    size_t k = 0;
    for (; k + PBI_LANES <= fft->length; k += PBI_LANES) {
        pbi_vec lanes[PBI_LANES];
        pbi_vec azimuths[PBI_LANES];
        PBI_UNROLL
        for (size_t lane = 0; lane < PBI_LANES; lane++) {
            lanes[lane] = lane < count ? pbi_load(rings[lane] + k) : pbi_splat(0);
        }
        pbi_transpose_lanes(lanes, 1, azimuths);
        PBI_UNROLL
        for (size_t i = 0; i < PBI_LANES; i++) {
            samples[2 * fft->places[k + i]] = azimuths[i];
        }
    }
    for (; k < fft->length; k++) {
        for (size_t lane = 0; lane < PBI_LANES; lane++) {
            samples[2 * fft->places[k]][lane] = lane < count ? rings[lane][k] : 0;
        }
    }
}

PBI_INLINE size_t lanes_before(size_t first, size_t end)
{
    return first < end ? pbi_min(PBI_LANES, end - first) : 0;
}

static void by_ring(void *context, size_t task, void *scratch)
{
    const pbi_ring_transform *transform = context;
    const pbi_rings *rings = transform->rings;
    const size_t set = task / (rings->stride / PBI_LINE_DOUBLES);
    const size_t start = task % (rings->stride / PBI_LINE_DOUBLES) * PBI_LINE_DOUBLES;
    double *spectra = transform->spectra + set * pbi_spectra_size(rings, transform->alm);
    for (size_t first = start; first < start + PBI_LINE_DOUBLES; first += PBI_LANES) {
        const ring_vector now = {.transform = transform,
                                 .first = first,
                                 .counts = {lanes_before(first, rings->n_north),
                                            lanes_before(first, rings->n_theta / 2)},
                                 .spectra = (pbi_vec *)(spectra + first),
                                 .values = transform->values + set * transform->set_stride,
                                 .data = scratch};
        if (now.counts[0] == 0) {
            clear_padding(&now);
        } else if (transform->is_adjoint) {
            load_rings(&now, false);
            load_rings(&now, true);
            PBI_KERNEL(pbi_fft_run)(&rings->fft, now.data);
            frequencies_to_spectra(&now);
        } else {
            spectra_to_frequencies(&now);
            PBI_KERNEL(pbi_fft_run)(&rings->fft, now.data);
            store_rings(&now, false);
            store_rings(&now, true);
        }
    }
}

const pbi_ring_kernels PBI_KERNEL(pbi_ring_stages) = {order_scratch, by_order, by_ring};
