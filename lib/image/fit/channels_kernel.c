/*
 * The work on one image with vectors that run across the channels, the maps that a node holds:
 * interpolation from the asymmetric unit (asu.h), the derivatives by the corrections, and the
 * adjoint, which spreads the gradient. Also the products of the columns.
 *
 * A sample at k = ±R_g·k₀ is read at k₀, in the asymmetric unit, and multiplied by Γ(g). The sign -
 * conjugates it.
 */
#include "image/fit/floats.h"
#include "image/fit/slicing.h"

enum {
    TAPS = PBI_ASU_TAPS,
    ROWS = PBI_REGISTERS / 4, /* of a product that are summed at once */
    STRIP = 3                 /* the vectors of each such row */
};

typedef struct stencil {
    float *columns[TAPS];      /* [x]: the nodes, from the first one's on */
    const uint32_t (*rows)[4]; /* [z][y] */
    pbi_fvec weights[3][TAPS];
} stencil;

PBI_INLINE stencil stencil_at(size_t width, float *nodes, const pbi_sample_tile *tile, size_t at)
{
    stencil made = {.rows = tile->rows[at]};
    PBI_UNROLL
    for (size_t i = 0; i < TAPS; i++) {
        made.columns[i] = nodes + i * width;
        PBI_UNROLL
        for (size_t j = 0; j < TAPS; j++) {
            made.weights[i][j] = pbi_fsplat(tile->weights[i][j][at]);
        }
    }
    return made;
}

/*
 * The stencil for the vector that starts `offset` floats into each node. PBI_OPAQUE keeps the three
 * pointers in registers, so the 27 nodes take only one load of an index for each row.
 */
PBI_INLINE stencil moved(stencil at, size_t offset)
{
    PBI_UNROLL
    for (size_t x = 0; x < TAPS; x++) {
        at.columns[x] += offset;
        PBI_OPAQUE(at.columns[x]);
    }
    return at;
}

PBI_INLINE pbi_fvec weigh(const pbi_fvec weights[TAPS], const pbi_fvec values[TAPS])
{
    return pbi_ffma(weights[2], values[2], pbi_ffma(weights[1], values[1], weights[0] * values[0]));
}

PBI_INLINE void load_row(const stencil *at, int z, int y, pbi_fvec values[TAPS])
{
    PBI_UNROLL
    for (size_t x = 0; x < TAPS; x++) {
        values[x] = PBI_FVEC(at->columns[x] + at->rows[z][y]);
    }
}

PBI_INLINE pbi_fvec interpolate(stencil at)
{
    pbi_fvec planes[TAPS];
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        pbi_fvec rows[TAPS];
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            pbi_fvec values[TAPS];
            load_row(&at, z, y, values);
            rows[y] = weigh(at.weights[0], values);
        }
        planes[z] = weigh(at.weights[1], rows);
    }
    return weigh(at.weights[2], planes);
}

/* The vector at `offset` of Γ(element)·values, where Γ is stored as a band matrix (prepared.h). */
PBI_INLINE pbi_fvec represent(const pbi_prepared *prepared, size_t element, const float *values,
                              size_t offset)
{
    const size_t width = 2 * prepared->n_channels;
    const size_t count = 2 * prepared->reach + 1;
    const float *band = prepared->bands + element * count * width + offset;
    const float *from = values + offset - 2 * prepared->reach;
    pbi_fvec sums[2] = {PBI_FVEC(band) * PBI_FVEC(from), {0}};
    for (size_t i = 1; i < count; i += 2) {
        sums[1] = pbi_ffma(PBI_FVEC(band + i * width), PBI_FVEC(from + 2 * i), sums[1]);
        sums[0] = pbi_ffma(PBI_FVEC(band + (i + 1) * width), PBI_FVEC(from + 2 * i + 2), sums[0]);
    }
    return sums[0] + sums[1];
}

/* weight·filter for each part of a channel. The imaginary parts are negated if the sign is -1. */
PBI_INLINE pbi_fvec factor_of(const pbi_sample_tile *tile, size_t at, float weight)
{
    const pbi_ivec imaginary_signs = (pbi_ivec)pbi_fsplat_pair((const float[]){0.0F, -0.0F});
    const pbi_ivec flips = (pbi_ivec)pbi_fsplat(tile->sign[at]) & imaginary_signs;
    return (pbi_fvec)((pbi_ivec)pbi_fsplat(weight * tile->filter[at]) ^ flips);
}

/*
 * The product with Γ loads vectors that straddle those just stored, which would stall the
 * processor. So a whole tile is interpolated before any of it is multiplied. The padding at the end
 * of a row writes zeros over the next sample's N, which is filled in later.
 */
void PBI_KERNEL(pbi_interpolate_columns)(const pbi_slicing *work)
{
    const pbi_prepared prepared = *work->prepared; /* which the stores cannot alias */
    const size_t width = 2 * prepared.n_channels;
    const size_t row_width = 2 * work->n_columns;
    float *const node_values = work->node_values;
    float *row = work->columns + 2 * PBI_RESIDUAL;
    const pbi_fvec first_pair = {1, 1};
    for (const pbi_sample_tile *tile = work->tiles; tile < work->tiles + work->n_tiles; tile++) {
        for (size_t at = 0; at < PBI_TILE; at++) {
            const stencil near = stencil_at(width, prepared.nodes, tile, at);
            for (size_t offset = 0; offset < width; offset += PBI_FLOAT_LANES) {
                PBI_FVEC(node_values + at * width + offset) = interpolate(moved(near, offset));
            }
        }
        for (size_t at = 0; at < PBI_TILE; at++, row += row_width) {
            const pbi_fvec factor = factor_of(tile, at, 1);
            for (size_t offset = 0; offset < width; offset += PBI_FLOAT_LANES) {
                pbi_fvec slices = factor * represent(&prepared, (size_t)tile->element[at],
                                                     node_values + at * width, offset);
                if (offset == 0) {
                    const pbi_fvec image = {tile->image[0][at], tile->image[1][at]};
                    slices = pbi_fselect(first_pair != 0, image - slices, slices);
                }
                PBI_FVEC(row + offset) = slices;
            }
        }
    }
}

/* Interpolates one vector of channels: out is the derivatives by x, y and z, and then the value. */
PBI_INLINE void interpolate_slopes(stencil at, const pbi_fvec slopes[3][TAPS], pbi_fvec out[4])
{
    pbi_fvec planes[3][TAPS]; /* the value, and its derivatives by x and y */
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        pbi_fvec rows[2][TAPS];
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            pbi_fvec values[TAPS];
            load_row(&at, z, y, values);
            rows[0][y] = weigh(at.weights[0], values);
            rows[1][y] = weigh(slopes[0], values);
        }
        planes[0][z] = weigh(at.weights[1], rows[0]);
        planes[1][z] = weigh(at.weights[1], rows[1]);
        planes[2][z] = weigh(slopes[1], rows[0]);
    }
    out[0] = weigh(at.weights[2], planes[1]);
    out[1] = weigh(at.weights[2], planes[2]);
    out[2] = weigh(slopes[2], planes[0]);
    out[3] = weigh(at.weights[2], planes[0]);
}

/*
 * Prepares for the samples that the element g takes out of the asymmetric unit. Their amounts there
 * are Γ(g)⁻¹·amounts. Their derivatives by a turn come back by det R_g·R_g, since the axis of a
 * turn is an axial vector, and then by the Jacobian of the rotation vector.
 */
static void prepare_element(const pbi_slicing *work, size_t element, const float *amounts)
{
    const pbi_prepared *prepared = work->prepared;
    for (size_t offset = 0; offset < 2 * prepared->n_channels; offset += PBI_FLOAT_LANES) {
        PBI_FVEC(work->amounts + element * 2 * prepared->n_channels + offset) =
            represent(prepared, prepared->inverses[element], amounts, offset);
    }
    const double *r = prepared->model->setting->asu.rotations[element];
    const double determinant = r[0] * (r[4] * r[8] - r[5] * r[7]) -
                               r[1] * (r[3] * r[8] - r[5] * r[6]) +
                               r[2] * (r[3] * r[7] - r[4] * r[6]);
    for (int i = 0; i < 9; i++) {
        const double *column = work->jacobian + i / 3;
        work->turn_matrices[element][i] =
            (float)(determinant *
                    (column[0] * r[i % 3] + column[3] * r[3 + i % 3] + column[6] * r[6 + i % 3]));
    }
    work->is_ready[element] = true;
}

/*
 * Writes one sample's row of N. A turn by δ changes the transform V by δ·(∇V × k), and a shift by t
 * changes it by -2πi(k·t)V. The derivatives by the contrast and the damping use the mean alone,
 * which is in `first`. If they held the guess of z, those corrections could stand in for z itself.
 */
PBI_INLINE void write_derivatives(const pbi_fvec sums[4], pbi_fvec first,
                                  const float turn_matrix[9], const float k[2],
                                  const pbi_sample_tile *tile, size_t at, float *row)
{
    const float filter = tile->filter[at];
    const pbi_quad factor = {filter, filter * tile->sign[at], filter, filter * tile->sign[at]};
    pbi_quad parts[4];
    PBI_UNROLL
    for (int i = 0; i < 4; i++) {
        parts[i] = factor * pbi_fsum_pairs(sums[i]);
    }
    pbi_quad turns[3] = {{0}};
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3;
        const int last = (axis + 2) % 3;
        const pbi_quad cross =
            parts[next] * tile->place[last][at] - parts[last] * tile->place[next][at];
        PBI_UNROLL
        for (int i = 0; i < 3; i++) {
            turns[i] += turn_matrix[3 * i + axis] * cross;
        }
    }
    const pbi_quad value = parts[3];
    const pbi_quad ramp = (pbi_quad){value[1], -value[0], value[1], -value[0]} * (float)(2 * M_PI);
    const pbi_quad mean = factor * (pbi_quad){first[0], first[1], first[0], first[1]};
    const pbi_quad all[PB_CORRECTION_COUNT] = {
        turns[0], turns[1], turns[2], ramp * k[0], ramp * k[1], mean, -mean * tile->exponent[at]};
    PBI_UNROLL
    for (int i = 0; i < PB_CORRECTION_COUNT; i++) {
        memcpy(row + 2 * i, &all[i], 2 * sizeof(float));
    }
}

void PBI_KERNEL(pbi_differentiate)(const pbi_slicing *work, const float *amounts)
{
    const pbi_prepared prepared = *work->prepared;
    const pbi_setting *setting = prepared.model->setting;
    const size_t width = 2 * prepared.n_channels;
    /* Only the vectors with the mean or a strong map have an amount. */
    size_t active[(1 + PB_MAX_STATES) / PBI_LANES + 1] = {0};
    size_t n_active = 1;
    for (size_t i = 0; i < prepared.n_strong; i++) {
        const size_t offset = (1 + prepared.strong[i]) / PBI_LANES * PBI_FLOAT_LANES;
        if (offset != active[n_active - 1]) {
            active[n_active++] = offset;
        }
    }
    memset(work->is_ready, 0, setting->asu.order * sizeof *work->is_ready);

    for (size_t f = 0; f < work->n_tiles * PBI_TILE; f++) {
        const pbi_sample_tile *tile = &work->tiles[f / PBI_TILE];
        const size_t at = f % PBI_TILE;
        const size_t element = (size_t)tile->element[at];
        if (!work->is_ready[element]) {
            prepare_element(work, element, amounts);
        }
        const stencil near = stencil_at(width, prepared.nodes, tile, at);
        pbi_fvec slopes[3][TAPS];
        PBI_UNROLL
        for (int i = 0; i < 3 * TAPS; i++) {
            slopes[i / TAPS][i % TAPS] = pbi_fsplat(tile->slopes[i / TAPS][i % TAPS][at]);
        }
        pbi_fvec sums[4] = {{0}};
        pbi_fvec first = {0};
        for (size_t i = 0; i < n_active; i++) {
            pbi_fvec parts[4];
            interpolate_slopes(moved(near, active[i]), (const pbi_fvec(*)[TAPS])slopes, parts);
            first = i == 0 ? parts[3] : first;
            const pbi_fvec amount = PBI_FVEC(work->amounts + element * width + active[i]);
            PBI_UNROLL
            for (int part = 0; part < 4; part++) {
                sums[part] = pbi_ffma(amount, parts[part], sums[part]);
            }
        }
        const float k[2] = {setting->frequencies[0][f], setting->frequencies[1][f]};
        write_derivatives(sums, first, work->turn_matrices[element], k, tile, at,
                          work->columns + f * 2 * work->n_columns);
    }
}

PBI_INLINE void spread(stencil at, pbi_fvec value)
{
    PBI_UNROLL
    for (int z = 0; z < TAPS; z++) {
        const pbi_fvec plane = at.weights[2][z] * value;
        PBI_UNROLL
        for (int y = 0; y < TAPS; y++) {
            const pbi_fvec row = at.weights[1][y] * plane;
            const size_t start = at.rows[z][y];
            PBI_UNROLL
            for (size_t x = 0; x < TAPS; x++) {
                float *node = at.columns[x] + start;
                PBI_FVEC(node) = pbi_ffma(at.weights[0][x], row, PBI_FVEC(node));
            }
        }
    }
}

void PBI_KERNEL(pbi_spread_gradient)(const pbi_slicing *work, const float *amounts, float weight,
                                     float *nodes)
{
    const pbi_prepared prepared = *work->prepared;
    const size_t width = 2 * prepared.n_channels;
    const size_t row_width = 2 * work->n_columns;
    float *const node_values = work->node_values;
    const float *row = work->explained + 2 * PBI_RESIDUAL;
    for (const pbi_sample_tile *tile = work->tiles; tile < work->tiles + work->n_tiles; tile++) {
        for (size_t at = 0; at < PBI_TILE; at++, row += row_width) {
            const pbi_fvec factor = factor_of(tile, at, weight);
            const pbi_fvec rest = pbi_fsplat_pair(row);
            for (size_t offset = 0; offset < width; offset += PBI_FLOAT_LANES) {
                PBI_FVEC(node_values + at * width + offset) =
                    factor * pbi_ffma(rest, PBI_FVEC(amounts + offset), -PBI_FVEC(row + offset));
            }
        }
        for (size_t at = 0; at < PBI_TILE; at++) {
            const stencil near = stencil_at(width, nodes, tile, at);
            const size_t inverse = prepared.inverses[tile->element[at]];
            for (size_t offset = 0; offset < width; offset += PBI_FLOAT_LANES) {
                spread(moved(near, offset),
                       represent(&prepared, inverse, node_values + at * width, offset));
            }
        }
    }
}

PBI_INLINE void multiply_strip(const pbi_pair_product *product, size_t row, size_t offset,
                               int count)
{
    pbi_fvec sums[ROWS][STRIP];
    PBI_UNROLL
    for (int i = 0; i < ROWS; i++) {
        PBI_UNROLL
        for (int v = 0; v < count; v++) {
            sums[i][v] = (pbi_fvec){0};
        }
    }
    const size_t across = product->left_steps[0];
    const float *left = product->left + row * across;
    const float *right = product->right + offset;
    for (size_t k = product->inner; k > 0; k--) {
        PBI_UNROLL
        for (size_t i = 0; i < ROWS; i++) {
            const pbi_fvec pair = pbi_fsplat_pair(left + i * across);
            PBI_UNROLL
            for (int v = 0; v < count; v++) {
                sums[i][v] = pbi_ffma(pair, PBI_FVEC(right + v * PBI_FLOAT_LANES), sums[i][v]);
            }
        }
        left += product->left_steps[1];
        right += product->stride;
    }
    PBI_UNROLL
    for (size_t i = 0; i < ROWS; i++) {
        PBI_UNROLL
        for (int v = 0; v < count; v++) {
            PBI_FVEC(product->out + (row + i) * product->stride + offset + v * PBI_FLOAT_LANES) =
                sums[i][v];
        }
    }
}

void PBI_KERNEL(pbi_multiply_pairs)(const pbi_pair_product *product)
{
    for (size_t offset = 0, count; offset < product->width; offset += count * PBI_FLOAT_LANES) {
        /* Four vectors are quicker as two strips of two than as one of three and one of one. */
        const size_t left = (product->width - offset) / PBI_FLOAT_LANES;
        count = left == STRIP + 1 ? 2 : pbi_min(left, STRIP);
        for (size_t row = 0; row < product->rows; row += ROWS) {
            if (count == 3) {
                multiply_strip(product, row, offset, 3);
            } else if (count == 2) {
                multiply_strip(product, row, offset, 2);
            } else {
                multiply_strip(product, row, offset, 1);
            }
        }
    }
}
