/*
 * Fits Gaussian modes by probabilistic PCA, one irrep at a time. The coefficients of an irrep's
 * modes are the rows of a matrix U, and give the particles the covariance UᵀU. A conjugate pair's
 * mode u + iv has the two rows (u v) and (-v u), so that real algebra serves for it too.
 *
 * The objective is the log-likelihood less the penalty (ν/2)·log det(I + Q/ν), with
 * Q = U·diag(precisions)·Uᵀ. That is a matrix Student prior. It shrinks weak modes as a Gaussian
 * prior does, but its heavy tail lets strong ones keep their size.
 *
 * The gains are the mean of I - C over the images, where C is the posterior covariance of z. They
 * are the share of a mode's prior variance that one image removes.
 */
#include "base/error.h"
#include "group/group.h"
#include "image/fit/matrix.h"
#include "image/fit/random.h"
#include "image/fit/steps.h"

/*
 * Signal-to-noise ratios in one image: that of a random starting mode, and the least that any
 * keeps.
 */
static const double FIRST_STRENGTH = 0.05;
static const double FAINTEST = 1e-4;

typedef struct irrep_modes {
    pbi_algebra work;
    const pb_model *model;
    const pbi_state_block *blocks;
    size_t count;
    size_t parts; /* 2 for a conjugate pair */
    pbi_irrep_places rows;
    pbi_matrix precisions;
    double freedom; /* ν */
} irrep_modes;

/* A function of the shell, as a row with an entry for each column of U. */
static pbi_matrix by_coefficient(irrep_modes *modes, const double *by_shell)
{
    const pbi_matrix row = pbi_zeros(&modes->work, 1, modes->parts * modes->rows.count);
    for (size_t i = 0; i < row.columns; i++) {
        row.at[i] =
            pbi_at_coefficient(&modes->model->change->space, by_shell, modes->rows.places[i]);
    }
    return row;
}

/*
 * Sets up the irrep that starts at `block`, with its prior. The prior variance of a coefficient
 * follows the mean's spectrum, since a change is density like the rest of the particle. Its scale
 * is that of a mode that can just be detected: images·d·Σt² = 1, where t is each coefficient's
 * signal-to-noise ratio in one image. That is the threshold of Baik, Ben Arous and Péché for a
 * spike in a sample covariance. A small support leaves fewer unknowns, so each may be larger.
 */
static void start(irrep_modes *modes, const pb_model *model, size_t block)
{
    const pbi_change *change = model->change;
    const int irrep = change->blocks[block].irrep;
    *modes = (irrep_modes){.model = model,
                           .blocks = change->blocks + block,
                           .count = pbi_blocks_alike(change, block),
                           .parts = change->group->irreps[irrep].is_pair ? 2 : 1,
                           .rows = change->space.irreps[irrep]};
    /*
     * Fitting pure noise gains up to 1/2 in log-likelihood for each coefficient. With ν this large,
     * that is too little to reach the prior's heavy tail.
     */
    modes->freedom = (double)modes->rows.count / 2;
    const pbi_matrix power = by_coefficient(modes, model->spectrum);
    const pbi_matrix shares =
        pbi_scaled_columns(&modes->work, power, by_coefficient(modes, model->penalty), 1);
    const double samples = model->scalars->count * (double)modes->rows.dim * change->filled;
    const double norm =
        sqrt(samples * pbi_inner(shares.at, shares.at, shares.columns) / (double)modes->parts);
    for (size_t i = 0; i < power.columns; i++) {
        power.at[i] = norm / power.at[i];
    }
    modes->precisions = power;
}

static size_t place_of(const irrep_modes *modes, size_t mode, size_t index)
{
    const pbi_state_block block = modes->blocks[mode];
    return block.set * modes->model->change->space.size +
           modes->rows.places[block.row * modes->rows.count + index];
}

/* i·(u + iv), for a row that has u and then v. */
static void quarter_turn(const double *from, size_t length, double *to)
{
    for (size_t i = 0; i < length / 2; i++) {
        to[i] = -from[length / 2 + i];
        to[length / 2 + i] = from[i];
    }
}

static pbi_matrix read_modes(irrep_modes *modes, const double *coeffs)
{
    const size_t parts = modes->parts;
    const pbi_matrix u = pbi_zeros(&modes->work, parts * modes->count, parts * modes->rows.count);
    for (size_t row = 0; row < u.rows; row += parts) {
        double *vector = u.at + row * u.columns;
        for (size_t i = 0; i < u.columns; i++) {
            vector[i] = coeffs[place_of(modes, row / parts, i)];
        }
        if (parts == 2) {
            quarter_turn(vector, u.columns, vector + u.columns);
        }
    }
    return u;
}

/* Stores U in the coefficients, frees the matrices of this irrep, and returns their status. */
static pb_status write_modes(irrep_modes *modes, pbi_matrix u, double *coeffs)
{
    for (size_t row = 0; modes->work.status == PB_OK && u.at != NULL && row < u.rows;
         row += modes->parts) {
        for (size_t i = 0; i < u.columns; i++) {
            coeffs[place_of(modes, row / modes->parts, i)] = u.at[row * u.columns + i];
        }
    }
    return pbi_bag_finish(&modes->work.bag, modes->work.status);
}

/* I + Q/ν */
static pbi_matrix slack_of(irrep_modes *modes, pbi_matrix u)
{
    pbi_algebra *work = &modes->work;
    const pbi_matrix q =
        pbi_row_products(work, pbi_scaled_columns(work, u, modes->precisions, 1), u);
    return pbi_combined(work, 1, pbi_identity(work, u.rows), 1 / modes->freedom, q);
}

/* The gains between this irrep's modes, averaged over the irrep's rows, and so over the group. */
static pbi_matrix gains_of(irrep_modes *modes, const pbi_change_step *step)
{
    const size_t n_states = modes->model->change->n_states;
    const size_t dim = modes->rows.dim;
    const size_t parts = modes->parts;
    const double *sums = step->pass->sums.gains[step->half] + modes->blocks->first * (n_states + 1);
    const double samples = step->pass->sums.totals->halves[step->half].count * (double)dim;
    const pbi_matrix gains = pbi_zeros(&modes->work, parts * modes->count, parts * modes->count);
    for (size_t i = 0; i < gains.rows; i++) {
        for (size_t j = 0; j < gains.columns; j++) {
            const double *block = sums + i / parts * dim * n_states + j / parts * dim;
            double sum = 0;
            for (size_t row = 0; i % parts == j % parts && row < dim; row++) {
                sum += block[row * (n_states + 1)];
            }
            if (i % parts != j % parts) {
                sum = i % 2 == 0 ? block[1] - block[n_states] : block[n_states] - block[1];
            }
            gains.at[i * gains.columns + j] = sum / samples;
        }
    }
    return gains;
}

pb_status pbi_draw_modes(const pb_model *model, int half)
{
    uint64_t seed = (uint64_t)half;
    irrep_modes modes;
    for (size_t block = 0; block < model->change->n_blocks; block += modes.count) {
        start(&modes, model, block);
        const pbi_matrix weights = by_coefficient(&modes, model->weights);
        const pbi_matrix u = read_modes(&modes, model->changes[half]);
        for (double *vector = u.at; vector != NULL && vector < u.at + u.rows * u.columns;
             vector += u.columns) {
            double strength = 0;
            for (size_t i = 0; i < u.columns; i++) {
                vector[i] = pbi_random_normal(&seed) / sqrt(modes.precisions.at[i]);
                strength += weights.at[i] * vector[i] * vector[i];
            }
            for (size_t i = 0; i < u.columns; i++) {
                vector[i] *= sqrt(FIRST_STRENGTH / strength);
            }
        }
        PBI_TRY(write_modes(&modes, u, model->changes[half]));
    }
    return PB_OK;
}

pb_status pbi_modes_penalty(const pb_model *model, int half, double *penalty)
{
    *penalty = 0;
    irrep_modes modes;
    for (size_t block = 0; block < model->change->n_blocks; block += modes.count) {
        start(&modes, model, block);
        pbi_matrix values;
        pbi_eigenvectors(&modes.work, slack_of(&modes, read_modes(&modes, model->changes[half])),
                         &values);
        for (size_t i = 0; i < values.columns; i++) {
            *penalty += modes.freedom / (double)(2 * modes.parts) * log(values.at[i]);
        }
        PBI_TRY(pbi_bag_finish(&modes.work.bag, modes.work.status));
    }
    return PB_OK;
}

/*
 * Fixes an eigenvector's sign, or a pair's phase, by making the sum of its entries real and
 * positive. Otherwise rounding would choose it.
 */
static void fix_phase(double *vector, size_t length, size_t parts)
{
    double sum[2] = {0};
    for (size_t i = 0; i < length; i++) {
        sum[i % parts] += vector[i];
    }
    const double angle = atan2(sum[1], sum[0]);
    for (size_t i = 0; i < length; i += parts) {
        const double re = vector[i];
        const double im = parts == 2 ? vector[i + 1] : 0;
        vector[i + parts - 1] = im * cos(angle) - re * sin(angle);
        vector[i] = re * cos(angle) + im * sin(angle);
    }
}

/*
 * The leading half of the eigenvectors, as rows, each times the root of its eigenvalue. For a
 * conjugate pair each vector v is followed by i·v.
 */
static pbi_matrix strongest(irrep_modes *modes, pbi_matrix covariance)
{
    pbi_matrix values;
    const pbi_matrix vectors = pbi_eigenvectors(&modes->work, covariance, &values);
    const pbi_matrix kept = pbi_zeros(&modes->work, vectors.rows / 2, vectors.columns);
    const size_t length = kept.columns;
    size_t count = 0;
    for (size_t i = vectors.rows; count < kept.rows && i-- > 0;) {
        double *vector = vectors.at + i * length;
        for (const double *other = kept.at; other < kept.at + count * length; other += length) {
            const double overlap =
                pbi_inner(vector, other, length) / pbi_inner(other, other, length);
            pbi_add_scaled(vector, -overlap, other, length);
        }
        const double square = pbi_inner(vector, vector, length);
        if (square < 0.1) {
            continue;
        }
        fix_phase(vector, length, modes->parts);
        double *row = kept.at + count * length;
        pbi_add_scaled(row, sqrt(fmax(values.at[i], FAINTEST) / square), vector, length);
        for (size_t j = 0; modes->parts == 2 && j < length; j += 2) {
            quarter_turn(row + j, 2, row + length + j);
        }
        count += modes->parts;
    }
    return kept;
}

/*
 * The next modes, strongest first, in units in which the mean PᵀP is the identity.
 *
 * Expectation-maximisation converges very slowly when one image says little about a mode, as is
 * usual. So this takes Newton's step Z for U, and applies it to the covariance UᵀU. The result lies
 * in the span of U and Z, which has twice the rank, and is cut back to its leading eigenvectors.
 * For a faint mode this is a step of the power method with a Rayleigh-Ritz projection.
 */
static pbi_matrix scored(irrep_modes *modes, pbi_matrix u, pbi_matrix newton, pbi_matrix gradient,
                         pbi_matrix gains)
{
    pbi_algebra *work = &modes->work;
    const pbi_matrix along = pbi_product(work, pbi_row_products(work, newton, u),
                                         pbi_matrix_power(work, pbi_row_products(work, u, u), -1));
    const pbi_matrix across = pbi_combined(work, 1, newton, -1, pbi_product(work, along, u));
    /*
     * The likelihood is far flatter in the size of a strong mode than in its direction, since
     * smaller z make up for a larger mode. So the size gets a scoring step of its own. The two
     * factors of the gains fade it out for weak modes.
     */
    const pbi_matrix size =
        pbi_product(work, pbi_product(work, gains, pbi_row_products(work, gradient, u)), gains);
    const pbi_matrix growth = pbi_combined(work, 1, along, 1, size);

    const pbi_matrix both = pbi_stacked(work, u, across);
    const pbi_matrix covariance = pbi_zeros(work, both.rows, both.rows);
    for (size_t i = 0; i < covariance.rows / 2; i++) {
        double *row = covariance.at + i * covariance.columns;
        memcpy(row, growth.at + i * u.rows, u.rows * sizeof *row);
        row[i] += 1;
        row[u.rows + i] = 2; /* of which the symmetric part puts 1 in each corner */
    }
    const pbi_matrix products = pbi_row_products(work, both, both);
    const pbi_matrix root = pbi_matrix_power(work, products, 0.5);
    const pbi_matrix kept =
        strongest(modes, pbi_product(work, pbi_product(work, root, covariance), root));
    return pbi_product(work, pbi_product(work, kept, pbi_matrix_power(work, products, -0.5)), both);
}

/*
 * The next U of one irrep, from the log-likelihood's `gradients` in the coefficients of all sets.
 */
static pbi_matrix stepped(irrep_modes *modes, const pbi_change_step *step, const double *gradients,
                          double length)
{
    pbi_algebra *work = &modes->work;
    const double samples =
        step->pass->sums.totals->halves[step->half].count * (double)modes->rows.dim;
    const pbi_matrix weights = by_coefficient(modes, step->weights);
    const pbi_matrix u = read_modes(modes, modes->model->changes[step->half]);
    const pbi_matrix tightness = pbi_matrix_power(work, slack_of(modes, u), -1);
    const pbi_matrix pull =
        pbi_product(work, tightness, pbi_scaled_columns(work, u, modes->precisions, 1));
    const pbi_matrix gradient = pbi_scaled_columns(
        work,
        pbi_combined(work, length / samples, read_modes(modes, gradients), -length / samples, pull),
        weights, -0.5);

    /*
     * In the basis of the gains' eigenvectors, the curvature is taken to be diagonal: the gain,
     * plus the penalty's precision. So Newton's step divides each entry by that.
     */
    const pbi_matrix gains = gains_of(modes, step);
    pbi_matrix values;
    const pbi_matrix directions = pbi_eigenvectors(work, gains, &values);
    const pbi_matrix own_tightness =
        pbi_row_products(work, pbi_product(work, directions, tightness), directions);
    const pbi_matrix turned = pbi_product(work, directions, gradient);
    for (size_t i = 0; i < turned.rows; i++) {
        const double held = own_tightness.at[i * (turned.rows + 1)] / samples;
        for (size_t j = 0; j < turned.columns; j++) {
            turned.at[i * turned.columns + j] /=
                fabs(values.at[i]) + held * modes->precisions.at[j] / weights.at[j];
        }
    }
    const pbi_matrix newton = pbi_product(work, pbi_transposed(work, directions), turned);
    const pbi_matrix next =
        scored(modes, pbi_scaled_columns(work, u, weights, 0.5), newton, gradient, gains);
    return pbi_scaled_columns(work, next, weights, -0.5);
}

pb_status pbi_step_modes(const pbi_change_step *step, const double *gradient, double *next)
{
    const pb_model *model = step->pass->model;
    const pbi_half_totals *totals = &step->pass->sums.totals->halves[step->half];
    const double *gains = step->pass->sums.gains[step->half];
    /*
     * Modes whose slices overlap share their information, so the step is shortened by |mean
     * G|²/mean |G|², where G = I - C is one image's gains. That is 1 if all images have the same.
     */
    const double share = pbi_inner(gains, gains, pbi_state_count(model) * pbi_state_count(model)) /
                         fmax(totals->count * totals->squared_gains, 1e-300);
    irrep_modes modes;
    for (size_t block = 0; block < model->change->n_blocks; block += modes.count) {
        start(&modes, model, block);
        PBI_TRY(write_modes(&modes, stepped(&modes, step, gradient, step->length * share), next));
    }
    return PB_OK;
}

pb_status pbi_unpenalised_modes(const pbi_change_step *step, const double *gradient, double *best)
{
    const pb_model *model = step->pass->model;
    irrep_modes modes;
    for (size_t block = 0; block < model->change->n_blocks; block += modes.count) {
        start(&modes, model, block);
        pbi_algebra *work = &modes.work;
        const double samples =
            step->pass->sums.totals->halves[step->half].count * (double)modes.rows.dim;
        const pbi_matrix u = read_modes(&modes, model->changes[step->half]);
        const pbi_matrix slope = read_modes(&modes, gradient);
        /*
         * Newton's step needs the inverse of the gains G. G/(G² + 1/samples) is that, but goes to 0
         * for gains below 1/√samples, where no mode can be detected. The noise of such a mode would
         * otherwise swamp the others that share its map u.
         */
        const pbi_matrix gains = gains_of(&modes, step);
        const pbi_matrix square = pbi_combined(work, 1, pbi_product(work, gains, gains),
                                               1 / samples, pbi_identity(work, u.rows));
        const pbi_matrix newton =
            pbi_product(work, pbi_product(work, gains, pbi_matrix_power(work, square, -1)),
                        pbi_scaled_columns(work, slope, by_coefficient(&modes, step->weights), -1));
        /*
         * The penalty shrinks a strong mode, and z grows to make up for it. U times the gradient's
         * transpose is the sum of E[zzᵀ] - I over the images. So multiplying by the root of the
         * mean E[zzᵀ] gives z the variance 1 again.
         */
        const pbi_matrix variance = pbi_combined(work, 1, pbi_identity(work, u.rows), 1 / samples,
                                                 pbi_row_products(work, u, slope));
        const pbi_matrix result = pbi_product(work, pbi_matrix_power(work, variance, 0.5),
                                              pbi_combined(work, 1, u, 1 / samples, newton));
        PBI_TRY(write_modes(&modes, result, best));
    }
    return PB_OK;
}
