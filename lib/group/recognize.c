/*
 * The group that rounded matrices generate. It estimates their precision, and fits an axial group
 * (fit_axial.c) or a polyhedral one (fit_polyhedral.c). If neither fits, the error names the matrix
 * at fault. Improper matrices g are fitted as the rotations -g, and get their signs back at the end
 * (fit_mirrors.c).
 */
#include "base/check.h"
#include "group/build.h"
#include "group/fit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Rounding each entry by e moves a rotation by at most this many times e. */
#define ANGLE_PER_ENTRY 2.2

/* Half a unit in the fourth decimal, and the most that it moves a matrix off the rotations. */
#define COARSEST_ENTRY 5e-5
#define COARSEST_DISTANCE 2e-4

enum {
    /*
     * Files often print more digits than are right, so a second attempt trusts only four decimals.
     * At that precision, chance cannot fit an n up to this one.
     */
    MAX_N_OF_NOISY_INPUT = 36
};

typedef struct input {
    const double *matrices;
    bool allows_mirrors;
    pbi_quaternion *given;
    pbi_quaternion *sorted;
    double precision; /* as an angle */
} input;

static pb_status read_matrices(size_t count, input *in)
{
    double worst = 0;
    for (size_t k = 0; k < count; k++) {
        char what[32];
        snprintf(what, sizeof what, "Matrix %zu", k);
        double rotation[9];
        const double *matrix = in->matrices + 9 * k;
        pbi_proper_part(matrix, rotation);
        double distance;
        pbi_quaternion *q = &in->given[k];
        PBI_TRY(pbi_nearest_rotation(in->allows_mirrors ? rotation : matrix, COARSEST_DISTANCE,
                                     what, q, &distance));
        if (q->w < 0) {
            *q = pbi_quaternion_product(*q, (pbi_quaternion){.w = -1});
        }
        worst = fmax(worst, distance);
    }
    in->precision = ANGLE_PER_ENTRY * fmax(pbi_rounding_of(in->matrices, 9 * count), worst);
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

/*
 * Lists the proper or the improper ones among the first `count` matrices, and returns their number.
 * They are sorted and without repeats, so no bit of the result depends on the input's order.
 */
static size_t sort_first(const input *in, size_t count, bool improper, pbi_quaternion *sorted)
{
    size_t taken = 0;
    for (size_t k = 0; k < count; k++) {
        if (pbi_is_improper(in->matrices + 9 * k) == improper) {
            sorted[taken++] = in->given[k];
        }
    }
    qsort(sorted, taken, sizeof *sorted, compare_rotations);
    size_t kept = 0;
    for (size_t k = 0; k < taken; k++) {
        if (k == 0 || compare_rotations(&sorted[k], &sorted[kept - 1]) != 0) {
            sorted[kept++] = sorted[k];
        }
    }
    return kept;
}

/* The group of this type near this frame, or NULL if the sample does not fit it. */
static pb_status settle(const input *in, const pbi_rotation_sample *sample, pbi_type type,
                        pbi_quaternion frame, pb_group **group)
{
    PBI_TRY(pbi_group_new(type, group));
    bool fits = false;
    const pb_status status = pbi_settle_frame(sample, in->precision, frame, *group, &fits);
    if (status != PB_OK || !fits) {
        pb_group_free(*group);
        *group = NULL;
    }
    return status;
}

static pb_status fit(const input *in, const pbi_rotation_sample *sample, pbi_guess *guess,
                     pb_group **group)
{
    pbi_rotation_sample rotations = *sample;
    rotations.n_proper = rotations.count;
    PBI_TRY(pbi_guess_axial(&rotations, guess));
    if (!guess->found) {
        *guess = pbi_guess_polyhedral(&rotations);
    }
    if (guess->found) {
        PBI_TRY(settle(in, &rotations, pbi_rotation_type(guess->family, guess->n), guess->frame,
                       group));
    }
    if (*group == NULL || sample->n_proper == sample->count) {
        return PB_OK;
    }
    pbi_quaternion frame;
    const pbi_type type = pbi_guess_mirrors(sample, *group, &frame);
    pb_group_free(*group);
    *group = NULL;
    return pbi_proper_type(type).n > PB_MAX_AXIS_ORDER ? PB_OK
                                                       : settle(in, sample, type, frame, group);
}

/* The group of the first `count` matrices, or NULL. Only the library's own failures are errors. */
static pb_status recognize(const input *in, size_t count, pbi_guess *guess, pb_group **group)
{
    const size_t n_proper = sort_first(in, count, false, in->sorted);
    const size_t kept = n_proper + sort_first(in, count, true, in->sorted + n_proper);
    /* The rotations of S2n and Dnd have twice their n. */
    const int max_n = kept > n_proper ? 2 * PB_MAX_AXIS_ORDER : PB_MAX_AXIS_ORDER;
    const pbi_rotation_sample attempts[] = {
        {in->sorted, kept, n_proper, in->precision, max_n},
        {in->sorted, kept, n_proper, fmax(in->precision, ANGLE_PER_ENTRY * COARSEST_ENTRY),
         MAX_N_OF_NOISY_INPUT},
    };
    *group = NULL;
    for (int i = 0; i < 2 && *group == NULL; i++) {
        PBI_TRY(fit(in, &attempts[i], guess, group));
    }
    return PB_OK;
}

/*
 * Finds by bisection a matrix such that those before it generate a group, and with it they do not.
 */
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
                    "n = %d, T, O or I)%s.",
                    closing, closing > 0 ? ", with those before it," : "", PB_MAX_AXIS_ORDER,
                    in->allows_mirrors ? ", with or without mirrors" : "");
}

static pb_status group_of(input *in, size_t count, pb_group **group)
{
    PBI_TRY(read_matrices(count, in));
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

static pb_status from_matrices(size_t count, const double *matrices, bool allows_mirrors,
                               pb_group **group)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_input("matrices", "matrix", matrices, count, 9));
    if (count == 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "There are no matrices; for C1, give the identity.");
    }
    input in = {matrices, allows_mirrors, .given = pbi_alloc(2 * count, sizeof *in.given)};
    if (in.given == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    in.sorted = in.given + count;
    const pb_status status = group_of(&in, count, group);
    pbi_free(in.given);
    return status;
}

pb_status pb_group_from_rotations(size_t count, const double *matrices, pb_group **group)
{
    return from_matrices(count, matrices, false, group);
}

pb_status pb_group_from_matrices(size_t count, const double *matrices, pb_group **group)
{
    return from_matrices(count, matrices, true, group);
}
