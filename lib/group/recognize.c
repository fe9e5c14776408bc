/* pb_group_from_rotations(): judges the input's precision, tries the fits, and names a culprit. */
#include "base/check.h"
#include "group/build.h"
#include "group/fit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Rounding each entry by e moves a rotation by at most this many times e. */
#define ANGLE_PER_ENTRY 2.2

/* Half a unit in the fourth decimal, and the most that it moves a matrix off the rotations. */
#define COARSEST_ENTRY 5e-5
#define COARSEST_DISTANCE 2e-4

enum {
    /* Files print more digits than are right. Up to this n, that cannot fake a group. */
    MAX_N_OF_NOISY_INPUT = 36
};

typedef struct input {
    pbi_quaternion *given;
    pbi_quaternion *sorted;
    double precision; /* as an angle */
} input;

static pb_status read_matrices(size_t count, const double *matrices, input *in)
{
    double worst = 0;
    for (size_t k = 0; k < count; k++) {
        char what[32];
        snprintf(what, sizeof what, "Matrix %zu", k);
        double distance;
        pbi_quaternion *q = &in->given[k];
        PBI_TRY(pbi_nearest_rotation(matrices + 9 * k, COARSEST_DISTANCE, what, q, &distance));
        if (q->w < 0) {
            *q = pbi_quaternion_product(*q, (pbi_quaternion){.w = -1});
        }
        worst = fmax(worst, distance);
    }
    in->precision = ANGLE_PER_ENTRY * fmax(pbi_rounding_of(matrices, 9 * count), worst);
    return PB_OK;
}

static int compare_rotations(const void *left, const void *right)
{
    const pbi_quaternion *a = left;
    const pbi_quaternion *b = right;
    int order = (a->w > b->w) - (a->w < b->w);
    for (int i = 0; i < 3 && order == 0; i++) {
        order = (a->v[i] > b->v[i]) - (a->v[i] < b->v[i]);
    }
    return order;
}

/* Sorted and without repeats, so that neither changes a bit of the result. */
static size_t sort_first(const input *in, size_t count)
{
    memcpy(in->sorted, in->given, count * sizeof *in->sorted);
    qsort(in->sorted, count, sizeof *in->sorted, compare_rotations);
    size_t kept = 1;
    for (size_t k = 1; k < count; k++) {
        if (compare_rotations(&in->sorted[k], &in->sorted[kept - 1]) != 0) {
            in->sorted[kept++] = in->sorted[k];
        }
    }
    return kept;
}

/* The group of the first `count` matrices, or NULL. Only the library's own failures are errors. */
static pb_status recognize(const input *in, size_t count, pbi_guess *guess, pb_group **group)
{
    const size_t kept = sort_first(in, count);
    const pbi_sample attempts[] = {
        {in->sorted, kept, in->precision, PB_MAX_AXIS_ORDER},
        {in->sorted, kept, fmax(in->precision, ANGLE_PER_ENTRY * COARSEST_ENTRY),
         MAX_N_OF_NOISY_INPUT},
    };
    *group = NULL;
    for (int i = 0; i < 2 && *group == NULL; i++) {
        PBI_TRY(pbi_guess_axial(&attempts[i], guess));
        if (!guess->found) {
            *guess = pbi_guess_polyhedral(&attempts[i]);
        }
        if (!guess->found) {
            continue;
        }
        PBI_TRY(pbi_group_new(guess->family, guess->n, group));
        bool fits = false;
        const pb_status status =
            pbi_settle_frame(&attempts[i], in->precision, guess->frame, *group, &fits);
        if (status != PB_OK || !fits) {
            pb_group_free(*group);
            *group = NULL;
        }
        PBI_TRY(status);
    }
    return PB_OK;
}

/* By bisection, a matrix that ends the run of those that do generate a group. */
static pb_status name_culprit(const input *in, size_t count)
{
    size_t closing = 0;
    size_t failing = count;
    while (failing - closing > 1) {
        const size_t middle = closing + (failing - closing) / 2;
        pbi_guess guess;
        pb_group *group = NULL;
        PBI_TRY(recognize(in, middle, &guess, &group));
        *(group != NULL ? &closing : &failing) = middle;
        pb_group_free(group);
    }
    return PBI_FAIL(PB_ERROR_NOT_GROUP,
                    "Matrix %zu%s does not close into a finite group of rotations (Cn or Dn up to "
                    "n = %d, T, O or I).",
                    closing, closing > 0 ? ", with those before it," : "", PB_MAX_AXIS_ORDER);
}

static pb_status group_of(input *in, size_t count, const double *matrices, pb_group **group)
{
    PBI_TRY(read_matrices(count, matrices, in));
    pbi_guess guess;
    pb_group *found = NULL;
    PBI_TRY(recognize(in, count, &guess, &found));
    if (found == NULL) {
        return name_culprit(in, count);
    }
    if (guess.rival_n != 0) {
        pb_group_free(found);
        return PBI_FAIL(PB_ERROR_NOT_GROUP,
                        "Matrix 0%s not close into one group: at so few digits, axes of order %d "
                        "and %d fit alike. Give more digits, or the whole group.",
                        count > 1 ? " and those after it do" : " does", guess.n, guess.rival_n);
    }
    *group = found;
    return PB_OK;
}

pb_status pb_group_from_rotations(size_t count, const double *matrices, pb_group **group)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_input("matrices", "matrix", matrices, count, 9));
    if (count == 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There are no matrices; for C1, give the identity.");
    }
    input in = {.given = pbi_alloc(2 * count, sizeof *in.given)};
    if (in.given == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    in.sorted = in.given + count;
    const pb_status status = group_of(&in, count, matrices, group);
    pbi_free(in.given);
    return status;
}
