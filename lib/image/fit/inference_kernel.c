/*
 * Solves the linear model of one image. Its residual r = y - P·mean, whitened, is
 *
 *     r = Bz + Nη + noise
 *
 * The columns of B are the slices P·w of the change's maps. Those of N are the derivatives by the
 * corrections, and η, the steps in the corrections, has a Gaussian prior.
 *
 * 1. Form the inner products of all columns of N, B and r. They determine the posterior. 2.
 *    Integrate η out, by the sweep operator (dense.h). That leaves the log-likelihood of z as bᵀz -
 *    zᵀMz/2. 3. Combine M and b with the prior of z, which is Gaussian for modes and discrete for
 *    sites. 4. Weigh the result against the outlier classes, and add the gradient to the sums.
 *
 * With A = (N B), and x̄ and C the posterior mean and covariance of (η z), the gradients are
 *
 *     in P·mean: rest = r - Ax̄        in B: rest·z̄ᵀ - (the columns of AC that belong to z)
 *
 * They treat N as constant. Each image also has its own factor on the noise variance, its scale,
 * which divides the products and the gradients.
 */
#include "image/fit/floats.h"
#include "image/fit/inference.h"
#include "image/fit/random.h"

enum {
    CORRECTIONS = PB_CORRECTION_COUNT,
    SEEDING_SIGNS = 16
};

/* The least scale. In an image with less noise than this, the residual is the model's own error. */
static const double LEAST_SCALE = 0.5;
/* The prior variance of the corrections and the guards in a test, which leaves them free. */
static const double FLAT_VARIANCE = 1e3;
/*
 * Added to the contrast's prior variance for an unposed image. An empty image, with a contrast of
 * -1 in the linear model, is then within two standard deviations of the spherical average.
 */
static const double UNPOSED_CONTRAST_VARIANCE = 0.25;
/*
 * Each diagonal entry grows by this share, so that rounding in the single-precision products cannot
 * make a matrix singular.
 */
static const double RIDGE = 1e-5;

/*
 * The inner products of the first `n_blocks` blocks of columns with themselves and all later ones.
 */
static void find_products(const pbi_inference *work, size_t n_blocks)
{
    const pbi_slicing *slicing = &work->slicing;
    const size_t width = 2 * slicing->n_columns;
    for (size_t first = 0; first < 2 * n_blocks * PBI_BLOCK_CHANNELS;
         first += 2 * PBI_BLOCK_CHANNELS) {
        const pbi_pair_product product = {.rows = PBI_BLOCK_CHANNELS,
                                          .inner = slicing->n_tiles * PBI_TILE,
                                          .width = width - first,
                                          .left = slicing->columns + first,
                                          .left_steps = {2, width},
                                          .right = slicing->columns + first,
                                          .out = work->products + first / 2 * width + first,
                                          .stride = width};
        PBI_KERNEL(pbi_multiply_pairs)(&product);
    }
}

/*
 * Copies the inner products of the first `side` columns that work->order lists to a matrix at `at`.
 */
static pbi_dense list_products(const pbi_inference *work, size_t side, double *at)
{
    const size_t width = 2 * work->slicing.n_columns;
    for (size_t i = 0; i < side; i++) {
        for (size_t j = i; j < side; j++) {
            const size_t low = pbi_min(work->order[i], work->order[j]);
            const float *parts =
                work->products + low * width + 2 * (work->order[i] + work->order[j] - low);
            at[i * work->stride + j] = at[j * work->stride + i] = (double)parts[0] + parts[1];
        }
    }
    return (pbi_dense){at, side, work->stride};
}

/* Writes factor·from at `to`. The padding becomes 0, so that no image affects the next one. */
static pbi_dense scaled(pbi_dense from, double factor, double *to)
{
    for (size_t i = 0; i < from.side; i++) {
        double *row = to + i * from.stride;
        for (size_t j = 0; j < from.side; j++) {
            row[j] = factor * from.at[i * from.stride + j];
        }
        for (size_t j = from.side; j % PBI_LINE_DOUBLES != 0; j++) {
            row[j] = 0;
        }
    }
    return (pbi_dense){to, from.side, from.stride};
}

static double *entry(pbi_dense matrix, size_t i, size_t j)
{
    return matrix.at + i * matrix.stride + j;
}

/*
 * Adds the prior (value + x_i)²/variance on the unknown x_i to a matrix of products, whose last row
 * and column are the residual's.
 */
static void add_prior(pbi_dense matrix, size_t i, double value, double variance)
{
    const size_t last = matrix.side - 1;
    *entry(matrix, i, i) += RIDGE * *entry(matrix, i, i) + 1 / variance;
    *entry(matrix, last, i) = *entry(matrix, i, last) -= value / variance;
    *entry(matrix, last, last) += value * value / variance;
}

/*
 * Fills the columns and forms their products. N should be the derivative of this particle's image,
 * which is not the mean's if the change is large. So the amounts z of the strong maps are guessed
 * first, with a standard normal prior, and N is taken at mean + Σ z·w.
 */
static void linearise(const pbi_inference *work)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const size_t n_blocks = work->slicing.n_columns / PBI_BLOCK_CHANNELS;
    memset(work->amounts, 0, 2 * prepared->n_channels * sizeof(float));
    work->amounts[0] = work->amounts[1] = 1;
    PBI_KERNEL(pbi_interpolate_columns)(&work->slicing);
    if (prepared->n_strong > 0) {
        find_products(work, n_blocks);
        for (size_t i = 0; i < prepared->n_strong; i++) {
            work->order[i] = PBI_FIRST_STATE + prepared->strong[i];
        }
        work->order[prepared->n_strong] = PBI_RESIDUAL;
        const pbi_dense guess =
            scaled(list_products(work, prepared->n_strong + 1, work->spare[0]), 1, work->spare[1]);
        for (size_t i = 0; i < prepared->n_strong; i++) {
            add_prior(guess, i, 0, 1);
        }
        PBI_KERNEL(pbi_sweep)(guess, prepared->n_strong, true);
        for (size_t i = 0; i < prepared->n_strong; i++) {
            float *amount = work->amounts + 2 * (1 + prepared->strong[i]);
            amount[0] = amount[1] = (float)*entry(guess, i, prepared->n_strong);
        }
    }
    PBI_KERNEL(pbi_differentiate)(&work->slicing, work->amounts);
    find_products(work, prepared->n_strong > 0 ? 1 : n_blocks);
}

typedef struct image_fit {
    double corrections[CORRECTIONS];
    uint64_t seed;
    pbi_located located;
    double scale;
    /* The unknowns that are integrated out: the corrections and the guards. */
    size_t n_steps;
    pbi_dense products;    /* of those, of the change's maps, and of the residual */
    pbi_dense joint;       /* with the steps swept out */
    double log_likelihood; /* of a rigid particle */
} image_fit;

static image_fit start(pbi_inference *work, const pbi_batch *batch, size_t image)
{
    const size_t count = work->slicing.prepared->model->setting->n_frequencies;
    const float *values = batch->images + image * 2 * count;
    image_fit fit = {.scale = 1};
    pbi_correct_pose(&work->slicing, batch, image, fit.corrections);
    fit.located = PBI_KERNEL(pbi_locate_samples)(
        &work->slicing, batch->filters == NULL ? NULL : batch->filters + image * count, values);
    /*
     * An image's random draws are seeded by its pose and by the signs of its first values. So they
     * depend neither on its place in the batch nor on rounding.
     */
    uint64_t signs = 0;
    for (size_t i = 0; i < pbi_min(2 * count, SEEDING_SIGNS); i++) {
        signs = 2 * signs + (values[i] > 0);
    }
    fit.seed = pbi_hash_roughly(signs, batch->poses + 8 * image, 8);
    return fit;
}

/* Adds the priors of the corrections and the guards. Returns Σ log(variance). */
static double add_step_priors(const pbi_prepared *prepared, const image_fit *fit, pbi_dense matrix)
{
    double determinant = 1;
    for (size_t i = 0; i < fit->n_steps; i++) {
        const double variance =
            prepared->is_test ? FLAT_VARIANCE : prepared->model->scalars->variances[i];
        add_prior(matrix, i, prepared->is_test ? 0 : fit->corrections[i], variance);
        determinant *= variance;
    }
    return log(determinant);
}

static void sweep_steps(const pbi_inference *work, image_fit *fit)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    size_t side = 0;
    for (size_t i = 0; i < CORRECTIONS + prepared->n_guards; i++) {
        work->order[side++] = i < CORRECTIONS ? i : i + 1 + prepared->n_states;
    }
    fit->n_steps = side;
    for (size_t i = 0; i < prepared->n_states; i++) {
        work->order[side++] = PBI_FIRST_STATE + i;
    }
    work->order[side++] = PBI_RESIDUAL;
    fit->products = list_products(work, side, work->spare[0]);

    /* The scale is the residual's mean square after a first fit, in which z is standard normal. */
    const pbi_dense first = scaled(fit->products, 1, work->joint);
    add_step_priors(prepared, fit, first);
    for (size_t i = fit->n_steps; i + 1 < side; i++) {
        add_prior(first, i, 0, 1);
    }
    const double checked = PBI_KERNEL(pbi_sweep)(first, side - 1, false);
    const double freedom = fit->located.freedom - (prepared->is_test ? (double)fit->n_steps : 0);
    fit->scale = fmax(*entry(first, side - 1, side - 1) / fmax(freedom, 1), LEAST_SCALE);

    fit->joint = scaled(fit->products, 1 / fit->scale, work->joint);
    double misfit = add_step_priors(prepared, fit, fit->joint);
    misfit += PBI_KERNEL(pbi_sweep)(fit->joint, fit->n_steps, true);
    misfit += *entry(fit->joint, side - 1, side - 1) + fit->located.freedom * log(fit->scale);
    fit->log_likelihood = isfinite(checked) ? -misfit / 2 : NAN;
}

/* Writes factor·M, with factor·b as one more row and column. */
static pbi_dense evidence_of(const image_fit *fit, double factor, double *to)
{
    const pbi_dense corner = {entry(fit->joint, fit->n_steps, fit->n_steps),
                              fit->joint.side - fit->n_steps, fit->joint.stride};
    return scaled(corner, factor, to);
}

/* M and b for the amounts at the sites, in place of z. b is the row after the last of M. */
static pbi_dense evidence_at_sites(const pbi_inference *work, const image_fit *fit)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const pbi_change *change = prepared->model->change;
    const size_t count = prepared->n_states;
    const size_t stride = work->stride;
    const pbi_dense own =
        evidence_of(fit, 1 / (prepared->deviation * prepared->deviation), work->posterior);
    double *turned = work->spare[1];
    PBI_KERNEL(pbi_multiply)(count + 1, count, count, own.at, change->to_states, turned, stride);
    PBI_KERNEL(pbi_multiply)(count, count, count, change->to_sites, turned, own.at, stride);
    for (size_t i = 0; i < count; i++) {
        *entry(own, count, i) = prepared->deviation * turned[count * stride + i];
    }
    return (pbi_dense){own.at, count, stride};
}

/*
 * The posterior of Gaussian modes, with the covariance (I + M)⁻¹ and the mean (I + M)⁻¹b. Those go
 * to work->posterior and work->mean. Returns the log-evidence, against a rigid particle.
 */
static double solve_modes(const pbi_inference *work, const image_fit *fit)
{
    const size_t count = work->slicing.prepared->n_states;
    const pbi_dense matrix = evidence_of(fit, 1, work->posterior);
    *entry(matrix, count, count) = 0;
    for (size_t i = 0; i < count; i++) {
        *entry(matrix, i, i) += 1;
    }
    const double log_determinant = PBI_KERNEL(pbi_sweep)(matrix, count, true);
    for (size_t i = 0; i < count; i++) {
        work->mean[CORRECTIONS + i] = *entry(matrix, i, count);
        for (size_t j = 0; j < count; j++) {
            *entry(matrix, i, j) *= -1;
        }
    }
    return -(*entry(matrix, count, count) + log_determinant) / 2;
}

/* As solve_modes(), under the law of the sites. */
static double solve_sites(pbi_inference *work, const image_fit *fit)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const pbi_change *change = prepared->model->change;
    const size_t count = prepared->n_states;
    const size_t stride = work->stride;
    pbi_law_posterior(&prepared->law, evidence_at_sites(work, fit), fit->seed, &work->sites);
    double *turned = work->spare[1];
    PBI_KERNEL(pbi_multiply)
    (count, count, count, work->sites.covariance, change->to_sites, turned, stride);
    PBI_KERNEL(pbi_multiply)
    (count, count, count, change->to_states, turned, work->posterior, stride);
    scaled((pbi_dense){work->posterior, count, stride},
           1 / (prepared->deviation * prepared->deviation), work->posterior);
    for (size_t i = 0; i < count; i++) {
        work->mean[CORRECTIONS + i] =
            pbi_inner(change->to_states + i * stride, work->sites.mean, count) /
            prepared->deviation;
    }
    return work->sites.log_evidence;
}

static void set_coefficient(const pbi_inference *work, size_t row, size_t column, double value)
{
    float *pair = work->coefficients + 2 * (row * work->slicing.n_columns + column);
    pair[0] = pair[1] = (float)value;
}

/*
 * Completes the posterior with that of η. Given z, its mean is that of a rigid particle less O·z,
 * where column k of O holds the corrections that best mimic the map w_k. Then it multiplies the
 * columns by the posterior, so that `explained` has AC, and the rest r - Ax̄ in the residual's
 * place. Returns the covariance of η.
 */
static pbi_dense explain(const pbi_inference *work, const image_fit *fit, double *covariance)
{
    const pbi_slicing *slicing = &work->slicing;
    const size_t count = slicing->prepared->n_states;
    const size_t stride = work->stride;
    const double *overlaps = entry(fit->joint, 0, CORRECTIONS);
    const double *states = work->mean + CORRECTIONS;
    double *mixed = work->spare[1];
    PBI_KERNEL(pbi_multiply)(CORRECTIONS, count, count, overlaps, work->posterior, mixed, stride);
    for (size_t i = 0; i < CORRECTIONS; i++) {
        work->mean[i] =
            overlaps[i * stride + count] - pbi_inner(overlaps + i * stride, states, count);
        for (size_t j = 0; j <= i; j++) {
            const double value = pbi_inner(mixed + i * stride, overlaps + j * stride, count) -
                                 *entry(fit->joint, i, j);
            covariance[i * CORRECTIONS + j] = covariance[j * CORRECTIONS + i] = value;
            set_coefficient(work, i, j, value);
            set_coefficient(work, j, i, value);
        }
        for (size_t j = 0; j < count; j++) {
            set_coefficient(work, i, PBI_FIRST_STATE + j, -mixed[i * stride + j]);
            set_coefficient(work, PBI_FIRST_STATE + j, i, -mixed[i * stride + j]);
        }
        set_coefficient(work, i, PBI_RESIDUAL, -work->mean[i]);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            set_coefficient(work, PBI_FIRST_STATE + i, PBI_FIRST_STATE + j,
                            work->posterior[i * stride + j]);
        }
        set_coefficient(work, PBI_FIRST_STATE + i, PBI_RESIDUAL, -states[i]);
    }
    set_coefficient(work, PBI_RESIDUAL, PBI_RESIDUAL, 1);
    const size_t width = 2 * slicing->n_columns;
    const pbi_pair_product product = {.rows = slicing->n_tiles * PBI_TILE,
                                      .inner = PBI_FIRST_STATE + count,
                                      .width = width,
                                      .left = slicing->columns,
                                      .left_steps = {width, 2},
                                      .right = work->coefficients,
                                      .out = slicing->explained,
                                      .stride = width};
    PBI_KERNEL(pbi_multiply_pairs)(&product);
    return (pbi_dense){covariance, CORRECTIONS, CORRECTIONS};
}

/*
 * The log-likelihood of a whitened residual with this sum of squares, at the scale that fits best.
 */
static double scaled_log_likelihood(double squares, double freedom)
{
    const double scale = fmax(squares / fmax(freedom, 1), LEAST_SCALE);
    return -(squares / scale + freedom * log(scale)) / 2;
}

/*
 * An unposed image is a false pick or is aligned wrongly. Its model is the projection of the mean's
 * spherical average, with corrections for the shift, the contrast and the damping.
 */
static double unposed_log_likelihood(const pbi_inference *work, const image_fit *fit)
{
    enum {
        STEPS = CORRECTIONS - PBI_SHIFT
    };
    double numbers[(STEPS + 1) * PBI_LINE_DOUBLES] = {0};
    const pbi_dense matrix = {numbers, STEPS + 1, PBI_LINE_DOUBLES};
    PBI_KERNEL(pbi_unposed_products)(&work->slicing, matrix);
    double determinant = 1;
    for (size_t i = PBI_SHIFT; i < CORRECTIONS; i++) {
        const double variance = work->slicing.prepared->model->scalars->variances[i] +
                                (i == PBI_CONTRAST ? UNPOSED_CONTRAST_VARIANCE : 0);
        add_prior(matrix, i - PBI_SHIFT, fit->corrections[i], variance);
        determinant *= variance;
    }
    const double log_volume = log(determinant) + PBI_KERNEL(pbi_sweep)(matrix, STEPS, false);
    return scaled_log_likelihood(*entry(matrix, STEPS, STEPS), fit->located.freedom) -
           log_volume / 2;
}

static void add_moments(const pbi_inference *work, const image_fit *fit, pbi_dense covariance,
                        double weight, pbi_totals *totals)
{
    double numbers[CORRECTIONS * PBI_LINE_DOUBLES] = {0};
    const pbi_dense bounds = {numbers, CORRECTIONS, PBI_LINE_DOUBLES};
    for (size_t i = 0; i < CORRECTIONS; i++) {
        memcpy(entry(bounds, i, 0), entry(fit->products, i, 0), CORRECTIONS * sizeof *numbers);
        *entry(bounds, i, i) += RIDGE * *entry(bounds, i, i) + 1e-2;
    }
    PBI_KERNEL(pbi_sweep)(bounds, CORRECTIONS, true);
    for (size_t i = 0; i < CORRECTIONS; i++) {
        const double mean = fit->corrections[i] + work->mean[i];
        const double gain =
            1 - *entry(covariance, i, i) / work->slicing.prepared->model->scalars->variances[i];
        const double terms[PBI_MOMENTS] = {mean, mean * mean, gain, gain * gain,
                                           log(fabs(fit->scale * *entry(bounds, i, i)))};
        for (size_t moment = 0; moment < PBI_MOMENTS; moment++) {
            totals->moments[moment][i] += weight * terms[moment];
        }
    }
}

static void add_states(const pbi_inference *work, double weight, const pbi_sums *sums)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const size_t count = prepared->n_states;
    const int half = prepared->half;
    pbi_add_scaled(sums->states[half], weight, work->mean + CORRECTIONS, count);
    if (pbi_has_sites(prepared->model)) {
        const double *mean = work->sites.mean;
        pbi_add_scores(prepared->law.n_values, work->sites.scores, weight, sums->scores[half]);
        pbi_add_scaled(sums->counts[half], weight, work->sites.counts, count + 1);
        const int *classes = prepared->law.sites->classes;
        for (size_t i = 0; i < count; i++) {
            for (size_t j = 0; j < count; j++) {
                sums->observed[half][*classes++] += weight * mean[i] * mean[j];
            }
        }
        return;
    }
    pbi_vec squares = {0};
    for (size_t i = 0; i < count; i++) {
        double *row = work->posterior + i * work->stride;
        row[i] -= 1;
        row[count] = 0;
        pbi_add_scaled(sums->gains[half] + i * count, -weight, row, count);
        for (size_t j = 0; j < count; j += PBI_LANES) {
            squares = pbi_fma(pbi_load(row + j), pbi_load(row + j), squares);
        }
    }
    sums->totals->halves[half].squared_gains += weight * pbi_sum_lanes(squares);
}

/*
 * Adds the image's noise spectrum and its gradient. pbi_spread_gradient() spreads rest·amount -
 * explained in each channel. In the mean's channel `explained` is the rest itself, so the amount 2
 * gives the mean's gradient, which is the rest.
 */
static void add_samples(const pbi_inference *work, const pbi_batch *batch, size_t image,
                        double weight, const pbi_sums *sums, float *nodes)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const size_t optics = batch->optics == NULL ? 0 : (size_t)batch->optics[image];
    double *noise =
        sums->noise + optics * PBI_NOISE_TERMS * prepared->model->setting->n_frequencies;
    PBI_KERNEL(pbi_add_spectra)(&work->slicing, weight, noise, sums->shells);
    for (size_t i = 0; i < 2 * (1 + prepared->n_states); i++) {
        work->amounts[i] = i < 2 ? 2 : (float)work->mean[CORRECTIONS + i / 2 - 1];
    }
    PBI_KERNEL(pbi_spread_gradient)(&work->slicing, work->amounts, (float)weight, nodes);
}

/*
 * In the first pass the whole image counts as noise, and the filter takes the place of the rest, so
 * that the pass backprojects filter². False if the image's numbers overflow.
 */
static bool survey(const pbi_inference *work)
{
    const pbi_slicing *slicing = &work->slicing;
    float checked = 0;
    for (size_t f = 0; f < slicing->n_tiles * PBI_TILE; f++) {
        const pbi_sample_tile *tile = &slicing->tiles[f / PBI_TILE];
        const float filter = tile->filter[f % PBI_TILE];
        slicing->explained[2 * (f * slicing->n_columns + PBI_RESIDUAL)] = filter;
        checked += (1 + filter * filter) * (filter * filter + tile->squares[f % PBI_TILE]);
    }
    return isfinite(2 * checked);
}

static void write_estimates(const pbi_inference *work, const image_fit *fit, pbi_dense covariance,
                            pbi_classes classes, double *found)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const pbi_scalars *scalars = prepared->model->scalars;
    pbi_redraw(fit->corrections, work->mean, covariance, pbi_hash(fit->seed, &scalars->steps, 1),
               found);
    pbi_add_scaled(found, 1, scalars->centre, CORRECTIONS);
    found[PB_ESTIMATE_GOOD] = classes.good;
    found[PB_ESTIMATE_CONTRAST] = exp(fit->corrections[PBI_CONTRAST] + work->mean[PBI_CONTRAST]);
    for (size_t i = 0; i < prepared->n_states; i++) {
        /* An unposed image says nothing of its sites. */
        found[PB_ESTIMATE_STATES + i] =
            pbi_has_sites(prepared->model)
                ? pbi_clip(prepared->law.chance + (1 - classes.unposed) * work->sites.mean[i], 0, 1)
                : work->mean[CORRECTIONS + i];
    }
}

/*
 * The estimates of an image that gave no information: its present corrections, and z's prior mean.
 */
static void write_prior(const pbi_prepared *prepared, const image_fit *fit, double good,
                        double *found)
{
    for (size_t i = 0; i < CORRECTIONS; i++) {
        found[i] = fit->corrections[i] + prepared->model->scalars->centre[i];
    }
    found[PB_ESTIMATE_GOOD] = good;
    found[PB_ESTIMATE_CONTRAST] = 1;
    for (size_t i = 0; i < prepared->n_states; i++) {
        found[PB_ESTIMATE_STATES + i] = prepared->law.chance;
    }
}

/*
 * Clears the work space after an image that overflowed. The padding is multiplied by 0, so an
 * infinity that stayed there would give NaN in the next image.
 */
static void clear_overflow(const pbi_inference *work)
{
    const pbi_slicing *slicing = &work->slicing;
    const size_t floats = slicing->n_tiles * PBI_TILE * 2 * slicing->n_columns + PBI_ROW_MARGIN;
    memset(slicing->columns, 0, floats * sizeof(float));
    memset(slicing->explained, 0, floats * sizeof(float));
    memset(slicing->node_values, 0, PBI_TILE * 2 * slicing->prepared->n_channels * sizeof(float));
}

/* False if the image's numbers overflow, and then it has added nothing. */
static bool add_inference(pbi_inference *work, const pbi_batch *batch, size_t image, image_fit *fit,
                          double weight, const pbi_sums *sums, float *nodes)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    linearise(work);
    sweep_steps(work, fit);
    if (!isfinite(fit->log_likelihood)) {
        return false;
    }
    const double evidence =
        pbi_has_sites(prepared->model) ? solve_sites(work, fit) : solve_modes(work, fit);
    double numbers[CORRECTIONS * CORRECTIONS];
    const pbi_dense covariance = explain(work, fit, numbers);
    double rest[1 + PBI_CONTAMINATIONS][2];
    PBI_KERNEL(pbi_measure_rest)(&work->slicing, (float)fit->scale, rest);

    double by_class[2 + PBI_CONTAMINATIONS] = {fit->log_likelihood + evidence,
                                               unposed_log_likelihood(work, fit)};
    const double clean = scaled_log_likelihood(rest[0][0], rest[0][1]);
    for (size_t kind = 1; kind <= PBI_CONTAMINATIONS; kind++) {
        by_class[1 + kind] = by_class[0] + scaled_log_likelihood(rest[kind][0], rest[0][1]) -
                             rest[kind][1] / 2 - clean;
    }
    if (!isfinite(pbi_inner(by_class, by_class, 2 + PBI_CONTAMINATIONS) +
                  fit->located.log_variances)) {
        return false;
    }
    const pbi_classes classes =
        pbi_classify(prepared->model->scalars, by_class, weight, sums->totals);
    pbi_half_totals *totals = &sums->totals->halves[prepared->half];
    totals->log_likelihood += weight * (classes.log_likelihood - fit->located.log_variances);
    weight *= classes.good;
    totals->count += weight;
    totals->evidence += weight * evidence;
    if (batch->out != NULL) {
        write_estimates(work, fit, covariance, classes, batch->out + image * batch->out_size);
    }
    /*
     * A smaller chance would add nothing, and its products would be subnormal floats, which are
     * slow.
     */
    if (classes.good > 1e-9) {
        add_moments(work, fit, covariance, weight, sums->totals);
        add_states(work, weight, sums);
        add_samples(work, batch, image, weight / fit->scale, sums, nodes);
    }
    return true;
}

void PBI_KERNEL(pbi_add_image)(pbi_inference *work, const pbi_batch *batch, size_t image,
                               const pbi_sums *sums, float *nodes)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const double weight = batch->weights == NULL ? 1 : batch->weights[image];
    image_fit fit = start(work, batch, image);
    bool is_good = fit.located.freedom > 0;
    if (is_good && prepared->nodes != NULL) {
        if (add_inference(work, batch, image, &fit, weight, sums, nodes)) {
            return;
        }
        is_good = false;
    }
    is_good = is_good && survey(work);
    if (is_good) {
        sums->totals->halves[prepared->half].count += weight;
        add_samples(work, batch, image, weight, sums, nodes);
    } else {
        clear_overflow(work);
    }
    if (batch->out != NULL) {
        write_prior(prepared, &fit, is_good, batch->out + image * batch->out_size);
    }
}

void PBI_KERNEL(pbi_test_image)(pbi_inference *work, const pbi_batch *batch, size_t image)
{
    const pbi_prepared *prepared = work->slicing.prepared;
    const size_t count = prepared->n_states;
    double *out = batch->out + image * batch->out_size;
    image_fit fit = start(work, batch, image);
    linearise(work);
    sweep_steps(work, &fit);
    if (!isfinite(fit.log_likelihood + fit.located.log_variances)) {
        clear_overflow(work);
        memset(out, 0, batch->out_size * sizeof *out);
        return;
    }
    const pbi_dense evidence = pbi_has_sites(prepared->model)
                                   ? evidence_at_sites(work, &fit)
                                   : evidence_of(&fit, 1, work->posterior);
    for (size_t i = 0; i <= count; i++) {
        memcpy(out + i * count, entry(evidence, i, 0), count * sizeof *out);
    }
}
