/* Passes that are cut, merged, sent or run on other kernels, against one plain pass. */
#include "support/matrices.h"
#include "support/particles.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 10,
    N_IMAGES = 40,
    HEADER_SIZE = 6,
    N_FOUND = PB_CORRECTION_COUNT + 2,
    MOST_STATES = 12
};

typedef enum kind {
    SURVEYING,
    RIGID,
    MODES,
    ONE_SITE,
    EACH_SITE,
    N_KINDS
} kind;

typedef struct scene {
    pb_group *group;
    particles images;
    pb_model *models[N_KINDS];
} scene;

static pb_model *new_changed(const pb_model *rigid, const particles *of, kind wanted)
{
    pb_model *model = NULL;
    const int prior = wanted == ONE_SITE ? PB_PRIOR_ONE_SITE : PB_PRIOR_EACH_SITE;
    assert_ok(wanted == MODES ? pb_model_with_modes(rigid, NULL, (const int[]){1, 1, 2}, NULL,
                                                    of->changes, NULL, &model)
                              : pb_model_with_sites(rigid, prior, 1, &(int){0}, NULL, of->changes,
                                                    NULL, &model));
    return model;
}

/* The changes are strong enough to count in the derivatives, and images may be outliers. */
static int set_up(void **state)
{
    scene *made = (void *)new_doubles(sizeof(scene) / sizeof(double) + 1);
    made->group = new_group("T");
    made->images = new_particles(made->group, SIDE, N_IMAGES, 1);
    made->models[SURVEYING] = new_rigid_model(&made->images, 0, NULL);
    made->models[RIGID] = new_rigid_model(&made->images, 2, NULL);
    for (kind each = MODES; each < N_KINDS; each++) {
        made->models[each] = step_model(new_changed(made->models[RIGID], &made->images, each),
                                        &made->images, PB_STEP_MEAN + PB_STEP_OUTLIERS, NULL);
    }
    *state = made;
    return 0;
}

static int tear_down(void **state)
{
    scene *made = *state;
    for (kind each = 0; each < N_KINDS; each++) {
        pb_model_free(made->models[each]);
    }
    free_particles(&made->images);
    pb_group_free(made->group);
    free(made);
    return 0;
}

static double *new_pass_state(const pb_pass *pass)
{
    double *state = new_doubles(pb_pass_export_size(pass));
    assert_ok(pb_pass_export(pass, state, pb_pass_export_size(pass)));
    return state;
}

static double *new_model_state(const pb_model *model)
{
    double *state = new_doubles(pb_model_export_size(model));
    assert_ok(pb_model_export(model, state, pb_model_export_size(model)));
    return state;
}

/* The tolerance is a share of each number, or of 1 for a smaller one. */
static void assert_relatively_near(const double *got, const double *expected, size_t count,
                                   double tolerance)
{
    double *errors = new_doubles(2 * count);
    for (size_t i = 0; i < count; i++) {
        errors[i] = (got[i] - expected[i]) / fmax(fabs(expected[i]), 1);
    }
    assert_all_near(errors, errors + count, count, tolerance);
    free(errors);
}

/* It frees the first pass. */
static void assert_same_sums(pb_pass *got, const pb_pass *expected, double tolerance)
{
    double *states[2] = {new_pass_state(got), new_pass_state(expected)};
    assert_memory_equal(states[0], states[1], HEADER_SIZE * sizeof(double));
    assert_relatively_near(states[0], states[1], pb_pass_export_size(expected), tolerance);
    free(states[0]);
    free(states[1]);
    pb_pass_free(got);
}

static pb_pass *new_part(const pb_model *model, const particles *of, size_t first, size_t end)
{
    pb_pass *pass = NULL;
    assert_ok(pb_pass_new(model, NULL, &pass));
    add_particles(pass, of, first, end);
    return pass;
}

static void parts_add_up_to_one_pass(void **state)
{
    const scene *shared = *state;
    for (kind each = 0; each < N_KINDS; each++) {
        const pb_model *model = shared->models[each];
        pb_pass *whole = new_full_pass(model, &shared->images, NULL);
        pb_pass *parts[3] = {new_part(model, &shared->images, 0, 1),
                             new_part(model, &shared->images, 1, 17),
                             new_part(model, &shared->images, 17, N_IMAGES)};
        const size_t size = pb_pass_export_size(whole);
        double *sent[3] = {new_pass_state(parts[0]), new_pass_state(parts[1]),
                           new_pass_state(parts[2])};

        /* What was imported must also go along in a merge. */
        assert_ok(pb_pass_import(parts[1], sent[2], size));
        assert_ok(pb_pass_merge(parts[0], parts[1]));
        assert_same_sums(parts[0], whole, 3e-3);
        add_particles(parts[2], &shared->images, 0, 17);
        assert_same_sums(parts[2], whole, 3e-3);

        for (size_t i = HEADER_SIZE; i < size; i++) {
            sent[0][i] += sent[1][i] + sent[2][i];
        }
        pb_pass *reduced = new_part(model, &shared->images, 0, 0);
        assert_ok(pb_pass_import(reduced, sent[0], size));
        assert_same_sums(reduced, whole, 3e-3);
        for (int i = 0; i < 3; i++) {
            free(sent[i]);
        }
        pb_pass_free(parts[1]);
        pb_pass_free(whole);
    }
}

static void a_weight_of_two_is_a_pass_merged_with_itself(void **state)
{
    const scene *shared = *state;
    const particles *of = &shared->images;
    double weights[N_IMAGES];
    for (size_t i = 0; i < N_IMAGES; i++) {
        weights[i] = 2;
    }
    for (kind each = 0; each < N_KINDS; each++) {
        pb_pass *passes[2];
        for (int i = 0; i < 2; i++) {
            passes[i] = new_part(shared->models[each], of, 0, 0);
            assert_ok(pb_pass_add(passes[i], 0, N_IMAGES, of->poses, of->filters, of->images, NULL,
                                  i == 0 ? weights : NULL, NULL, NULL, 0));
        }
        assert_ok(pb_pass_merge(passes[1], passes[1]));
        assert_same_sums(passes[0], passes[1], 0);
        pb_pass_free(passes[1]);
    }
}

/* A model on the kernels that POLYBASIS_ISA now allows, by the steps that the header gives. */
static pb_model *new_restored(const scene *shared, kind wanted)
{
    pb_model *model = new_rigid_model(&shared->images, 0, NULL);
    const kind stages[2] = {wanted < RIGID ? wanted : RIGID, wanted};
    for (int i = 0; i < (wanted > RIGID ? 2 : 1); i++) {
        pb_model *form = model;
        if (i == 1) {
            form = new_changed(model, &shared->images, wanted);
            pb_model_free(model);
        }
        double *stored = new_model_state(shared->models[stages[i]]);
        assert_ok(pb_model_import(form, stored, pb_model_export_size(form), NULL, &model));
        free(stored);
        pb_model_free(form);
    }
    return model;
}

static void a_restored_model_gives_the_same_bits(void **state)
{
    const scene *shared = *state;
    for (kind each = 0; each < N_KINDS; each++) {
        pb_model *restored = new_restored(shared, each);
        pb_pass *expected = new_full_pass(shared->models[each], &shared->images, NULL);
        assert_same_sums(new_full_pass(restored, &shared->images, NULL), expected, 0);
        pb_pass_free(expected);
        pb_model_free(restored);
    }
}

static void assert_state_refused(pb_pass *pass, double *state, size_t index, double value,
                                 pb_status status, const char *words)
{
    const double kept = state[index];
    state[index] = value;
    assert_refused(pb_pass_import(pass, state, pb_pass_export_size(pass)), status, words);
    state[index] = kept;
}

static void passes_of_other_models_and_damaged_ones_are_refused(void **state)
{
    const scene *shared = *state;
    pb_pass *passes[N_KINDS];
    for (kind each = 0; each < N_KINDS; each++) {
        passes[each] = new_full_pass(shared->models[each], &shared->images, NULL);
    }
    for (kind each = 0; each < N_KINDS; each++) {
        pb_pass *pass = new_full_pass(shared->models[each], &shared->images, NULL);
        const pb_pass *other = passes[(each + 1) % N_KINDS];
        double *states[3] = {new_pass_state(pass), new_pass_state(other),
                             new_model_state(shared->models[each])};
        assert_refused(pb_pass_merge(pass, other), PB_ERROR_MISMATCH, "different models");
        assert_refused(pb_pass_import(pass, states[1], pb_pass_export_size(other)),
                       PB_ERROR_MISMATCH, " of ");
        assert_refused(pb_pass_import(pass, states[2], pb_model_export_size(shared->models[each])),
                       PB_ERROR_FORMAT, "not an exported pass");
        assert_refused(pb_pass_import(pass, states[0], pb_pass_export_size(pass) - 1),
                       PB_ERROR_FORMAT, "needs");
        assert_state_refused(pass, states[0], 1, 1000, PB_ERROR_FORMAT, "format 1000");
        assert_state_refused(pass, states[0], HEADER_SIZE, NAN, PB_ERROR_NOT_FINITE, "state");
        assert_same_sums(pass, passes[each], 0);
        for (int i = 0; i < 3; i++) {
            free(states[i]);
        }
    }
    for (kind each = 0; each < N_KINDS; each++) {
        pb_pass_free(passes[each]);
    }
}

static void models_of_other_forms_and_damaged_ones_are_refused(void **state)
{
    const scene *shared = *state;
    const particles *of = &shared->images;
    const pb_model *rigid = shared->models[RIGID];
    const size_t size = pb_model_export_size(rigid);
    double *stored = new_model_state(rigid);
    pb_model *next = NULL;
    assert_refused(pb_model_import(shared->models[MODES], stored, size, NULL, &next),
                   PB_ERROR_MISMATCH, "kind of change");

    pb_group *turned = new_group("relion:T");
    pb_model *other = NULL;
    assert_ok(
        pb_model_new(turned, SIDE, of->n_frequencies, of->frequencies, 1, of->means, NULL, &other));
    assert_refused(pb_model_import(other, stored, size, NULL, &next), PB_ERROR_MISMATCH, "group");
    pb_model_free(other);
    pb_group_free(turned);

    assert_refused(pb_model_import(rigid, stored, size - 1, NULL, &next), PB_ERROR_FORMAT, "needs");
    stored[size - 1] = nextafter(stored[size - 1], INFINITY);
    assert_refused(pb_model_import(rigid, stored, size, NULL, &next), PB_ERROR_FORMAT, "checksum");
    assert_null(next);
    free(stored);
}

enum {
    ESTIMATES_SIZE = N_IMAGES * (N_FOUND + MOST_STATES),
    EVIDENCE_SIZE = N_IMAGES * (MOST_STATES + 1) * MOST_STATES
};

/* What a model says of some images of half 0. */
typedef struct answers {
    pb_pass *pass;
    double estimates[ESTIMATES_SIZE];
    double evidence[EVIDENCE_SIZE];
} answers;

static void ask(const pb_model *model, const particles *of, size_t first, answers *got)
{
    const double *poses = of->poses + 8 * first;
    const float *filters = of->filters + first * of->n_frequencies;
    const float *images = of->images + 2 * first * of->n_frequencies;
    memset(got, 0, sizeof *got);
    assert_ok(pb_pass_new(model, NULL, &got->pass));
    assert_ok(pb_pass_add(got->pass, 0, N_IMAGES - first, poses, filters, images, NULL, NULL, NULL,
                          got->estimates, ESTIMATES_SIZE));
    if (pb_model_state_count(model) > 0) {
        assert_ok(pb_model_evidence(model, 0, N_IMAGES - first, poses, filters, images, NULL, NULL,
                                    NULL, got->evidence, EVIDENCE_SIZE));
    }
}

static void ask_on(const char *isa, const scene *shared, kind wanted, answers *got)
{
    assert_int_equal(setenv("POLYBASIS_ISA", isa, 1), 0);
    pb_model *model = new_restored(shared, wanted);
    ask(model, &shared->images, 0, got);
    pb_model_free(model);
}

static void every_instruction_set_agrees_with_the_portable_one(void **state)
{
    static const char *const isas[] = {"avx2", "avx512"};
    static answers portable;
    static answers got;
    for (kind each = 0; each < N_KINDS; each++) {
        ask_on("portable", *state, each, &portable);
        for (size_t i = 0; i < COUNT_OF(isas); i++) {
            ask_on(isas[i], *state, each, &got);
            assert_relatively_near(got.estimates, portable.estimates, ESTIMATES_SIZE, 1e-3);
            assert_relatively_near(got.evidence, portable.evidence, EVIDENCE_SIZE, 1e-3);
            assert_same_sums(got.pass, portable.pass, 3e-3);
        }
        pb_pass_free(portable.pass);
    }
}

static void check_overflow(const pb_model *model, const particles *of)
{
    static answers with;
    static answers without;
    const size_t n_states = pb_model_state_count(model);
    const size_t n_found = N_FOUND + n_states;
    const size_t n_evidence = (n_states + 1) * n_states;
    ask(model, of, 0, &with);
    ask(model, of, 1, &without);
    assert_near(with.estimates[PB_CORRECTION_COUNT], 0, 0);
    for (size_t i = 0; i < n_found; i++) {
        assert_true(isfinite(with.estimates[i]));
    }
    for (size_t i = 0; i < n_evidence; i++) {
        assert_near(with.evidence[i], 0, 0);
    }
    assert_all_near(with.estimates + n_found, without.estimates, (N_IMAGES - 1) * n_found, 0);
    assert_all_near(with.evidence + n_evidence, without.evidence, (N_IMAGES - 1) * n_evidence, 0);
    assert_same_sums(with.pass, without.pass, 0);
    pb_pass_free(without.pass);
}

/* The first image's values, or its filters, are finite, but the powers of them that are summed are
 * not. */
static void an_image_that_overflows_leaves_no_trace(void **state)
{
    scene *shared = *state;
    particles *of = &shared->images;
    const float sizes[] = {1e22F, 1e12F, 1e30F, 1e22F, FLT_MAX, FLT_MAX};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (size_t f = 0; f < of->n_frequencies; f++) {
            of->images[2 * f] = i % 2 == 0 ? sizes[i] : 1;
            of->filters[f] = i % 2 == 0 ? 1 : sizes[i];
        }
        for (kind each = 0; each < N_KINDS; each++) {
            check_overflow(shared->models[each], of);
        }
    }
}

#define IN_SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCENE(parts_add_up_to_one_pass),
        IN_SCENE(a_weight_of_two_is_a_pass_merged_with_itself),
        IN_SCENE(a_restored_model_gives_the_same_bits),
        IN_SCENE(passes_of_other_models_and_damaged_ones_are_refused),
        IN_SCENE(models_of_other_forms_and_damaged_ones_are_refused),
        IN_SCENE(an_image_that_overflows_leaves_no_trace),
        IN_SCENE(every_instruction_set_agrees_with_the_portable_one),
    };
    return RUN_TESTS(tests);
}
