/*
 * Why statistics need the complete basis.
 *
 * Give each coefficient independent noise of one size. No direction is then special, so the
 * variance should be the same everywhere. In the complete basis it is. A model of invariant
 * functions alone makes every particle symmetric, and its variance peaks on the symmetry axes.
 */
#include <polybasis.h>

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_DEGREE = 24,
    N_SAMPLES = 2000,
    N_AXES = 31
};

static void check(pb_status status)
{
    if (status != PB_OK) {
        fprintf(stderr, "variance_peaks: %s\n", pb_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Uniform noise of mean 0 and variance 1. */
static double noise(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return sqrt(12) * ((double)(*state >> 11) * 0x1p-53 - 0.5);
}

/* The variance on each axis, over its expected mean on the sphere, which is size/4π. */
static void measure(const pb_group *group, int irrep, double ratios[N_AXES])
{
    pb_basis *basis = NULL;
    pb_stats *stats = NULL;
    check(pb_basis_new(group, 0, MAX_DEGREE, irrep, NULL, &basis));
    check(pb_stats_new(basis, 1, NULL, &stats));
    const size_t size = pb_basis_size(basis);

    uint64_t state = 1;
    for (int particle = 0; particle < N_SAMPLES; particle++) {
        double coeffs[(MAX_DEGREE + 1) * (MAX_DEGREE + 1)];
        for (size_t i = 0; i < size; i++) {
            coeffs[i] = noise(&state);
        }
        check(pb_stats_add(stats, 1, coeffs));
    }

    double axes[3 * N_AXES];
    check(pb_group_axes(group, axes, sizeof axes / sizeof *axes));
    check(pb_stats_variance(stats, N_AXES, axes, ratios, N_AXES));
    for (int axis = 0; axis < N_AXES; axis++) {
        ratios[axis] *= 4 * acos(-1) / (double)size;
    }
    pb_stats_free(stats);
    pb_basis_free(basis);
}

int main(void)
{
    pb_group *group = NULL;
    check(pb_group_new("I", &group));
    double invariant[N_AXES];
    double complete[N_AXES];
    measure(group, 0, invariant);
    measure(group, PB_ALL_IRREPS, complete);

    printf("Variance on the axes of I, over its mean on the sphere\n");
    printf("axis    invariants alone  complete basis\n");
    int as_expected = 1;
    for (int axis = 0; axis < N_AXES; axis++) {
        const int order = pb_group_axis_order(group, axis);
        if (axis == 0 || order != pb_group_axis_order(group, axis - 1)) {
            printf("%d-fold  %16.2f  %14.2f\n", order, invariant[axis], complete[axis]);
        }
        as_expected &= invariant[axis] > 0.75 * order && fabs(complete[axis] - 1) < 0.05;
    }
    pb_group_free(group);
    if (!as_expected) {
        fprintf(stderr,
                "variance_peaks: expected peaks with the invariants alone, and only there\n");
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
