/*
 * The gradient of a pass against central differences of its log-likelihood. The gradient holds the
 * derivatives N and each image's noise scale fixed, so the models here keep them from moving: the
 * noise is overstated until the scale rests on its floor, and the change is too weak to count in N.
 */
#include "image/fit/steps.h"
#include "support/particles.h"

#include <math.h>
#include <stdlib.h>

enum {
    SIDE = 10,
    N_IMAGES = 30,
    HALF = 1,
    MOST_IRREPS = 8
};

static const double STEP = 0.01; /* as a share of each coefficient */

/* The corrections are small, or their misfit would lift the scale off its floor. */
static pb_pass *new_weighted_pass(const pb_model *model, const particles *of)
{
    uint64_t seed = 3;
    double weights[N_IMAGES];
    double corrections[N_IMAGES * PB_CORRECTION_COUNT];
    for (size_t i = 0; i < COUNT_OF(corrections); i++) {
        weights[i / PB_CORRECTION_COUNT] = 2 * random_uniform(&seed);
        corrections[i] =
            model->scalars->centre[i % PB_CORRECTION_COUNT] +
            sqrt(model->scalars->variances[i % PB_CORRECTION_COUNT]) * random_normal(&seed) / 5;
    }
    pb_pass *pass = NULL;
    assert_ok(pb_pass_new(model, NULL, &pass));
    assert_int_equal(pass->prepared[HALF].n_strong, 0);
    assert_ok(pb_pass_add(pass, HALF, N_IMAGES, of->poses, of->filters, of->images, NULL, weights,
                          corrections, NULL, 0));
    return pass;
}

static double log_likelihood(const pb_model *model, const particles *of)
{
    pb_pass *pass = new_weighted_pass(model, of);
    const double value = pass->sums.totals->halves[HALF].log_likelihood;
    pb_pass_free(pass);
    return value;
}

/* Each coefficient moves by a random share of itself, with the sign that raises the likelihood. */
static void check_slope(const pb_model *model, const particles *of, double *coeffs,
                        const double *gradient, size_t size)
{
    uint64_t seed = size;
    double *direction = new_doubles(size);
    for (size_t i = 0; i < size; i++) {
        direction[i] = copysign(coeffs[i] * random_uniform(&seed), gradient[i]);
    }
    pbi_add_scaled(coeffs, STEP, direction, size);
    const double above = log_likelihood(model, of);
    pbi_add_scaled(coeffs, -2 * STEP, direction, size);
    const double below = log_likelihood(model, of);
    pbi_add_scaled(coeffs, STEP, direction, size);
    assert_near((above - below) / (2 * STEP) / pbi_inner(gradient, direction, size), 1, 1e-3);
    free(direction);
}

/* It frees the model. */
static void check_gradients(pb_model *model, const particles *of)
{
    for (size_t f = 0; f < of->n_frequencies; f++) {
        model->noise[f] *= 8;
    }
    const size_t size = model->change->n_sets * model->change->space.size;
    double *gradient = new_doubles(size);
    pb_pass *pass = new_weighted_pass(model, of);
    assert_ok(pbi_change_gradients(pass, HALF, gradient, NULL));
    pb_pass_free(pass);
    check_slope(model, of, model->changes[HALF], gradient, size);

    /* N is made from the mean, so here the corrections are given no room. */
    for (size_t i = 0; i < PB_CORRECTION_COUNT; i++) {
        model->scalars->variances[i] = 1e-12;
    }
    const pbi_map_space *invariants = &model->setting->invariants;
    float *map = new_floats(of->n_voxels);
    pass = new_weighted_pass(model, of);
    assert_ok(pbi_pass_gradient(pass, HALF, 0, map, NULL));
    assert_ok(pbi_analyze_map(invariants, map, gradient, NULL));
    pb_pass_free(pass);
    check_slope(model, of, model->means[HALF], gradient, invariants->size);
    free(map);
    free(gradient);
    pb_model_free(model);
}

/* A prior below 0 stands for modes. The change at sites keeps the first `n_kept` listed elements.
 */
static void check_group(const char *name, int prior, size_t n_kept)
{
    pb_group *group = new_group(name);
    particles images = new_particles(group, SIDE, N_IMAGES, 0.25);
    pb_model *rigid = new_rigid_model(&images, 2, NULL);
    pb_model *model = NULL;
    if (prior < 0) {
        int counts[MOST_IRREPS];
        count_low_modes(group, counts);
        counts[0] = 2;
        assert_ok(pb_model_with_modes(rigid, NULL, counts, NULL, NULL, NULL, &model));
        for (size_t i = 0; i < model->change->n_sets * model->change->space.size; i++) {
            model->changes[HALF][i] *= 3;
        }
    } else {
        int kept[2] = {0, 1};
        while (n_kept == 2 && pb_group_inverse(group, kept[1]) != kept[1]) {
            kept[1]++;
        }
        assert_ok(
            pb_model_with_sites(rigid, prior, n_kept, kept, NULL, images.changes, NULL, &model));
        for (size_t i = 1; i + 1 < model->change->n_values; i++) {
            model->values[HALF][i] = sin((double)i);
        }
    }
    check_gradients(model, &images);
    pb_model_free(rigid);
    free_particles(&images);
    pb_group_free(group);
}

static void modes_have_the_slope_of_the_likelihood(void **state)
{
    (void)state;
    check_group("C1", -1, 0);
    check_group("C3", -1, 0);
    check_group("Td", -1, 0);
    check_group("I", -1, 0);
}

static void one_site_has_the_slope_of_the_likelihood(void **state)
{
    (void)state;
    check_group("S4", PB_PRIOR_ONE_SITE, 1);
    check_group("I", PB_PRIOR_ONE_SITE, 2);
}

static void each_site_has_the_slope_of_the_likelihood(void **state)
{
    (void)state;
    check_group("D2", PB_PRIOR_EACH_SITE, 1);
    check_group("T", PB_PRIOR_EACH_SITE, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_have_the_slope_of_the_likelihood),
        cmocka_unit_test(one_site_has_the_slope_of_the_likelihood),
        cmocka_unit_test(each_site_has_the_slope_of_the_likelihood),
    };
    return RUN_TESTS(tests);
}
