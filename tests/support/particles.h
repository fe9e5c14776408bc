/* Noisy images of Gaussian blobs, from their closed form, and the first steps of a fit to them. */
#ifndef TESTS_PARTICLES_H
#define TESTS_PARTICLES_H

#include "support.h"

typedef struct particles {
    const pb_group *group;
    size_t side;
    size_t n_voxels;
    size_t n_frequencies; /* of a half plane, with some that are too near Nyquist to be used */
    size_t count;         /* in each half; the arrays have half 0 first */
    double *frequencies;
    double *poses;
    float *filters;
    float *images;
    float *means;   /* [2][voxel] */
    float *changes; /* [2][voxel]: one blob, which half of the particles have at some copy */
} particles;

/* The noise has the variance 1. The change's blob has this height, and the mean's have about 1. */
particles new_particles(const pb_group *group, size_t side, size_t count, double height);
void free_particles(particles *made);

/* Zeroed, and never NULL. Release with free(). */
float *new_floats(size_t count) __attribute__((returns_nonnull));

/* A rotation, and a shift of about a pixel. */
void random_pose(uint64_t *state, double pose[8]);

/* Adds the images from `first` up to `end` of both halves. */
void add_particles(pb_pass *pass, const particles *of, size_t first, size_t end);

pb_pass *new_full_pass(const pb_model *model, const particles *of, const pb_options *options);

/* One pass and its step. It frees the model. */
pb_model *step_model(pb_model *model, const particles *of, int parts, const pb_options *options);

/* A model of rigid particles after so many steps. */
pb_model *new_rigid_model(const particles *of, int n_steps, const pb_options *options);

/* One mode of each irrep that the degrees 0 and 1 hold, which even the least box has room for. */
void count_low_modes(const pb_group *group, int *counts);

#endif
