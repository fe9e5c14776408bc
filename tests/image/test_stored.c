/*
 * Later releases must read the models and passes that earlier ones exported. The file holds a rigid
 * model, a model with sites and a pass of that, as little-endian doubles.
 *
 *     image_stored FILE            reads it
 *     image_stored FILE --write    makes it, for a format that no release has yet
 */
#include "support/particles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 8,
    N_IMAGES = 30,
    MAP_FLOATS = 2 * SIDE * SIDE * SIDE,
    MOST_NUMBERS = 1 << 12
};

static const char *path;

static pb_model *new_with_sites(const pb_model *rigid, const particles *of)
{
    pb_model *model = NULL;
    assert_ok(pb_model_with_sites(rigid, PB_PRIOR_EACH_SITE, 1, &(int){0}, NULL, of->changes, NULL,
                                  &model));
    return model;
}

static void write_states(void **state)
{
    (void)state;
    pb_group *group = new_group("D3");
    particles images = new_particles(group, SIDE, N_IMAGES, 1);
    pb_model *rigid = new_rigid_model(&images, 2, NULL);
    pb_model *model =
        step_model(new_with_sites(rigid, &images), &images, PB_STEP_MEAN + PB_STEP_OUTLIERS, NULL);
    pb_pass *pass = new_full_pass(model, &images, NULL);
    double numbers[MOST_NUMBERS];
    assert_ok(pb_model_export(rigid, numbers, MOST_NUMBERS));
    size_t count = pb_model_export_size(rigid);
    assert_ok(pb_model_export(model, numbers + count, MOST_NUMBERS - count));
    count += pb_model_export_size(model);
    assert_ok(pb_pass_export(pass, numbers + count, MOST_NUMBERS - count));
    count += pb_pass_export_size(pass);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(numbers, sizeof *numbers, count, file), count);
    assert_int_equal(fclose(file), 0);
    pb_pass_free(pass);
    pb_model_free(model);
    pb_model_free(rigid);
    free_particles(&images);
    pb_group_free(group);
}

static size_t read_numbers(double numbers[MOST_NUMBERS])
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t count = 0;
    for (unsigned char bytes[8]; count < MOST_NUMBERS && fread(bytes, 8, 1, file) == 1; count++) {
        uint64_t bits = 0;
        for (int i = 0; i < 8; i++) {
            bits |= (uint64_t)bytes[i] << 8 * i;
        }
        memcpy(numbers + count, &bits, sizeof bits);
    }
    fclose(file);
    return count;
}

/* It frees the form, and moves the cursor past the model. */
static pb_model *import_next(pb_model *form, const double **cursor)
{
    pb_model *model = NULL;
    assert_ok(pb_model_import(form, *cursor, pb_model_export_size(form), NULL, &model));
    *cursor += pb_model_export_size(form);
    pb_model_free(form);
    return model;
}

/* A pass is known by its likelihood and by the step that it gives. It frees the pass. */
static void describe(pb_pass *pass, double likelihood[2], double maps[2 * MAP_FLOATS])
{
    assert_ok(pb_pass_figure(pass, PB_FIGURE_LIKELIHOOD, likelihood, 2));
    pb_model *next = NULL;
    assert_ok(pb_pass_step(pass, PB_STEP_MEAN, 1, NULL, &next));
    pb_pass_free(pass);
    assert_ok(pb_pass_new(next, NULL, &pass));
    float floats[2 * MAP_FLOATS];
    assert_ok(pb_pass_maps(pass, PB_MAPS_MEANS, NULL, floats, MAP_FLOATS));
    assert_ok(pb_pass_maps(pass, PB_MAPS_CHANGES, NULL, floats + MAP_FLOATS, MAP_FLOATS));
    for (size_t i = 0; i < COUNT_OF(floats); i++) {
        maps[i] = floats[i];
    }
    pb_pass_free(pass);
    pb_model_free(next);
}

static void the_stored_pass_is_a_fresh_one_of_the_stored_model(void **state)
{
    (void)state;
    static double numbers[MOST_NUMBERS];
    const double *end = numbers + read_numbers(numbers);
    const double *cursor = numbers;
    pb_group *group = new_group("D3");
    particles images = new_particles(group, SIDE, N_IMAGES, 1);
    pb_model *rigid = import_next(new_rigid_model(&images, 0, NULL), &cursor);
    pb_model *model = import_next(new_with_sites(rigid, &images), &cursor);
    pb_pass *stored = NULL;
    assert_ok(pb_pass_new(model, NULL, &stored));
    assert_ok(pb_pass_import(stored, cursor, (size_t)(end - cursor)));

    double likelihoods[2][2];
    double maps[2][2 * MAP_FLOATS];
    describe(stored, likelihoods[0], maps[0]);
    describe(new_full_pass(model, &images, NULL), likelihoods[1], maps[1]);
    assert_all_near(likelihoods[0], likelihoods[1], 2, 2e-3);
    assert_all_near(maps[0], maps[1], COUNT_OF(maps[0]), 1e-5);
    pb_model_free(model);
    pb_model_free(rigid);
    free_particles(&images);
    pb_group_free(group);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest reading[] = {
        cmocka_unit_test(the_stored_pass_is_a_fresh_one_of_the_stored_model)};
    const struct CMUnitTest writing[] = {cmocka_unit_test(write_states)};
    if (argc < 2) {
        return EXIT_FAILURE;
    }
    path = argv[1];
    return argc > 2 && strcmp(argv[2], "--write") == 0 ? RUN_TESTS(writing) : RUN_TESTS(reading);
}
