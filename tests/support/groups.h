/* The groups that tests run over, and their arrays. Release each array with free(). */
#ifndef TESTS_GROUPS_H
#define TESTS_GROUPS_H

#include "support.h"

#include <complex.h>
#include <stdbool.h>

#define GOLDEN_RATIO 1.6180339887498948482

typedef void group_check(const pb_group *group);

/* T, O, I, and Cn and Dn for n up to 12 and n = 17, in their standard frames. */
void for_standard_groups(group_check *check);

/* Every other named frame, and a group of each type in a frame with no name. */
void for_rotated_groups(group_check *check);

/* Both of these, and C1000 and D1000. */
void for_rotation_groups(group_check *check);

/* Td, Th, Oh, Ih, and each axial series with mirrors at n = 1 to 6, in their standard frames. */
void for_standard_mirror_groups(group_check *check);

/* Those, some in other frames, and some of a large n. */
void for_mirror_groups(group_check *check);

void for_all_groups(group_check *check);

void for_named_groups(size_t count, const char *const *names, group_check *check);

/* The name of a frame, with this number for its "n". Valid until the next call. */
const char *name_with_n(const char *pattern, int n);

/* The order of an axial group's proper rotations about z, and 0 for the other groups. */
int axial_order(const pb_group *group);

/* A group in a random frame. */
pb_group *new_rotated_group(const char *name, uint64_t *seed);

double *new_rotations(const pb_group *group) __attribute__((returns_nonnull));
double *new_irrep_matrices(const pb_group *group, int irrep) __attribute__((returns_nonnull));
double complex *new_complex_irrep_matrices(const pb_group *group, int complex_irrep)
    __attribute__((returns_nonnull));

double determinant(const double r[9]);

bool has_mirrors(const pb_group *group);

/* The element within a tolerance of a matrix, or -1. */
int find_element(const pb_group *group, const double matrix[9], double tolerance);

/* The matrices are the group's elements, each once, in any order. */
bool has_elements(const pb_group *group, size_t count, const double *matrices, double tolerance);

bool have_same_elements(const pb_group *a, const pb_group *b, double tolerance);

enum {
    RELION_ENTRIES = 60 * 9
};

/* The matrices that RELION writes for one of its names, and their count. Needs the test data. */
size_t read_relion_operators(const char *name, double operators[RELION_ENTRIES]);

/* Puts the lines of an array, [count][width], in a random order. */
void shuffle_lines(uint64_t *seed, size_t count, size_t width, double *lines);

void round_to_decimals(int decimals, size_t count, double *values);

#endif
