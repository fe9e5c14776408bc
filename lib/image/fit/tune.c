/*
 * pb_model_tune(): fits the size of a change at sites and its law, by Newton's steps (law.h). Each
 * image is given by its M and b, which a size s takes to s²M and s·b, so no image is read again.
 */
#include "base/check.h"
#include "image/fit/law.h"
#include "image/fit/model.h"

#include <math.h>
#include <string.h>

enum {
    CHUNK = 32,
    IMAGES_FOR_GUESSES = 1000,
    MOST_STEPS = 15
};

/* The steps end when one changes the total log-likelihood by less than this. */
static const double LEAST_GAIN = 3;

typedef struct trial {
    double size;
    double *values;
    double *gains; /* [image] */
    double *sums;  /* of the scores */
    double total;
} trial;

typedef struct tuning {
    const pb_model *model;
    const double *evidence;
    size_t n_images; /* in use */
    pbi_job *job;
    double *scores; /* [image][values + 2] */
    const pbi_law *law;
    trial *current;
} tuning;

static pbi_dense reserve(const pbi_change *change, pbi_amounts *amounts, pbi_arena *arena)
{
    pbi_amounts_reserve(amounts, arena, change->n_states, change->stride);
    double *at = pbi_arena_take(arena, (change->n_states + 1) * change->stride, sizeof *at);
    return (pbi_dense){at, change->n_states, change->stride};
}

static void run_chunk(void *context, size_t task, void *scratch)
{
    const tuning *work = context;
    const pbi_change *change = work->model->change;
    const size_t count = change->n_states;
    const double size = work->current->size;
    pbi_amounts amounts;
    const pbi_dense information = reserve(change, &amounts, &(pbi_arena){.base = scratch});
    for (size_t image = task * CHUNK; image < pbi_min((task + 1) * CHUNK, work->n_images);
         image++) {
        const double *from = work->evidence + image * (count + 1) * count;
        for (size_t i = 0; i <= count; i++) {
            for (size_t j = 0; j < count; j++) {
                information.at[i * information.stride + j] =
                    (i < count ? size * size : size) * from[i * count + j];
            }
        }
        pbi_law_posterior(work->law, information, image, &amounts);
        work->current->gains[image] = amounts.log_evidence;
        memcpy(work->scores + image * (change->n_values + 2), amounts.scores,
               (change->n_values + 2) * sizeof(double));
    }
}

/* Makes the trial's law, in the bag, and fills in the rest of the trial. */
static pb_status evaluate(tuning *work, trial *tested, pbi_law *law, pbi_bag *bag)
{
    const pbi_change *change = work->model->change;
    pbi_bag_empty(bag);
    PBI_TRY(pbi_law_make(law, &change->sites, change->prior, tested->values,
                         work->model->setting->isa, bag));
    work->law = law;
    work->current = tested;
    pbi_arena arena = {0};
    reserve(change, &(pbi_amounts){0}, &arena);
    /* The best law so far is held beside this one. */
    const size_t n_tasks = pbi_ceil_div(work->n_images, CHUNK);
    PBI_TRY(pbi_check_memory_cap(&work->job->options, "Tuning this model",
                                 2 * bag->bytes + pbi_job_scratch(work->job, n_tasks, arena.used)));
    PBI_TRY(pbi_job_loop(
        work->job, pbi_job_share_of_rest(work->job, 0.1),
        (pbi_loop){
            .n_tasks = n_tasks, .scratch_bytes = arena.used, .run = run_chunk, .context = work}));
    /*
     * Akaike's penalty counts the fitted parameters: the size, and all values but the Ising law's
     * c.
     */
    const double n_fitted = (double)change->n_values + (change->prior == PB_PRIOR_ONE_SITE);
    const double penalty = (pbi_law_penalty(law) + n_fitted) / (double)work->n_images;
    memset(tested->sums, 0, pbi_score_sum_count(change->n_values) * sizeof(double));
    tested->total = 0;
    for (size_t i = 0; i < work->n_images; i++) {
        tested->total += tested->gains[i] -= penalty;
        pbi_add_scores(change->n_values, work->scores + i * (change->n_values + 2), 1,
                       tested->sums);
    }
    return isfinite(tested->total) ? PB_OK
                                   : PBI_FAIL(PB_ERROR_NOT_FINITE, "The evidence overflows.");
}

/*
 * Estimates the variance v of the amounts, by moments: if they are independent, E[bbᵀ] = M + v·M².
 */
static double variance_of(const tuning *work)
{
    const size_t count = work->model->change->n_states;
    double excess = 0;
    double squares = 1e-300;
    for (size_t image = 0; image < work->n_images; image++) {
        const double *information = work->evidence + image * (count + 1) * count;
        squares += pbi_inner(information, information, count * count);
        for (size_t i = 0; i < count; i++) {
            const double projection = information[count * count + i];
            excess += projection * projection - information[i * (count + 1)];
        }
    }
    return fmax(excess / squares, 1e-12);
}

typedef struct search {
    trial trials[2];
    pbi_law laws[2];
    pbi_bag bags[2]; /* of the laws */
    int best;
} search;

/* Evaluates the trial that is not the best one, and keeps the better. */
static pb_status try_other(tuning *work, search *state, double *gain)
{
    const int other = 1 - state->best;
    PBI_TRY(evaluate(work, &state->trials[other], &state->laws[other], &state->bags[other]));
    *gain = state->trials[other].total - state->trials[state->best].total;
    state->best = *gain > 0 ? other : state->best;
    return PB_OK;
}

/*
 * Tries each starting guess of the law, at the size that gives the amounts the variance of
 * variance_of(), and keeps the best. The change is also tried with the opposite sign, if one of
 * three or more sites has it. Otherwise the opposite sign would only exchange occupied and empty
 * sites, so the caller's is kept.
 */
static pb_status guess(tuning work, search *state)
{
    const pbi_change *change = work.model->change;
    const double variance = variance_of(&work);
    const bool is_one = change->prior == PB_PRIOR_ONE_SITE;
    const size_t n_signs = is_one && change->n_states > 2 ? 2 : 1;
    work.n_images = pbi_min(work.n_images, IMAGES_FOR_GUESSES);
    state->trials[state->best].total = -INFINITY;
    for (size_t i = 0;; i++) {
        trial *next = &state->trials[1 - state->best];
        if (!pbi_law_guess(&change->sites, change->prior, i / n_signs, next->values)) {
            return PB_OK;
        }
        const double chance = is_one ? next->values[0] / (double)change->n_states
                                     : next->values[change->n_values - 1];
        next->size = (i % n_signs == 0 ? 1 : -1) * sqrt(variance / (chance * (1 - chance)));
        double gain;
        PBI_TRY(try_other(&work, state, &gain));
    }
}

static pb_status tune(tuning *work, search *state, pb_model *next, pbi_bag *bag)
{
    const pbi_change *change = next->change;
    PBI_TAKE(bag, work->scores, work->n_images * (change->n_values + 2));
    for (int i = 0; i < 2; i++) {
        PBI_TAKE(bag, state->trials[i].values, change->n_values);
        PBI_TAKE(bag, state->trials[i].gains, work->n_images);
        PBI_TAKE(bag, state->trials[i].sums, pbi_score_sum_count(change->n_values));
    }
    PBI_TRY(pbi_job_hold(work->job, "Tuning this model", next->bytes + bag->bytes));
    if (next->scalars->is_tuned > 0) {
        state->trials[0].size = 1;
        pbi_add_scaled(state->trials[0].values, 0.5, next->values[0], change->n_values);
        pbi_add_scaled(state->trials[0].values, 0.5, next->values[1], change->n_values);
    } else {
        PBI_TRY(guess(*work, state));
    }
    PBI_TRY(evaluate(work, &state->trials[state->best], &state->laws[state->best],
                     &state->bags[state->best]));
    double length = 1;
    double gain = INFINITY;
    for (int step = 0; step < MOST_STEPS && fabs(gain) >= LEAST_GAIN; step++) {
        const trial *best = &state->trials[state->best];
        trial *other = &state->trials[1 - state->best];
        PBI_TRY(pbi_law_step(&state->laws[state->best], best->sums, 0, length, &other->size,
                             other->values, NULL));
        other->size *= best->size;
        PBI_TRY(try_other(work, state, &gain));
        length /= gain > 0 ? 1 : 2;
    }

    const trial *best = &state->trials[state->best];
    for (size_t i = 0; i < 2 * change->space.size; i++) {
        next->changes[0][i] *= best->size;
    }
    memcpy(next->values[0], best->values, change->n_values * sizeof(double));
    memcpy(next->values[1], best->values, change->n_values * sizeof(double));
    for (size_t shell = 0; shell < pbi_shell_count(change->space.side); shell++) {
        next->penalty[shell] *= best->size * best->size;
    }
    next->scalars->is_tuned = 1;
    return PB_OK;
}

pb_status pb_model_tune(const pb_model *model, size_t n_images, const double *evidence,
                        const pb_options *options, double *gains, size_t gains_len, pb_model **next)
{
    PBI_REQUIRE(model);
    PBI_REQUIRE(next);
    if (!pbi_has_sites(model)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The model has no sites to tune.");
    }
    if (n_images < 1) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There is no image to tune the model to.");
    }
    const size_t count = model->change->n_states;
    PBI_TRY(pbi_check_output("gains", gains, gains_len, n_images));
    PBI_TRY(pbi_check_input("evidence", "image", evidence, n_images, (count + 1) * count));
    pbi_job job = pbi_job_start(options, 1);
    pb_model *made;
    PBI_TRY(pbi_model_copy(model, model->change, &job.options, &made));
    tuning work = {.model = model, .evidence = evidence, .n_images = n_images, .job = &job};
    search state = {0};
    pbi_bag bag = {0};
    const pb_status tuned = tune(&work, &state, made, &bag);
    const pb_status status = pbi_model_finish(tuned, &job, made, next);
    if (tuned == PB_OK && status == PB_OK) {
        memcpy(gains, state.trials[state.best].gains, n_images * sizeof *gains);
    }
    pbi_bag_empty(&state.bags[0]);
    pbi_bag_empty(&state.bags[1]);
    return pbi_bag_finish(&bag, status);
}
