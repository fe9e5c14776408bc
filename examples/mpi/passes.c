/* Divides particle images among MPI ranks, and fits a model by passes that are added up. */
#include <polybasis.h>

#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 16,
    VOXELS = SIDE * SIDE * SIDE,
    REACH = 4, /* of the frequencies along x and y, in cycles a box */
    FREQUENCIES = 2 * REACH * (REACH + 1),
    IMAGES = 301, /* in each half */
    PASSES = 6
};

static const double pi = 3.14159265358979323846;
/* The particle is a Gaussian blob of this width at the centre. */
static const double width = 1.5;
static const double noise_variance = 100;

/* A rank that only exited would leave the others waiting. */
static void expect(bool holds, const char *message)
{
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
        exit(EXIT_FAILURE);
    }
}

static void require(pb_status status)
{
    expect(status == PB_OK, pb_last_error());
}

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    expect(memory != NULL, "There is no memory left.");
    return memory;
}

/* A square about k = 0, from the entry after that one on: one of each pair k and -k. */
static void frequency(int index, double k[2])
{
    const int y = (REACH + 1 + index) / (2 * REACH + 1);
    const int x = (REACH + 1 + index) % (2 * REACH + 1) - REACH;
    k[0] = (double)x / SIDE;
    k[1] = (double)y / SIDE;
}

/* Knuth's linear congruential generator, from 0 to 1. */
static double uniform(unsigned long long *state)
{
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (double)(*state >> 11) * 0x1p-53;
}

/* An image depends on its number alone, so any rank can make it. */
static void simulate(int number, double pose[8], float image[2 * FREQUENCIES])
{
    unsigned long long state = 0x9e3779b97f4a7c15ULL * (unsigned)number;
    double angles[3];
    for (int i = 0; i < 3; i++) {
        angles[i] = 360 * uniform(&state);
    }
    require(pb_poses_from_euler(1, angles, NULL, pose, 8));
    for (int i = 0; i < 2 * FREQUENCIES; i++) {
        double k[2];
        frequency(i / 2, k);
        const double blob = pow(2 * pi * width * width, 1.5) *
                            exp(-2 * pi * pi * width * width * (k[0] * k[0] + k[1] * k[1]));
        const double noise = sqrt(12 * noise_variance) * (uniform(&state) - 0.5);
        image[i] = (float)((i % 2 == 0 ? blob : 0) + noise);
    }
}

/*
 * A pass over one rank's share of each half. A real program also keeps its images' corrections from
 * pass to pass.
 */
static pb_pass *accumulate(const pb_model *model, int rank, int ranks)
{
    const int first = rank * IMAGES / ranks;
    const int count = (rank + 1) * IMAGES / ranks - first;
    double *poses = allocate((size_t)IMAGES * 8, sizeof *poses);
    float *images = allocate((size_t)IMAGES * 2 * FREQUENCIES, sizeof *images);
    pb_pass *pass = NULL;
    require(pb_pass_new(model, NULL, &pass));
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < count; i++) {
            simulate(half * IMAGES + first + i, poses + 8 * i, images + 2 * FREQUENCIES * i);
        }
        require(
            pb_pass_add(pass, half, (size_t)count, poses, NULL, images, NULL, NULL, NULL, NULL, 0));
    }
    free(images);
    free(poses);
    return pass;
}

/* Adds the other ranks' images to the pass of rank 0, which itself sends zeros. */
static void reduce(pb_pass *pass, int rank)
{
    const size_t size = pb_pass_export_size(pass);
    double *own = allocate(size, sizeof *own);
    double *others = allocate(size, sizeof *others);
    require(pb_pass_export(pass, rank == 0 ? others : own, size));
    MPI_Reduce(own + PB_PASS_HEADER_SIZE, others + PB_PASS_HEADER_SIZE,
               (int)(size - PB_PASS_HEADER_SIZE), MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        require(pb_pass_import(pass, others, size));
    }
    free(others);
    free(own);
}

/* Replaces each rank's model by that of rank 0, since another machine may round differently. */
static void share(pb_model **model)
{
    const size_t size = pb_model_export_size(*model);
    double *state = allocate(size, sizeof *state);
    pb_model *shared = NULL;
    require(pb_model_export(*model, state, size));
    MPI_Bcast(state, (int)size, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    require(pb_model_import(*model, state, size, NULL, &shared));
    pb_model_free(*model);
    *model = shared;
    free(state);
}

/* The fit starts from a blob that is too wide. */
static pb_model *first_model(const pb_group *group)
{
    double frequencies[2 * FREQUENCIES];
    for (int i = 0; i < FREQUENCIES; i++) {
        frequency(i, frequencies + 2 * i);
    }
    float *means = allocate((size_t)2 * VOXELS, sizeof *means);
    for (int i = 0; i < 2 * VOXELS; i++) {
        const int x = i % SIDE - SIDE / 2;
        const int y = i / SIDE % SIDE - SIDE / 2;
        const int z = i / (SIDE * SIDE) % SIDE - SIDE / 2;
        means[i] = (float)exp(-(x * x + y * y + z * z) / (3 * width * width));
    }
    pb_model *model = NULL;
    require(pb_model_new(group, SIDE, FREQUENCIES, frequencies, 1, means, NULL, &model));
    free(means);
    return model;
}

static void check(const pb_model *model, const pb_pass *merged, int ranks)
{
    pb_pass *alone = accumulate(model, 0, 1);
    const size_t size = pb_pass_export_size(alone);
    double *sums = allocate(2 * size, sizeof *sums);
    require(pb_pass_export(alone, sums, size));
    require(pb_pass_export(merged, sums + size, size));
    double difference = 0;
    for (size_t i = 0; i < size; i++) {
        difference = fmax(difference, fabs(sums[size + i] - sums[i]) / fmax(fabs(sums[i]), 1));
    }
    free(sums);
    pb_pass_free(alone);
    printf("The sums on %d ranks differ from one rank's by %.1e.\n", ranks, difference);
    expect(difference < 2e-3, "The merged pass is wrong.");

    /* The images' power passes for noise until the gradients have fitted the blob. */
    double noise[2 * FREQUENCIES];
    require(pb_pass_figure(merged, PB_FIGURE_NOISE, noise, (size_t)2 * FREQUENCIES));
    double variance = 0;
    for (int i = 0; i < 2 * FREQUENCIES; i++) {
        variance += noise[i] / FREQUENCIES;
    }
    printf("The noise has the variance %.2f, and was made with %g.\n", variance, noise_variance);
    expect(fabs(variance / noise_variance - 1) < 0.05, "The noise is wrong.");
}

int main(int argc, char **argv)
{
    int rank = 0;
    int ranks = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    pb_group *group = NULL;
    require(pb_group_new("D7", &group));
    pb_model *model = first_model(group);
    for (int count = 1; count <= PASSES; count++) {
        share(&model);
        pb_pass *pass = accumulate(model, rank, ranks);
        reduce(pass, rank);
        if (rank == 0 && count < PASSES) {
            pb_model_free(model);
            require(pb_pass_step(pass, PB_STEP_MEAN, 1, NULL, &model));
        } else if (rank == 0) {
            check(model, pass, ranks);
            puts("All checks passed.");
        }
        pb_pass_free(pass);
    }

    pb_model_free(model);
    pb_group_free(group);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
