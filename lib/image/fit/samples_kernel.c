/*
 * The work on one image with vectors that run across its samples: where each lies in the asymmetric
 * unit (asu.h), its whitening, and the sums for the noise and the outlier classes.
 */
#include "image/fit/floats.h"
#include "image/fit/slicing.h"
#include "image/fit/sums.h"

/* Runs over the vectors of samples: `at` in `tile`, and `f` among the frequencies. */
/* NOLINTBEGIN(bugprone-macro-parentheses): it declares two of its arguments */
#define FOR_VECTORS(work, tile, at, f)                                                             \
    for (size_t f = 0, at = 0; f < (work)->n_tiles * PBI_TILE;                                     \
         f += PBI_FLOAT_LANES, at = f % PBI_TILE, (tile) = (work)->tiles + f / PBI_TILE)
/* NOLINTEND(bugprone-macro-parentheses) */

static void copy_in(const pbi_slicing *work, const float *filters, const float *image)
{
    const size_t count = work->prepared->model->setting->n_frequencies;
    for (size_t first = 0; first < count; first += PBI_TILE) {
        pbi_sample_tile *tile = &work->tiles[first / PBI_TILE];
        float pairs[PBI_TILE][2] = {{0}};
        const size_t filled = pbi_min(count - first, PBI_TILE);
        memcpy(pairs, image + 2 * first, filled * sizeof *pairs);
        for (size_t i = 0; i < PBI_TILE; i++) {
            tile->image[0][i] = pairs[i][0];
            tile->image[1][i] = pairs[i][1];
            tile->given_filter[i] = i < filled ? 1.0F : 0.0F;
        }
        if (filters != NULL) {
            memcpy(tile->given_filter, filters + first, filled * sizeof *filters);
        }
    }
}

/*
 * One element's copy of the asymmetric unit, as an image sees it. For the image's frequency k,
 * k·centre is the product with that copy's centre, and k·axes is the point in the unit itself.
 */
typedef struct domain {
    float centre[2];
    float axes[2][3];
} domain;

static void list_domains(const pbi_slicing *work, domain *domains)
{
    const pbi_asu *asu = &work->prepared->model->setting->asu;
    for (size_t g = 0; g < asu->order; g++) {
        const double *turn = asu->rotations[g];
        for (int i = 0; i < 2; i++) {
            const double axis[3] = {work->axes[i][0], work->axes[i][1], work->axes[i][2]};
            domains[g].centre[i] = (float)pbi_inner(axis, asu->centres[g], 3);
            for (int j = 0; j < 3; j++) {
                domains[g].axes[i][j] =
                    (float)(axis[0] * turn[j] + axis[1] * turn[3 + j] + axis[2] * turn[6 + j]);
            }
        }
    }
}

/*
 * Folds samples into the asymmetric unit. A sample lies in the copy whose centre, or minus that,
 * has the largest product with it.
 */
PBI_INLINE void fold(const domain *domains, size_t order, pbi_fvec kx, pbi_fvec ky,
                     pbi_sample_tile *tile, size_t at, pbi_fvec place[3])
{
    pbi_fvec best = {0};
    pbi_ivec element = {0};
    for (size_t g = 0; g < order; g++) {
        const pbi_fvec nearness =
            pbi_ffma(kx, pbi_fsplat(domains[g].centre[0]), ky * domains[g].centre[1]);
        const pbi_ivec is_nearer = pbi_fabs(nearness) > pbi_fabs(best);
        best = pbi_fselect(is_nearer, nearness, best);
        element = (is_nearer & (int32_t)g) | (~is_nearer & element);
    }
    const pbi_fvec sign = pbi_fselect(best < 0, pbi_fsplat(-1), pbi_fsplat(1));
    PBI_FVEC(tile->sign + at) = sign;
    PBI_IVEC(tile->element + at) = element;
    float axes[2][3][PBI_FLOAT_LANES];
    for (size_t lane = 0; lane < PBI_FLOAT_LANES; lane++) {
        const domain *own = &domains[tile->element[at + lane]];
        PBI_UNROLL
        for (int i = 0; i < 6; i++) {
            axes[i / 3][i % 3][lane] = own->axes[i / 3][i % 3];
        }
    }
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = sign * pbi_ffma(kx, PBI_FVEC(axes[0][axis]), ky * PBI_FVEC(axes[1][axis]));
    }
}

PBI_INLINE void place_stencils(const pbi_asu *asu, uint32_t width, const pbi_fvec place[3],
                               pbi_sample_tile *tile, size_t at)
{
    pbi_ivec corner[3];
    PBI_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const pbi_fvec middle = pbi_fround(place[axis]);
        const pbi_fvec offset = place[axis] - middle;
        corner[axis] = __builtin_convertvector(middle, pbi_ivec) - 1;
        PBI_FVEC(tile->place[axis] + at) = place[axis];
        PBI_UNROLL
        for (int tap = 0; tap < PBI_ASU_TAPS; tap++) {
            pbi_fvec weight = {0};
            pbi_fvec slope = {0};
            PBI_UNROLL
            for (int n = PBI_ASU_TERMS - 1; n >= 0; n--) {
                slope = pbi_ffma(slope, offset, weight);
                weight = pbi_ffma(weight, offset, pbi_fsplat(asu->taps[tap][n]));
            }
            PBI_FVEC(tile->weights[axis][tap] + at) = weight;
            PBI_FVEC(tile->slopes[axis][tap] + at) = slope;
        }
    }
    typedef uint32_t four __attribute__((vector_size(16), may_alias, aligned(4)));
    const pbi_ivec rows =
        (corner[2] + asu->reach) * (int32_t)asu->rows_across + corner[1] + asu->reach;
    for (size_t lane = 0; lane < PBI_FLOAT_LANES; lane++) {
        PBI_UNROLL
        for (size_t z = 0; z < PBI_ASU_TAPS; z++) {
            const four origins = *(const four *)(asu->origins + rows[lane] + z * asu->rows_across);
            *(four *)tile->rows[at + lane][z] = (origins + (uint32_t)corner[0][lane]) * width;
        }
    }
}

pbi_located PBI_KERNEL(pbi_locate_samples)(const pbi_slicing *work, const float *filters,
                                           const float *image)
{
    const pbi_setting *setting = work->prepared->model->setting;
    const pbi_asu *asu = &setting->asu;
    const float limit = (float)(asu->radius * asu->radius);
    /* The turn matrices are not in use yet, and each has room for a domain. */
    domain *domains = (domain *)work->turn_matrices;
    list_domains(work, domains);
    copy_in(work, filters, image);

    pbi_fvec freedom = {0};
    pbi_fvec log_variances = {0};
    pbi_sample_tile *tile = work->tiles;
    FOR_VECTORS(work, tile, at, f)
    {
        const pbi_fvec kx = PBI_FVEC(setting->frequencies[0] + f);
        const pbi_fvec ky = PBI_FVEC(setting->frequencies[1] + f);
        pbi_fvec place[3];
        fold(domains, asu->order, kx, ky, tile, at, place);
        pbi_fvec square = place[0] * place[0] + place[1] * place[1] + place[2] * place[2];
        const pbi_fvec given = PBI_FVEC(tile->given_filter + at);
        const pbi_ivec is_used = (square <= limit) & (given != 0);
        square = pbi_fwhere(is_used, square);
        PBI_UNROLL
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = pbi_fwhere(is_used, place[axis]);
        }
        place_stencils(asu, (uint32_t)(2 * work->prepared->n_channels), place, tile, at);

        const pbi_fvec variance = pbi_fselect(is_used,
                                              pbi_ffma(PBI_FVEC(work->noise + setting->padded + f),
                                                       given * given, PBI_FVEC(work->noise + f)),
                                              pbi_fsplat(1));
        const pbi_fvec whitening = pbi_fwhere(is_used, 1 / pbi_fsqrt(variance));
        const pbi_fvec exponent = square * (1 / limit);
        const pbi_fvec re = whitening * PBI_FVEC(tile->image[0] + at);
        const pbi_fvec im = whitening * PBI_FVEC(tile->image[1] + at);
        pbi_fvec back[2];
        pbi_fphase(kx * work->shift[0] + ky * work->shift[1], &back[0], &back[1]);
        PBI_FVEC(tile->variance + at) = variance;
        PBI_FVEC(tile->radius + at) = pbi_fsqrt(square);
        PBI_FVEC(tile->exponent + at) = exponent;
        PBI_FVEC(tile->filter + at) =
            given * whitening * pbi_fexp(work->contrast - work->damping * exponent);
        PBI_FVEC(tile->image[0] + at) = re * back[0] - im * back[1];
        PBI_FVEC(tile->image[1] + at) = re * back[1] + im * back[0];
        PBI_FVEC(tile->squares + at) = re * re + im * im;
        PBI_FVEC(tile->freedom + at) = pbi_fwhere(is_used, pbi_fsplat(2));
        freedom += PBI_FVEC(tile->freedom + at);
        /*
         * The noise's sums hold filter⁴, which may overflow although the whitened filter does not.
         * The term times 0 then makes this sum NaN, so that the image is left out.
         */
        const pbi_fvec c = pbi_fwhere(is_used, given * given);
        log_variances += pbi_flog(variance) + 0 * (2 * c * c + variance);
    }
    return (pbi_located){pbi_fsum(freedom), pbi_fsum(log_variances)};
}

/*
 * The spherical average's slice s is real, and no turn changes it. Its derivatives are -2πi·k·s by
 * the shifts, s by the contrast, and -exponent·s by the damping.
 */
void PBI_KERNEL(pbi_unposed_products)(const pbi_slicing *work, pbi_dense products)
{
    enum {
        SIDE = 5
    };
    const pbi_setting *setting = work->prepared->model->setting;
    const float *sphere = work->prepared->sphere;
    pbi_fvec sums[SIDE][SIDE] = {{{0}}};
    const pbi_sample_tile *tile = work->tiles;
    FOR_VECTORS(work, tile, at, f)
    {
        const pbi_fvec steps = PBI_FVEC(tile->radius + at) * (float)PBI_SPHERE_STEPS;
        const pbi_ivec below = __builtin_convertvector(steps, pbi_ivec);
        float ends[2][PBI_FLOAT_LANES];
        for (int lane = 0; lane < PBI_FLOAT_LANES; lane++) {
            ends[0][lane] = sphere[below[lane]];
            ends[1][lane] = sphere[below[lane] + 1];
        }
        const pbi_fvec slice = PBI_FVEC(tile->filter + at) *
                               pbi_ffma(steps - __builtin_convertvector(below, pbi_fvec),
                                        PBI_FVEC(ends[1]) - PBI_FVEC(ends[0]), PBI_FVEC(ends[0]));
        const pbi_fvec ramp = slice * (float)(-2 * M_PI);
        /* The first two are imaginary, the next two are real, and the residual has both parts. */
        const pbi_fvec terms[SIDE + 1] = {ramp * PBI_FVEC(setting->frequencies[0] + f),
                                          ramp * PBI_FVEC(setting->frequencies[1] + f),
                                          slice,
                                          -slice * PBI_FVEC(tile->exponent + at),
                                          PBI_FVEC(tile->image[1] + at),
                                          PBI_FVEC(tile->image[0] + at) - slice};
        PBI_UNROLL
        for (int i = 0; i < SIDE - 1; i++) {
            sums[i][i] = pbi_ffma(terms[i], terms[i], sums[i][i]);
            sums[i][4] = pbi_ffma(terms[i], terms[4 + i / 2], sums[i][4]);
        }
        sums[0][1] += terms[0] * terms[1];
        sums[2][3] += terms[2] * terms[3];
        sums[4][4] += terms[4] * terms[4] + terms[5] * terms[5];
    }
    for (size_t i = 0; i < SIDE; i++) {
        for (size_t j = i; j < SIDE; j++) {
            products.at[i * products.stride + j] = products.at[j * products.stride + i] =
                pbi_fsum(sums[i][j]);
        }
    }
}

/*
 * A sample's leverage is the degrees of freedom that the fit takes from it. With a its row of A and
 * C the posterior covariance, that is aCaᵀ/scale: the product of its `columns` with `explained`,
 * without the residual's column.
 */
void PBI_KERNEL(pbi_measure_rest)(const pbi_slicing *work, float scale, double (*sums)[2])
{
    const pbi_setting *setting = work->prepared->model->setting;
    const size_t width = 2 * work->n_columns;
    for (size_t f = 0; f < work->n_tiles * PBI_TILE; f++) {
        const float *columns = work->columns + f * width;
        const float *explained = work->explained + f * width;
        pbi_fvec products = {0};
        for (size_t i = 0; i < width; i += PBI_FLOAT_LANES) {
            products = pbi_ffma(PBI_FVEC(columns + i), PBI_FVEC(explained + i), products);
        }
        const float *residual = columns + 2 * PBI_RESIDUAL;
        const float *rest = explained + 2 * PBI_RESIDUAL;
        const float leverage = pbi_fsum(products) - residual[0] * rest[0] - residual[1] * rest[1];
        pbi_sample_tile *tile = &work->tiles[f / PBI_TILE];
        tile->squares[f % PBI_TILE] = rest[0] * rest[0] + rest[1] * rest[1];
        tile->freedom[f % PBI_TILE] -= leverage / scale;
    }
    pbi_fvec totals[1 + PBI_CONTAMINATIONS][2] = {{{0}}};
    pbi_sample_tile *tile = work->tiles;
    FOR_VECTORS(work, tile, at, f)
    {
        PBI_FVEC(tile->freedom + at) = pbi_fat_least(PBI_FVEC(tile->freedom + at), 0);
        const pbi_fvec terms[2] = {PBI_FVEC(tile->squares + at), PBI_FVEC(tile->freedom + at)};
        PBI_UNROLL
        for (int i = 0; i < 2; i++) {
            totals[0][i] += terms[i];
            PBI_UNROLL
            for (int kind = 0; kind < PBI_CONTAMINATIONS; kind++) {
                totals[1 + kind][i] = pbi_ffma(
                    terms[i], PBI_FVEC(setting->contaminations[kind][i] + f), totals[1 + kind][i]);
            }
        }
    }
    for (int i = 0; i < 2 * (1 + PBI_CONTAMINATIONS); i++) {
        sums[i / 2][i % 2] = pbi_fsum(totals[i / 2][i % 2]);
    }
}

void PBI_KERNEL(pbi_add_spectra)(const pbi_slicing *work, double weight, double *noise,
                                 double *shells)
{
    const pbi_setting *setting = work->prepared->model->setting;
    const size_t count = setting->n_frequencies;
    const float cycles_a_node = (float)((double)setting->side / setting->asu.length);
    const pbi_sample_tile *tile = work->tiles;
    FOR_VECTORS(work, tile, at, f)
    {
        const pbi_fvec variance = PBI_FVEC(tile->variance + at);
        const pbi_fvec freedom = PBI_FVEC(tile->freedom + at);
        const pbi_fvec given = PBI_FVEC(tile->given_filter + at);
        const pbi_fvec c = pbi_fwhere(PBI_FVEC(tile->filter + at) != 0, given * given);
        const pbi_fvec p = PBI_FVEC(tile->squares + at) * variance;
        const pbi_fvec re = PBI_FVEC(tile->image[0] + at);
        const pbi_fvec im = PBI_FVEC(tile->image[1] + at);
        const pbi_fvec terms[PBI_NOISE_TERMS] = {
            freedom, freedom * c, freedom * c * c,
            p,       p * c,       freedom * variance * (re * re + im * im) / 2};
        const size_t filled = f < count ? pbi_min(count - f, PBI_FLOAT_LANES) : 0;
        PBI_UNROLL
        for (size_t term = 0; term < PBI_NOISE_TERMS; term++) {
            const float *values = (const float *)&terms[term];
            size_t i = 0;
            for (; i + PBI_LANES <= filled; i += PBI_LANES) {
                double *sum = noise + term * count + f + i;
                pbi_store(sum, pbi_load(sum) + weight * pbi_load_floats(values + i));
            }
            for (; i < filled; i++) {
                /* NOLINTNEXTLINE(clang-analyzer-core.*): it cannot follow arrays of vectors */
                noise[term * count + f + i] += weight * values[i];
            }
        }
        const pbi_ivec shell =
            __builtin_convertvector(PBI_FVEC(tile->radius + at) * cycles_a_node + 0.5F, pbi_ivec);
        for (size_t i = 0; i < filled; i++) {
            shells[shell[i]] += weight * tile->filter[at + i] * tile->filter[at + i];
        }
    }
}
