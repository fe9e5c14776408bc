/*
 * Steps of a reconstruction from particle images with a CTF, as a cryo-EM code would take them:
 * project the map, backproject the residuals, and move along that gradient. The images are of a
 * tetrahedral particle, and the gradient is kept to the invariants.
 */
#include <polybasis.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 24,
    VOXELS = SIDE * SIDE * SIDE,
    N_IMAGES = 60,
    N_FREQUENCIES = SIDE * SIDE / 2,
    N_SAMPLES = N_IMAGES * N_FREQUENCIES,
    IMAGE_FLOATS = 2 * N_SAMPLES,
    N_STEPS = 8
};

static const double PI = 3.14159265358979323846;
static const double PIXEL_SIZE = 4; /* Å */

static double poses[N_IMAGES][2][4];
static double frequencies[N_FREQUENCIES][2];
static float ctfs[N_SAMPLES];

static void check(pb_status status)
{
    if (status != PB_OK) {
        fprintf(stderr, "%s\n", pb_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Views along a spiral, each with its own defocus, on the half plane kx ≥ 0. */
static void set_up_microscope(void)
{
    static double per_angstrom[N_FREQUENCIES][2];
    for (int i = 0; i < N_FREQUENCIES; i++) {
        const int indices[2] = {i / SIDE, i % SIDE - SIDE / 2};
        for (int axis = 0; axis < 2; axis++) {
            frequencies[i][axis] = (double)indices[axis] / SIDE;
            per_angstrom[i][axis] = frequencies[i][axis] / PIXEL_SIZE;
        }
    }
    for (size_t i = 0; i < N_IMAGES; i++) {
        const double tilt = acos(((double)i + 0.5) / N_IMAGES);
        const double rot = (double)i * PI * (3 - sqrt(5));
        const double defocus = 10000 + 250 * (double)i;
        const double pose[8] = {cos(tilt) * cos(rot),
                                cos(tilt) * sin(rot),
                                -sin(tilt),
                                0.3,
                                -sin(rot),
                                cos(rot),
                                0,
                                -0.5};
        for (int entry = 0; entry < 8; entry++) {
            poses[i][entry / 4][entry % 4] = pose[entry];
        }
        const double microscope[9] = {defocus, defocus, 0, 300, 2.7, 0.1, 0, 0, 1};
        check(pb_ctf(1, microscope, N_FREQUENCIES, (double *)per_angstrom, NULL,
                     ctfs + i * N_FREQUENCIES, N_FREQUENCIES));
    }
}

static void project(const float *map, float *images)
{
    pb_slicer *slicer = NULL;
    check(pb_slicer_new(SIDE, 1, map, NULL, &slicer));
    check(pb_slicer_apply(slicer, N_IMAGES, (double *)poses, N_FREQUENCIES, (double *)frequencies,
                          ctfs, images, IMAGE_FLOATS));
    pb_slicer_free(slicer);
}

static void backproject(const float *images, float *map)
{
    pb_backprojection *sums = NULL;
    check(pb_backprojection_new(SIDE, 1, NULL, &sums));
    check(pb_backprojection_add(sums, N_IMAGES, (double *)poses, N_FREQUENCIES,
                                (double *)frequencies, ctfs, images));
    check(pb_backprojection_maps(sums, NULL, map, VOXELS));
    pb_backprojection_free(sums);
}

static void symmetrise(const pb_ball *invariants, float *map)
{
    static double coeffs[VOXELS];
    check(pb_ball_analyze(invariants, SIDE, SIDE, SIDE, NULL, map, NULL, coeffs, VOXELS));
    check(pb_ball_synthesize(invariants, SIDE, SIDE, SIDE, NULL, coeffs, NULL, map, VOXELS));
}

static double dot(int count, const float *a, const float *b)
{
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += (double)a[i] * b[i];
    }
    return sum;
}

/* Steepest descent, with the step that lowers the residuals most. */
static void take_step(const pb_ball *invariants, float *map, float *residuals)
{
    static float gradient[VOXELS];
    static float change[IMAGE_FLOATS];
    backproject(residuals, gradient);
    symmetrise(invariants, gradient);
    project(gradient, change);
    const float step =
        (float)(dot(IMAGE_FLOATS, residuals, change) / dot(IMAGE_FLOATS, change, change));
    for (int i = 0; i < VOXELS; i++) {
        map[i] += step * gradient[i];
    }
    for (int i = 0; i < IMAGE_FLOATS; i++) {
        residuals[i] -= step * change[i];
    }
}

int main(void)
{
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    pb_ball *invariants = NULL;
    check(pb_group_new("relion:T", &group));
    check(pb_basis_new(group, 0, SIDE, 0, NULL, &basis));
    check(pb_ball_new(basis, SIDE / 2.0, 0.6, NULL, &invariants));

    /* Twelve blobs, from one voxel. */
    static float truth[VOXELS];
    truth[(16 * SIDE + 14) * SIDE + 18] = 1;
    symmetrise(invariants, truth);
    static float residuals[IMAGE_FLOATS];
    set_up_microscope();
    project(truth, residuals);

    static float map[VOXELS];
    double cosine = 0;
    for (int step = 1; step <= N_STEPS; step++) {
        take_step(invariants, map, residuals);
        cosine = dot(VOXELS, map, truth) / sqrt(dot(VOXELS, map, map) * dot(VOXELS, truth, truth));
        printf("step %d: the map's cosine with the truth is %.4f\n", step, cosine);
    }
    pb_ball_free(invariants);
    pb_basis_free(basis);
    pb_group_free(group);
    return cosine > 0.99 ? EXIT_SUCCESS : EXIT_FAILURE;
}
