#include "particle.h"

#include <polybasis.h>

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void *resize_array(void *array, size_t count, size_t size)
{
    void *resized = count < SIZE_MAX / size ? realloc(array, (count + 1) * size) : NULL;
    if (resized == NULL) {
        fail("Out of memory.");
    }
    return resized;
}

void *new_array(size_t count, size_t size)
{
    return memset(resize_array(NULL, count, size), 0, count * size);
}

static void apply(const double rotation[9], const double shift[3], const double x[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        const double *row = rotation + 3 * i;
        out[i] = row[0] * x[0] + row[1] * x[1] + row[2] * x[2] + shift[i];
    }
}

void add_copy(particle *shell, const double rotation[9], const double shift[3], size_t n_atoms,
              const double *xyz)
{
    const size_t copy = shell->n_copies++;
    shell->rotations = resize_array(shell->rotations, shell->n_copies, sizeof(double[9]));
    shell->shifts = resize_array(shell->shifts, shell->n_copies, sizeof(double[3]));
    memcpy(shell->rotations + 9 * copy, rotation, sizeof(double[9]));
    memcpy(shell->shifts + 3 * copy, shift, sizeof(double[3]));

    shell->xyz = resize_array(shell->xyz, shell->n_atoms + n_atoms, sizeof(double[3]));
    for (size_t i = 0; i < n_atoms; i++) {
        apply(rotation, shift, xyz + 3 * i, shell->xyz + 3 * shell->n_atoms++);
    }
    if (copy == 0) {
        shell->n_subunit_atoms = n_atoms;
    }
}

particle generate_shell(void)
{
    double helix[20][3];
    for (int i = 0; i < 20; i++) {
        const double angle = 1.745 * i; /* 100 degrees a residue */
        helix[i][0] = 4 + 1.5 * i;
        helix[i][1] = 9 + 2.3 * cos(angle);
        helix[i][2] = 60 + 2.3 * sin(angle);
    }
    pb_group *group = NULL;
    double rotations[60 * 9];
    if (pb_group_new("I:222", &group) != PB_OK ||
        pb_group_rotations(group, rotations, sizeof rotations / sizeof *rotations) != PB_OK) {
        fail("%s", pb_last_error());
    }
    pb_group_free(group);

    particle shell = {0};
    for (int g = 0; g < 60; g++) {
        add_copy(&shell, rotations + 9 * g, (const double[3]){0}, 20, helix[0]);
    }
    return shell;
}

/* Moves a point to the mean of itself and its images. Only a fixed point stays. */
static void average_images(const particle *shell, double point[3])
{
    double sum[3] = {point[0], point[1], point[2]};
    for (size_t copy = 0; copy < shell->n_copies; copy++) {
        double image[3];
        apply(shell->rotations + 9 * copy, shell->shifts + 3 * copy, point, image);
        for (int i = 0; i < 3; i++) {
            sum[i] += image[i];
        }
    }
    for (int i = 0; i < 3; i++) {
        point[i] = sum[i] / (double)(shell->n_copies + 1);
    }
}

static void check_fixed(const particle *shell, const double centre[3])
{
    const double allowed = 0.5; /* Å */
    for (size_t copy = 0; copy < shell->n_copies; copy++) {
        double image[3];
        apply(shell->rotations + 9 * copy, shell->shifts + 3 * copy, centre, image);
        const double moved =
            hypot(hypot(image[0] - centre[0], image[1] - centre[1]), image[2] - centre[2]);
        if (!(moved <= allowed)) {
            fail("The operators have no common centre, as in a helix or a lattice: operator %zu "
                 "moves the best one by %.1f angstroms.",
                 copy + 1, moved);
        }
    }
}

void move_centre_to_origin(particle *shell, double centre[3])
{
    /* A cyclic group fixes a whole axis. This start gives its point nearest to the centroid. */
    centre[0] = centre[1] = centre[2] = 0;
    for (size_t i = 0; i < 3 * shell->n_atoms; i++) {
        centre[i % 3] += shell->xyz[i] / (double)shell->n_atoms;
    }
    for (int step = 0; step < 200; step++) {
        average_images(shell, centre);
    }
    check_fixed(shell, centre);
    for (size_t i = 0; i < 3 * shell->n_atoms; i++) {
        shell->xyz[i] -= centre[i % 3];
    }
    for (int i = 0; i < 3; i++) {
        centre[i] = fabs(centre[i]) < 0.005 ? 0 : centre[i]; /* never printed as -0.00 */
    }
}

void free_particle(particle *shell)
{
    free(shell->rotations);
    free(shell->shifts);
    free(shell->xyz);
}
