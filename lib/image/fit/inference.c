/*
 * The scalar parts of an image's inference: checks, work space, its pose, its draws and its class.
 */
#include "image/fit/inference.h"

#include "base/check.h"
#include "image/fit/random.h"
#include "image/samples.h"

/*
 * The correlation of a draw with the one before. It damps the oscillation of corrections for which
 * the model is far from linear.
 */
static const double MEMORY = 0.4;
/* The kinds of contamination are fitted as if it had at least this share. */
static const double LEAST_TRIAL_SHARE = 0.01;

pb_status pbi_check_batch(const pb_model *model, int half, const pbi_batch *batch)
{
    const pbi_setting *setting = model->setting;
    const size_t count = batch->n_images;
    if (half != 0 && half != 1) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The half is %d, but must be 0 or 1.", half);
    }
    PBI_TRY(pbi_check_slices(&(pbi_slices){.n_images = count, .poses = batch->poses}));
    PBI_TRY(pbi_check_floats("images", "image", batch->images, count, 2 * setting->n_frequencies));
    if (batch->filters != NULL) {
        PBI_TRY(
            pbi_check_floats("filters", "image", batch->filters, count, setting->n_frequencies));
    }
    if (batch->corrections != NULL) {
        PBI_TRY(pbi_check_input("corrections", "image", batch->corrections, count,
                                PB_CORRECTION_COUNT));
    }
    if (batch->weights != NULL) {
        PBI_TRY(pbi_check_input("weights", "image", batch->weights, count, 1));
    }
    for (size_t i = 0; i < count; i++) {
        if (batch->weights != NULL && batch->weights[i] < 0) {
            return PBI_FAIL(PB_ERROR_ARGUMENT, "Image %zu has the negative weight %g.", i,
                            batch->weights[i]);
        }
        if (batch->optics != NULL &&
            (batch->optics[i] < 0 || (size_t)batch->optics[i] >= setting->n_optics)) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "Image %zu has the optics group %d, but they are from 0 to %zu.", i,
                            batch->optics[i], setting->n_optics - 1);
        }
    }
    return PB_OK;
}

static float *with_margins(pbi_arena *arena, size_t count)
{
    float *floats = pbi_arena_take(arena, count + 2 * (size_t)PBI_ROW_MARGIN, sizeof *floats);
    return floats == NULL ? NULL : floats + PBI_ROW_MARGIN;
}

void pbi_inference_reserve(pbi_inference *work, const pbi_prepared *prepared, pbi_arena *arena)
{
    const pbi_setting *setting = prepared->model->setting;
    const size_t order = setting->asu.order;
    const size_t n_columns =
        pbi_round_up(PBI_FIRST_STATE + prepared->n_states + prepared->n_guards, PBI_BLOCK_CHANNELS);
    pbi_slicing *slicing = &work->slicing;
    *slicing = (pbi_slicing){
        .prepared = prepared, .n_tiles = setting->padded / PBI_TILE, .n_columns = n_columns};
    slicing->tiles = pbi_arena_take(arena, slicing->n_tiles, sizeof *slicing->tiles);
    slicing->columns = with_margins(arena, setting->padded * 2 * n_columns);
    slicing->explained = with_margins(arena, setting->padded * 2 * n_columns);
    slicing->node_values = with_margins(arena, PBI_TILE * 2 * prepared->n_channels);
    slicing->amounts = pbi_arena_take(arena, order * 2 * prepared->n_channels, sizeof(float));
    slicing->turn_matrices = pbi_arena_take(arena, order, sizeof *slicing->turn_matrices);
    slicing->is_ready = pbi_arena_take(arena, order, sizeof(bool));

    const size_t stride = work->stride = pbi_dense_stride(prepared->n_states);
    work->products = pbi_arena_take(arena, 2 * n_columns * n_columns, sizeof(float));
    work->coefficients = pbi_arena_take(arena, 2 * n_columns * n_columns, sizeof(float));
    work->amounts = with_margins(arena, 2 * prepared->n_channels);
    work->order = pbi_arena_take(arena, stride, sizeof *work->order);
    work->joint = pbi_arena_take(arena, stride * stride, sizeof(double));
    work->posterior = pbi_arena_take(arena, stride * stride, sizeof(double));
    work->spare[0] = pbi_arena_take(arena, stride * stride, sizeof(double));
    work->spare[1] = pbi_arena_take(arena, stride * stride, sizeof(double));
    work->mean = pbi_arena_take(arena, 2 * stride, sizeof(double));
    if (pbi_has_sites(prepared->model)) {
        pbi_amounts_reserve(&work->sites, arena, prepared->n_states, stride);
    }
}

/* Rodrigues' form I + a·K + b·K², where K is the matrix of the cross product with v. */
static void rodrigues(const double v[3], double a, double b, double matrix[9])
{
    const double cross[9] = {0, -v[2], v[1], v[2], 0, -v[0], -v[1], v[0], 0};
    for (int i = 0; i < 9; i++) {
        const double identity = i % 4 == 0;
        matrix[i] =
            identity + a * cross[i] + b * (v[i / 3] * v[i % 3] - identity * pbi_inner(v, v, 3));
    }
}

void pbi_correct_pose(pbi_slicing *slicing, const pbi_batch *batch, size_t image,
                      double *corrections)
{
    const pb_model *model = slicing->prepared->model;
    for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
        const double given = batch->corrections == NULL
                                 ? model->scalars->centre[i]
                                 : batch->corrections[image * PB_CORRECTION_COUNT + i];
        corrections[i] = pbi_clip(given - model->scalars->centre[i], -pbi_correction_bounds[i],
                                  pbi_correction_bounds[i]);
    }
    const double angle = sqrt(pbi_inner(corrections, corrections, 3) + 1e-10);
    const double versine = (1 - cos(angle)) / (angle * angle);
    double turn[9];
    rodrigues(corrections, sin(angle) / angle, versine, turn);
    rodrigues(corrections, -versine, (angle - sin(angle)) / (angle * angle * angle),
              slicing->jacobian);
    for (size_t i = 0; i < 2; i++) {
        const double *row = batch->poses + 8 * image + 4 * i;
        for (size_t j = 0; j < 3; j++) {
            const double entry = row[0] * turn[j] + row[1] * turn[3 + j] + row[2] * turn[6 + j];
            slicing->axes[i][j] = (float)(entry * model->setting->asu.length);
        }
        slicing->shift[i] = (float)(row[3] + corrections[PBI_SHIFT + i]);
    }
    slicing->contrast = (float)corrections[PBI_CONTRAST];
    slicing->damping = (float)corrections[PBI_DAMPING];
    const size_t optics = batch->optics == NULL ? 0 : (size_t)batch->optics[image];
    slicing->noise = slicing->prepared->noise + optics * 2 * model->setting->padded;
}

/*
 * A preconditioned Crank-Nicolson step, which leaves a Gaussian posterior unchanged. With ρ =
 * MEMORY, drawn = mean + ρ·(last - mean) + √(1 - ρ²)·noise, where the noise has the posterior's
 * covariance.
 */
void pbi_redraw(const double *last, const double *steps, pbi_dense covariance, uint64_t seed,
                double *drawn)
{
    /* The covariance's Cholesky factor. */
    double root[PB_CORRECTION_COUNT][PB_CORRECTION_COUNT] = {{0}};
    double normals[PB_CORRECTION_COUNT];
    for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double left =
                covariance.at[i * covariance.stride + j] - pbi_inner(root[i], root[j], j);
            root[i][j] = j == i ? sqrt(fmax(left, 0)) : root[j][j] > 0 ? left / root[j][j] : 0;
        }
        normals[i] = pbi_random_normal(&seed);
        drawn[i] = last[i] + (1 - MEMORY) * steps[i] +
                   sqrt(1 - MEMORY * MEMORY) * pbi_inner(root[i], normals, i + 1);
    }
}

/*
 * At the odds o of one class, an image's likelihood is (others + o·own)/(1 + o). This adds its
 * logarithm's derivative by the share o/(1 + o), times that share, at each of the trial odds.
 */
static void add_slopes(double own, double others, double weight, double *slopes)
{
    const double growth = pbi_trial_odds(1) / pbi_trial_odds(0);
    double odds = pbi_trial_odds(0);
    for (size_t i = 0; i < PBI_TRIAL_SHARES; i++) {
        slopes[i] += weight * odds * (own - others) / (others + odds * own);
        odds *= growth;
    }
}

pbi_classes pbi_classify(const pbi_scalars *scalars, const double *log_likelihoods, double weight,
                         pbi_totals *totals)
{
    enum {
        COUNT = 2 + PBI_CONTAMINATIONS
    };
    double largest = log_likelihoods[0];
    for (size_t i = 1; i < COUNT; i++) {
        largest = fmax(largest, log_likelihoods[i]);
    }
    double ratios[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        ratios[i] = exp(fmax(log_likelihoods[i] - largest, -200));
    }
    const double *shares = scalars->shares;
    const double good_share = 1 - shares[PBI_UNPOSED] - shares[PBI_CONTAMINATED];
    const double good = good_share * ratios[0];
    const double own[2] = {ratios[1], pbi_inner(scalars->kinds, ratios + 2, PBI_CONTAMINATIONS)};
    for (int class = 0; class < PBI_OUTLIER_CLASSES; class ++) {
        const double others =
            (good + shares[1 - class] * own[1 - class]) / (good_share + shares[1 - class]);
        add_slopes(own[class], others, weight, totals->slopes[class]);
    }
    const double unposed = shares[PBI_UNPOSED] * own[PBI_UNPOSED];
    const double trial = fmax(shares[PBI_CONTAMINATED], LEAST_TRIAL_SHARE);
    for (size_t i = 0; i < PBI_CONTAMINATIONS; i++) {
        totals->kinds[i] += weight * trial * scalars->kinds[i] * ratios[2 + i] /
                            (good + unposed + trial * own[PBI_CONTAMINATED]);
    }
    if (good_share == 1) {
        return (pbi_classes){log_likelihoods[0], 1, 0};
    }
    const double total = good + unposed + shares[PBI_CONTAMINATED] * own[PBI_CONTAMINATED];
    return (pbi_classes){largest + log(total), good / total, unposed / total};
}
