/*
 * The stage of expansion/rings.h between the spectra and the values, with a ring in each lane. One
 * complex FFT serves two vectors of real rings, as its real and imaginary parts. Those are northern
 * rings and their mirror images. With a half turn both are northern, and the south is a copy.
 */
#include "expansion/rings.h"
#include "fourier/complex_vec.h"

enum {
    ORDERS_AHEAD = 8 /* their spectra lie too far apart for the processor to prefetch */
};

/* The rings of one FFT. */
typedef struct ring_pair {
    const pbi_ring_transform *transform;
    bool has_half_turn;
    size_t firsts[2]; /* the northern ring in lane 0, of the real part and of the imaginary */
    size_t counts[2]; /* of the lanes that have a ring */
    pbi_vec *spectra; /* four slots of order 0: those of one vector, or two each of two vectors */
    double *values;
    pbi_complex_vec *data;
    double *folded; /* work space for a vector of rings, and one more */
} ring_pair;

PBI_INLINE pbi_vec *order_slots(const ring_pair *now, size_t stride, size_t index)
{
    pbi_vec *slots = now->spectra + index * stride;
    PBI_UNROLL
    for (size_t byte = 0; byte < 4 * sizeof *slots; byte += PBI_CACHE_LINE) {
        PBI_PREFETCH((uintptr_t)slots + ORDERS_AHEAD * stride * sizeof *slots + byte,
                     PBI_TO_FIRST_LEVEL);
    }
    return slots;
}

PBI_INLINE double order_gain(const pbi_ring_transform *transform, size_t index)
{
    return transform->order_gains == NULL ? 1 : transform->order_gains[index];
}

/*
 * From an order's four slots to the two rings' coefficients [ring][cos, sin]. This is its own
 * transpose, so it serves the adjoint too. The degrees with odd l - m change sign in the south.
 */
PBI_INLINE void unfold_slots(const ring_pair *now, int m, const pbi_vec *in, pbi_vec *out)
{
    if (now->has_half_turn) {
        const int even_trig = pbi_only_trig(now->transform->alm, m, 0);
        PBI_UNROLL
        for (int i = 0; i < 4; i++) {
            out[i] = in[i ^ even_trig];
        }
        return;
    }
    PBI_UNROLL
    for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
        out[trig] = in[trig] + in[2 + trig];
        out[2 + trig] = in[trig] - in[2 + trig];
    }
}

/* c cos mφ + s sin mφ has the coefficient (c ∓ is)/2 at the frequency ±m. */
static void spectra_to_frequencies(const ring_pair *now)
{
    const pbi_ring_transform *transform = now->transform;
    const pbi_fft *fft = &transform->rings->fft;
    const size_t stride = pbi_order_stride(transform->rings, transform->alm) / PBI_LANES;
    memset(now->data, 0, fft->padded * sizeof *now->data);
    for (size_t i = 0; i < transform->alm->n_orders; i++) {
        const int m = transform->alm->orders[i];
        const double gain = order_gain(transform, i) * (m == 0 ? 1 : 0.5);
        pbi_vec both[4];
        unfold_slots(now, m, order_slots(now, stride, i), both);
        const pbi_vec *real = both;
        const pbi_vec *imaginary = both + 2;
        const size_t k = (unsigned)m / (unsigned)transform->fold;
        now->data[fft->places[k]] = (pbi_complex_vec){gain * (real[PBI_COS] + imaginary[PBI_SIN]),
                                                      gain * (imaginary[PBI_COS] - real[PBI_SIN])};
        now->data[fft->places[pbi_negative_frequency(k, fft->length)]] =
            (pbi_complex_vec){gain * (real[PBI_COS] - imaginary[PBI_SIN]),
                              gain * (imaginary[PBI_COS] + real[PBI_SIN])};
    }
}

static void frequencies_to_spectra(const ring_pair *now)
{
    const pbi_ring_transform *transform = now->transform;
    const size_t stride = pbi_order_stride(transform->rings, transform->alm) / PBI_LANES;
    const double *weights = transform->rings->weights;
    const pbi_vec halves[2] = {pbi_load(weights + now->firsts[0]) / 2,
                               pbi_load(weights + now->firsts[1]) / 2};
    for (size_t i = 0; i < transform->alm->n_orders; i++) {
        const int m = transform->alm->orders[i];
        const size_t k = (unsigned)m / (unsigned)transform->fold;
        const pbi_complex_vec up = now->data[k];
        const pbi_complex_vec down = now->data[pbi_negative_frequency(k, transform->rings->n_phi)];
        const pbi_vec gains[2] = {halves[0] * order_gain(transform, i),
                                  halves[1] * order_gain(transform, i)};
        const pbi_vec both[4] = {gains[0] * (up.re + down.re), gains[0] * (up.im - down.im),
                                 gains[1] * (up.im + down.im), gains[1] * (down.re - up.re)};
        unfold_slots(now, m, both, order_slots(now, stride, i));
    }
}

PBI_INLINE double *ring_values(const ring_pair *now, size_t ring, bool is_south)
{
    return now->values + (is_south ? now->transform->rings->n_theta - 1 - ring : ring) *
                             now->transform->ring_stride;
}

/* to[k] = from[j], plus added[k] if it `adds`, where the half turn takes the azimuth k to j. */
PBI_INLINE void copy_turned(bool adds, const ring_pair *now, const double *restrict from,
                            const double *added, double *to)
{
    const size_t n_phi = now->transform->rings->n_phi;
    const size_t last = now->transform->alm->half_turn == PBI_HALF_TURN_Y ? n_phi / 2 : 0;
    for (size_t k = 0; k <= last; k++) {
        to[k] = adds ? added[k] + from[last - k] : from[last - k];
    }
    for (size_t k = last + 1; k < n_phi; k++) {
        to[k] = adds ? added[k] + from[n_phi + last - k] : from[n_phi + last - k];
    }
}

PBI_INLINE void repeat_ring(const ring_pair *now, double *ring)
{
    const size_t n_phi = now->transform->rings->n_phi;
    for (size_t copy = 1; copy <= now->transform->repeats; copy++) {
        memcpy(ring + copy * n_phi, ring, n_phi * sizeof *ring);
    }
}

/* Returns the sum of a ring and its repeats: the ring itself if it has none, and else `sum`. */
PBI_INLINE const double *sum_repeats(const ring_pair *now, const double *ring, double *sum)
{
    const size_t n_phi = now->transform->rings->n_phi;
    const double *so_far = ring;
    for (size_t copy = 1; copy <= now->transform->repeats; copy++, so_far = sum) {
        for (size_t k = 0; k < n_phi; k++) {
            sum[k] = so_far[k] + ring[copy * n_phi + k];
        }
    }
    return so_far;
}

/* Both directions take squares of lanes and azimuths, and then the azimuths that are left. */
static void store_rings(const ring_pair *now, size_t part)
{
    const pbi_rings *grid = now->transform->rings;
    const size_t n_phi = grid->n_phi;
    const pbi_vec *samples = (const pbi_vec *)now->data + part;
    const size_t count = now->counts[part];
    double *rings[PBI_LANES] = {0};
    for (size_t lane = 0; lane < count; lane++) {
        rings[lane] = ring_values(now, now->firsts[part] + lane, part && !now->has_half_turn);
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
    for (size_t lane = 0; lane < count; lane++) {
        repeat_ring(now, rings[lane]);
        if (now->has_half_turn && now->firsts[part] + lane < grid->n_theta / 2) {
            double *south = ring_values(now, now->firsts[part] + lane, true);
            copy_turned(false, now, rings[lane], NULL, south);
            repeat_ring(now, south);
        }
    }
}

static void load_rings(const ring_pair *now, size_t part)
{
    const pbi_fft *fft = &now->transform->rings->fft;
    pbi_vec *samples = (pbi_vec *)now->data + part;
    const size_t count = now->counts[part];
    const double *rings[PBI_LANES] = {0};
    for (size_t lane = 0; lane < count; lane++) {
        const size_t ring = now->firsts[part] + lane;
        double *folded = now->folded + (lane + 1) * pbi_odd_stride(fft->length);
        rings[lane] = sum_repeats(now, ring_values(now, ring, part && !now->has_half_turn), folded);
        if (now->has_half_turn && ring < now->transform->rings->n_theta / 2) {
            const double *south = sum_repeats(now, ring_values(now, ring, true), now->folded);
            copy_turned(true, now, south, rings[lane], folded);
            rings[lane] = folded;
        }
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

void PBI_KERNEL(pbi_transform_rings)(void *context, size_t task, void *scratch)
{
    const pbi_ring_transform *transform = context;
    const pbi_rings *rings = transform->rings;
    const size_t set = task / (rings->stride / PBI_TASK_RINGS);
    const size_t start = task % (rings->stride / PBI_TASK_RINGS) * PBI_TASK_RINGS;
    const size_t n_slots = 2 * (size_t)pbi_trig_count(transform->alm);
    const bool has_half_turn = n_slots == 2;
    double *spectra = transform->spectra + set * pbi_spectra_size(rings, transform->alm);
    for (size_t first = start; first < pbi_min(start + PBI_TASK_RINGS, rings->n_north);
         first += 4 / n_slots * PBI_LANES) {
        const size_t second = has_half_turn ? first + PBI_LANES : first;
        const ring_pair now = {
            .transform = transform,
            .has_half_turn = has_half_turn,
            .firsts = {first, second},
            .counts = {lanes_before(first, rings->n_north),
                       lanes_before(second, has_half_turn ? rings->n_north : rings->n_theta / 2)},
            .spectra = (pbi_vec *)(spectra + first * n_slots),
            .values = transform->values + set * transform->set_stride,
            .data = scratch,
            .folded = (double *)((char *)scratch + pbi_fft_bytes(&rings->fft))};
        if (transform->is_adjoint) {
            load_rings(&now, 0);
            load_rings(&now, 1);
            PBI_KERNEL(pbi_fft_run)(&rings->fft, now.data);
            frequencies_to_spectra(&now);
        } else {
            spectra_to_frequencies(&now);
            PBI_KERNEL(pbi_fft_run)(&rings->fft, now.data);
            store_rings(&now, 0);
            store_rings(&now, 1);
        }
    }
}
