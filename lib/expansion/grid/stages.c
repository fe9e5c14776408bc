#include "expansion/grid/stages.h"

#include "base/linalg.h"
#include "base/sizes.h"
#include "eval/order.h"
#include "expansion/columns.h"
#include "expansion/grid/mirror.h"

#include <string.h>

enum {
    BAND_DEGREES = 8,
    LEGENDRE_RINGS = 64 /* whose functions of one order are held at once */
};

static size_t spectrum_size(const pb_grid *grid)
{
    return grid->n_slots * grid->north_stride;
}

void pbi_chunk_reserve(pbi_chunk *chunk, pbi_arena *arena)
{
    const pb_grid *grid = chunk->grid;
    chunk->harmonics = pbi_arena_take(arena, 2 * chunk->n_sets, grid->n_lines * sizeof(double));
    chunk->spectra = pbi_arena_take(arena, 4 * chunk->n_sets, spectrum_size(grid) * sizeof(double));
}

/* The cosines and then the sines of all sets. */
static double *line_of(const pbi_chunk *chunk, size_t slot, int degree)
{
    const pb_grid *grid = chunk->grid;
    const size_t line = grid->first_line[slot] + (size_t)(degree - grid->orders[slot]);
    return chunk->harmonics + line * 2 * chunk->n_sets;
}

/* By degree: the blocks, and the turn to the frame. */

static size_t count_bands(const pbi_chunk *chunk)
{
    return (size_t)chunk->grid->basis->max_degree / BAND_DEGREES + 1;
}

static int band_top(const pbi_chunk *chunk, size_t band)
{
    return chunk->grid->basis->max_degree - (int)band * BAND_DEGREES;
}

/* A degree's lines lie far apart, so each fetches the one that the degree below will need. */
static double *visit_line(const pbi_chunk *chunk, size_t slot, int degree)
{
    double *line = line_of(chunk, slot, degree);
    if (degree > chunk->grid->orders[slot]) {
        const double *below = line_of(chunk, slot, degree - 1);
        for (size_t at = 0; at < 2 * chunk->n_sets; at += PBI_LINE_DOUBLES) {
            __builtin_prefetch(below + at, 0, 2);
        }
    }
    return line;
}

static void reserve_columns(const pbi_chunk *chunk, pbi_arena *arena, pbi_columns *columns)
{
    const pb_basis *basis = chunk->grid->basis;
    pbi_columns_reserve(columns, arena, basis, chunk->n_sets, basis->group->is_turned);
}

static void coeffs_to_harmonics(const pbi_chunk *chunk, size_t band, void *scratch)
{
    const pb_grid *grid = chunk->grid;
    const size_t bytes = chunk->n_sets * sizeof(double);
    const int top = band_top(chunk, band);
    pbi_columns columns;
    reserve_columns(chunk, &(pbi_arena){.base = scratch}, &columns);
    pbi_columns_aim(&columns, pbi_basis_frame(grid->basis), top);
    for (int degree = top; degree >= 0 && degree > top - BAND_DEGREES; degree--) {
        pbi_columns_load(&columns, degree, chunk->in);
        pbi_columns_turn(&columns, degree);
        for (size_t slot = 0; slot < grid->n_slots; slot++) {
            const int m = grid->orders[slot];
            if (m <= degree) {
                /* At m = 0 the sines get a copy of the cosines, which sin 0 then wipes out. */
                double *line = visit_line(chunk, slot, degree);
                memcpy(line, pbi_columns_order(&columns, degree, m), bytes);
                memcpy(line + chunk->n_sets, pbi_columns_order(&columns, degree, -m), bytes);
            }
        }
    }
}

static void harmonics_to_coeffs(const pbi_chunk *chunk, size_t band, void *scratch)
{
    const pb_grid *grid = chunk->grid;
    const size_t bytes = chunk->n_sets * sizeof(double);
    const int top = band_top(chunk, band);
    pbi_columns columns;
    reserve_columns(chunk, &(pbi_arena){.base = scratch}, &columns);
    pbi_columns_aim(&columns, pbi_quaternion_inverse(pbi_basis_frame(grid->basis)), top);
    pbi_columns_clear(&columns, top);
    for (int degree = top; degree >= 0 && degree > top - BAND_DEGREES; degree--) {
        for (size_t slot = 0; slot < grid->n_slots; slot++) {
            const int m = grid->orders[slot];
            if (m <= degree) {
                /* The cosines go last, to win at m = 0. */
                const double *line = visit_line(chunk, slot, degree);
                memcpy(pbi_columns_order(&columns, degree, -m), line + chunk->n_sets, bytes);
                memcpy(pbi_columns_order(&columns, degree, m), line, bytes);
            }
        }
        pbi_columns_turn(&columns, degree);
        pbi_columns_store(&columns, degree, chunk->out);
    }
}

/* By order: the Legendre transform. */

static size_t count_slots(const pbi_chunk *chunk)
{
    return chunk->grid->n_slots;
}

static void transform_order(const pbi_chunk *chunk, size_t slot, double *legendre, bool analyzes)
{
    const pb_grid *grid = chunk->grid;
    pbi_legendre_order_fn *const evaluate = PBI_PICK_KERNEL(pbi_legendre_order, grid->basis->isa);
    const int m = grid->orders[slot];
    const size_t n_degrees = (size_t)(grid->basis->max_degree - m) + 1;
    const size_t width = 2 * chunk->n_sets;
    const size_t spectrum = spectrum_size(grid);
    for (size_t first = 0; first < grid->n_north; first += LEGENDRE_RINGS) {
        const size_t n_rings = pbi_min(LEGENDRE_RINGS, grid->n_north - first);
        const size_t n_nodes = pbi_round_up(n_rings, PBI_LINE_DOUBLES);
        evaluate(grid->basis->recurrence, m, n_nodes, grid->sines + first, grid->versines + first,
                 legendre);
        for (size_t odd = 0; odd < 2; odd++) {
            const size_t n_lines = (n_degrees + 1 - odd) / 2;
            const double *functions = legendre + odd * n_nodes;
            double *lines = line_of(chunk, slot, m) + odd * width;
            double *spectra = chunk->spectra + odd * spectrum + slot * grid->north_stride + first;
            if (analyzes) {
                pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n_lines, width, n_rings, 1, functions,
                         2 * n_nodes, spectra, 2 * spectrum, first > 0, lines, 2 * width);
            } else {
                pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, width, n_nodes, n_lines, 1, lines, 2 * width,
                         functions, 2 * n_nodes, 0, spectra, 2 * spectrum);
            }
        }
    }
}

static void harmonics_to_spectra(const pbi_chunk *chunk, size_t slot, void *scratch)
{
    transform_order(chunk, slot, scratch, false);
}

static void spectra_to_harmonics(const pbi_chunk *chunk, size_t slot, void *scratch)
{
    transform_order(chunk, slot, scratch, true);
}

/* By ring: the Fourier transform, as products with the waves. */

/* Some northern rings of one set, with their mirror images. */
typedef struct belt {
    size_t set;
    size_t first;
    size_t n_rings;
} belt;

/* A narrow belt keeps its parts in cache. A wide one repays fetching waves that are not there. */
static size_t belt_width(const pb_grid *grid)
{
    return grid->n_slots * grid->azimuth_stride <= 1 << 15 ? 16 : 64;
}

static size_t count_belts(const pbi_chunk *chunk)
{
    return chunk->n_sets * pbi_ceil_div(chunk->grid->n_north, belt_width(chunk->grid));
}

static belt belt_of(const pbi_chunk *chunk, size_t step)
{
    const size_t width = belt_width(chunk->grid);
    const size_t per_set = pbi_ceil_div(chunk->grid->n_north, width);
    const size_t first = step % per_set * width;
    return (belt){step / per_set, first, pbi_min(width, chunk->grid->n_north - first)};
}

/* An odd number of cache lines, so that the eight parts do not compete for the same ones. */
static size_t part_stride(const pb_grid *grid)
{
    return pbi_min(belt_width(grid), grid->n_north) * grid->azimuth_stride | PBI_LINE_DOUBLES;
}

static void transform_belt(const pbi_chunk *chunk, belt rings, double *parts, bool analyzes)
{
    const pb_grid *grid = chunk->grid;
    const size_t stride = grid->azimuth_stride;
    for (size_t number = 0; number < 4 * grid->n_classes; number++) {
        const size_t kind = number / 2 % 2;
        const size_t slot = grid->class_start[number / 4];
        const size_t n_orders = grid->class_start[number / 4 + 1] - slot;
        const size_t spectrum = 2 * (kind * chunk->n_sets + rings.set) + number % 2;
        const double *waves = grid->waves + (kind * grid->n_slots + slot) * stride;
        double *spectra = chunk->spectra + spectrum * spectrum_size(grid) +
                          slot * grid->north_stride + rings.first;
        double *part = parts + number * part_stride(grid);
        if (analyzes) {
            pbi_gemm(PBI_AS_IS, PBI_TRANSPOSED, n_orders, rings.n_rings, grid->n_azimuths, 1, waves,
                     stride, part, stride, 0, spectra, grid->north_stride);
        } else {
            pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, rings.n_rings, stride, n_orders, 1, spectra,
                     grid->north_stride, waves, stride, 0, part, stride);
        }
    }
}

static void spectra_to_values(const pbi_chunk *chunk, size_t step, void *scratch)
{
    const pb_grid *grid = chunk->grid;
    pbi_unfold_rings_fn *const unfold = PBI_PICK_KERNEL(pbi_unfold_rings, grid->basis->isa);
    const belt rings = belt_of(chunk, step);
    double *parts = scratch;
    double *values = chunk->out + rings.set * grid->n_theta * grid->n_phi;
    transform_belt(chunk, rings, parts, false);
    for (size_t i = 0, ring = rings.first; i < rings.n_rings; i++, ring++) {
        unfold(grid->n_phi, parts + i * grid->azimuth_stride, part_stride(grid),
               values + ring * grid->n_phi, values + (grid->n_theta - 1 - ring) * grid->n_phi);
    }
}

static void values_to_spectra(const pbi_chunk *chunk, size_t step, void *scratch)
{
    const pb_grid *grid = chunk->grid;
    pbi_fold_rings_fn *const fold = PBI_PICK_KERNEL(pbi_fold_rings, grid->basis->isa);
    const belt rings = belt_of(chunk, step);
    double *parts = scratch;
    const double *values = chunk->in + rings.set * grid->n_theta * grid->n_phi;
    for (size_t i = 0, ring = rings.first; i < rings.n_rings; i++, ring++) {
        fold(grid->n_phi, values + ring * grid->n_phi,
             values + (grid->n_theta - 1 - ring) * grid->n_phi, grid->weights[ring],
             parts + i * grid->azimuth_stride, part_stride(grid));
    }
    transform_belt(chunk, rings, parts, true);
}

const pbi_stage pbi_synthesis_stages[PBI_STAGES] = {
    {count_bands, coeffs_to_harmonics},
    {count_slots, harmonics_to_spectra},
    {count_belts, spectra_to_values},
};

const pbi_stage pbi_analysis_stages[PBI_STAGES] = {
    {count_belts, values_to_spectra},
    {count_slots, spectra_to_harmonics},
    {count_bands, harmonics_to_coeffs},
};

size_t pbi_step_bytes(const pbi_chunk *chunk)
{
    pbi_arena arena = {0};
    pbi_columns columns;
    reserve_columns(chunk, &arena, &columns);
    const size_t legendre = ((size_t)chunk->grid->basis->max_degree + 1) * LEGENDRE_RINGS;
    const size_t parts = 4 * chunk->grid->n_classes * part_stride(chunk->grid);
    return pbi_max(arena.used, pbi_max(legendre, parts) * sizeof(double));
}
