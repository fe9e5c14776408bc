/* Models and passes. The seed picks the kind of model, since several arguments depend on it. */
#include "maps.h"

#include <float.h>
#include <string.h>

#define FIT_CALL(function, ...)                                                                    \
    LISTED(function, t->scene->setting.has_fits ? function(__VA_ARGS__) : PB_OK)

#define FITS (&t->scene->fits)
#define KIND (t->outcome.plan.seed % N_FIT_KINDS)
#define CHANGED_KIND (KIND == WITH_MODES ? WITH_MODES : WITH_SITES)
#define STEPPED_KIND (KIND == SURVEYING ? RIGID : KIND)
#define MODEL(kind) required(t, FITS->models[kind])
#define PASS required(t, FITS->passes[KIND])
#define NEXT options_in(t), NEW(model, &model_kind)

#define N_STATES(kind) pb_model_state_count(FITS->models[kind])
#define N_FREQUENCIES (FITS->particles.n_frequencies)
#define N_FIT_VOXELS (FITS->particles.n_voxels)
#define MODEL_SIZE pb_model_export_size(FITS->models[KIND])
#define PASS_SIZE pb_pass_export_size(FITS->passes[KIND])

/* At times enough for several threads to have a chunk each. */
#define N_IMAGES (t->n_points % 200)
#define N_SAMPLES (N_IMAGES * N_FREQUENCIES)
#define IMAGES                                                                                     \
    ranged(t, (int)(t->n_sets % 2), 0, 1), count_in(t, N_IMAGES, 8), poses_in(t),                  \
        t->wants_all ? lend_floats(t, N_SAMPLES, NULL) : NULL, floats_in(t, 2 * N_SAMPLES),        \
        optics_in(t)
#define N_TUNED (1 + t->n_points % 70)

static void describe_model(trial *t, const void *model)
{
    DESCRIBE(pb_model_export_size(model), pb_model_export(model, out, out_len));
}
HANDLE_KIND(model);

static void describe_pass(trial *t, const void *pass)
{
    DESCRIBE(pb_pass_export_size(pass), pb_pass_export(pass, out, out_len));
}
HANDLE_KIND(pass);

static const float *floats_in(trial *t, size_t count)
{
    return count == 0 ? NULL : required(t, lend_floats(t, count, NULL));
}

/* A spoiled entry is outside [0, count). */
static const int *indices_in(trial *t, const int *given, size_t length, int count)
{
    int *values = memcpy(new_doubles(length), given, length * sizeof *given);
    if (length > 0) {
        values[length - 1] = ranged(t, values[length - 1], 0, count - 1);
    }
    const int *lent = lend_input(t, INTS, values, length);
    free(values);
    return lent;
}

static const int *optics_in(trial *t)
{
    static const int zeros[200] = {0};
    return draw(t, 2) == 0 ? NULL : indices_in(t, zeros, N_IMAGES, 1);
}

static const double *frequencies_in(trial *t)
{
    const size_t count = 2 * N_FREQUENCIES;
    return given_in(
        t, memcpy(new_doubles(count), FITS->particles.frequencies, count * sizeof(double)), count);
}

static const double *poses_in(trial *t)
{
    double *poses = new_doubles(8 * N_IMAGES);
    for (size_t i = 0; i < N_IMAGES; i++) {
        random_pose(&t->random, poses + 8 * i);
    }
    return given_in(t, poses, 8 * N_IMAGES);
}

static const double *weights_in(trial *t)
{
    double *weights = new_doubles(N_IMAGES);
    for (size_t i = 0; i < N_IMAGES; i++) {
        weights[i] = (double)draw(t, 4) / 2;
    }
    return optional_in(t, weights, N_IMAGES);
}

static const float *support_in(trial *t)
{
    if (draw(t, 2) == 0) {
        return NULL;
    }
    float *support = new_floats(N_FIT_VOXELS);
    for (size_t i = 0; i < N_FIT_VOXELS; i++) {
        support[i] = 0.75F;
    }
    /* Either bound's neighbour must stay outside it as a float. */
    support[draw(t, N_FIT_VOXELS)] = (float)real_in(t, 0.75, -FLT_MIN, 1 + FLT_EPSILON);
    const float *lent = lend_input(t, FLOATS, support, N_FIT_VOXELS);
    free(support);
    return lent;
}

static const int *counts_in(trial *t)
{
    int *counts = (void *)new_doubles((size_t)N_IRREPS);
    count_low_modes(t->scene->group, counts);
    const int *lent = indices_in(t, counts, (size_t)N_IRREPS, PB_MAX_STATES + 1);
    free(counts);
    return required(t, lent);
}

/* Each image has a multiple of the identity for M. */
static const double *evidence_in(trial *t)
{
    const size_t count = N_STATES(WITH_SITES);
    double *evidence = new_doubles(N_TUNED * (count + 1) * count);
    for (size_t image = 0; image < N_TUNED; image++) {
        double *own = evidence + image * (count + 1) * count;
        for (size_t i = 0; i < count; i++) {
            own[i * (count + 1)] = 2;
            own[count * count + i] = 2 * random_normal(&t->random);
        }
    }
    return given_in(t, evidence, N_TUNED * (count + 1) * count);
}

static const double *model_state_in(trial *t)
{
    double *state = new_doubles(MODEL_SIZE);
    ASIDE(expect_ok(t, pb_model_export(FITS->models[KIND], state, MODEL_SIZE)));
    return stored_in(t, state, MODEL_SIZE);
}

static const double *pass_state_in(trial *t)
{
    double *state = new_doubles(PASS_SIZE);
    ASIDE(expect_ok(t, pb_pass_export(FITS->passes[KIND], state, PASS_SIZE)));
    return stored_in(t, state, PASS_SIZE);
}

/* It has the scene's threads. */
static pb_pass *new_pass(trial *t)
{
    pb_options *options = NULL;
    pb_pass *pass = NULL;
    expect_ok(t, pb_options_new(&options));
    expect_ok(t, pb_options_set_threads(options, t->scene->threads));
    expect_ok(t, pb_pass_new(FITS->models[KIND], options, &pass));
    pb_options_free(options);
    if (draw(t, 3) > 0) {
        expect_ok(t, pb_pass_merge(pass, FITS->passes[KIND]));
    }
    return pass;
}

static pb_pass *pass_to_change(trial *t)
{
    ASIDE(lend_handle(t, &pass_kind, new_pass(t)));
    return required(t, t->handle.pass);
}

static int figure_of(const trial *t)
{
    return (int)(t->n_points % (KIND == WITH_SITES ? PB_FIGURE_COUNTS + 1 : PB_FIGURE_SITES));
}

static size_t figure_size(const trial *t)
{
    const size_t sizes[] = {[PB_FIGURE_LIKELIHOOD] = 2,
                            [PB_FIGURE_CLASSES] = 3,
                            [PB_FIGURE_CORRECTIONS] = 2 * (size_t)PB_CORRECTION_COUNT,
                            [PB_FIGURE_NOISE] = 2 * N_FREQUENCIES,
                            [PB_FIGURE_SHELLS] = 2 * ((size_t)FIT_SIDE / 2 + 1),
                            [PB_FIGURE_SITES] = 2 * N_STATES(KIND),
                            [PB_FIGURE_COUNTS] = N_STATES(KIND) + 1};
    return sizes[figure_of(t)];
}

static int maps_of(const trial *t)
{
    return N_STATES(KIND) == 0 ? PB_MAPS_MEANS : (int)(t->n_points % (PB_MAPS_UNPENALISED + 1));
}

#define N_MAPS (maps_of(t) == PB_MAPS_MEANS ? 1 : pb_model_change_count(FITS->models[KIND]))

FIT_CALL(pb_model_new, SCENE(group), (size_t)ranged(t, FIT_SIDE, 8, PB_MAX_MODEL_SIDE),
         count_in(t, N_FREQUENCIES, 2), frequencies_in(t), count_in(t, 1 + t->n_sets % 3, 1),
         floats_in(t, 2 * N_FIT_VOXELS), NEXT);
FIT_CALL(pb_model_with_modes, MODEL(STEPPED_KIND), t->in_place ? NULL : t->scene->group,
         counts_in(t), support_in(t),
         t->wants_all
             ? lend_floats(t, 2 * pb_model_change_count(FITS->models[WITH_MODES]) * N_FIT_VOXELS,
                           NULL)
             : NULL,
         NEXT);
FIT_CALL(pb_model_with_sites, MODEL(STEPPED_KIND), index_in(t, 2), count_in(t, FITS->n_kept, 1),
         required(t, indices_in(t, FITS->kept, FITS->n_kept, ORDER)), support_in(t),
         floats_in(t, 2 * N_FIT_VOXELS), NEXT);
FREES_NULL(pb_model_free);
GETTER(pb_model_state_count, 0, MODEL(CHANGED_KIND));
GETTER(pb_model_change_count, 0, MODEL(CHANGED_KIND));
GETTER(pb_model_export_size, 0, MODEL(KIND));
FIT_CALL(pb_model_export, MODEL(KIND), OUT(DOUBLES, MODEL_SIZE));
FIT_CALL(pb_model_import, MODEL(KIND == RIGID ? SURVEYING : KIND), model_state_in(t),
         stored_length_in(t, MODEL_SIZE), NEXT);
FIT_CALL(pb_model_evidence, MODEL(CHANGED_KIND), IMAGES,
         optional_normals_in(t, pbi_mul(N_IMAGES, PB_CORRECTION_COUNT)), options_in(t),
         OUT(DOUBLES, pbi_mul(N_IMAGES, (N_STATES(CHANGED_KIND) + 1) * N_STATES(CHANGED_KIND))));
FIT_CALL(pb_model_tune, MODEL(WITH_SITES), count_in(t, N_TUNED, 1), evidence_in(t), options_in(t),
         OUT(DOUBLES, N_TUNED), NEW(model, &model_kind));

FIT_CALL(pb_pass_new, MODEL(KIND), options_in(t), NEW(pass, &pass_kind));
FREES_NULL(pb_pass_free);
FIT_CALL(pb_pass_add, pass_to_change(t), IMAGES, weights_in(t),
         optional_normals_in(t, pbi_mul(N_IMAGES, PB_CORRECTION_COUNT)),
         WANTED_OUT(DOUBLES, pbi_mul(N_IMAGES, PB_CORRECTION_COUNT + 2 + N_STATES(KIND))));
FIT_CALL(pb_pass_merge, pass_to_change(t), PASS);
GETTER(pb_pass_export_size, 0, PASS);
FIT_CALL(pb_pass_export, PASS, OUT(DOUBLES, PASS_SIZE));
FIT_CALL(pb_pass_import, pass_to_change(t), pass_state_in(t), stored_length_in(t, PASS_SIZE));
FIT_CALL(pb_pass_figure, PASS, ranged(t, figure_of(t), 0, PB_FIGURE_COUNTS),
         OUT(DOUBLES, figure_size(t)));
FIT_CALL(pb_pass_maps, PASS, ranged(t, maps_of(t), 0, PB_MAPS_UNPENALISED), options_in(t),
         OUT(FLOATS, 2 * N_MAPS * N_FIT_VOXELS));
FIT_CALL(pb_pass_step, PASS, index_in(t, KIND == WITH_SITES ? 2 * PB_STEP_CROSS : PB_STEP_CROSS),
         real_in(t, (double)(1 + draw(t, 2)) / 2, DBL_TRUE_MIN, 1), NEXT);
