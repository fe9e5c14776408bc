#include "fits.h"

#include <stdlib.h>

enum {
    N_IMAGES = 12, /* in each half */
    MOST_SITES = 12
};

/* The powers of the first element that leaves few sites. */
static void choose_subgroup(const pb_group *group, fits *made)
{
    for (int generator = 0; made->n_kept * MOST_SITES < (size_t)pb_group_order(group);
         generator++) {
        made->n_kept = 0;
        int power = 0;
        do {
            made->kept[made->n_kept++] = power;
            power = pb_group_product(group, power, generator);
        } while (power != 0);
    }
}

fits new_fits(const pb_group *group, pb_prior prior, const pb_options *options)
{
    fits made = {.particles = new_particles(group, FIT_SIDE, N_IMAGES, 1)};
    const particles *images = &made.particles;
    choose_subgroup(group, &made);
    int *counts = (void *)new_doubles((size_t)pb_irrep_count(group));
    count_low_modes(group, counts);

    made.models[SURVEYING] = new_rigid_model(images, 0, options);
    made.passes[SURVEYING] = new_full_pass(made.models[SURVEYING], images, options);
    pb_model *surveyed = NULL;
    assert_ok(pb_pass_step(made.passes[SURVEYING], PB_STEP_MEAN, 1, options, &surveyed));
    made.models[RIGID] = step_model(surveyed, images, PB_STEP_MEAN + PB_STEP_OUTLIERS, options);
    assert_ok(pb_model_with_modes(made.models[RIGID], NULL, counts, NULL, NULL, options,
                                  &made.models[WITH_MODES]));
    assert_ok(pb_model_with_sites(made.models[RIGID], (int)prior, made.n_kept, made.kept, NULL,
                                  images->changes, options, &made.models[WITH_SITES]));
    for (int kind = SURVEYING + 1; kind < N_FIT_KINDS; kind++) {
        made.passes[kind] = new_full_pass(made.models[kind], images, options);
    }
    free(counts);
    return made;
}

/* The models go first, so that the passes outlive them. */
void free_fits(fits *made)
{
    free_particles(&made->particles);
    for (int kind = 0; kind < N_FIT_KINDS; kind++) {
        pb_model_free(made->models[kind]);
        pb_pass_free(made->passes[kind]);
    }
}
