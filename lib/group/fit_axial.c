/*
 * The Cn or Dn that inexact rotations generate. Multiplying rounded generators a thousand times
 * would lose every digit. So this finds the main axis, measures each rotation as an angle about it,
 * and looks for the n that makes all angles whole.
 */
#include "base/error.h"
#include "base/linalg.h"
#include "group/fit.h"

#include <math.h>
#include <string.h>

/*
 * Rounded angles fit some large n by chance. So n is accepted only if no other number up to this
 * many times n fits too, apart from its multiples.
 */
enum {
    CLEAR_LEAD = 4
};

typedef struct layout {
    const pbi_rotation_sample *sample;
    double axis[3];
    const pbi_quaternion *flip; /* a half turn across the axis; NULL in Cn */
} layout;

static double length_of(const double v[3])
{
    return sqrt(pbi_dot(v, v));
}

/* Whether the rotation takes the axis nearer to its opposite than to itself. */
static bool is_flip(const pbi_quaternion *q, const double axis[3])
{
    const double along = pbi_dot(q->v, axis);
    return q->w * q->w + along * along < 0.5;
}

/* Least squares: rotation axes lie along the axis, and those of flips across it. */
static pb_status refine_axis(layout *fit)
{
    double moments[9] = {0};
    double eigenvalues[3];
    for (size_t k = 0; k < fit->sample->count; k++) {
        const pbi_quaternion *q = &fit->sample->rotations[k];
        const bool flips = is_flip(q, fit->axis);
        fit->flip = flips && fit->flip == NULL ? q : fit->flip;
        for (int i = 0; i < 9; i++) {
            moments[i] += (flips ? -1 : 1) * q->v[i / 3] * q->v[i % 3];
        }
    }
    PBI_TRY(pbi_symmetric_eigen(3, moments, eigenvalues));
    memcpy(fit->axis, moments + 6, sizeof fit->axis);
    return PB_OK;
}

static bool keeps_axis(const layout *fit)
{
    for (size_t k = 0; k < fit->sample->count; k++) {
        const pbi_quaternion *q = &fit->sample->rotations[k];
        double across[3];
        pbi_cross(q->v, fit->axis, across);
        const double off =
            is_flip(q, fit->axis) ? hypot(q->w, pbi_dot(q->v, fit->axis)) : length_of(across);
        if (2 * off > 1.5 * fit->sample->tolerance) {
            return false;
        }
    }
    return true;
}

/* Whether all angles are multiples of 2π/n; and whether one of them is 2π/n itself. */
static bool divides(const layout *fit, int n, bool *has_unit_step)
{
    *has_unit_step = false;
    for (size_t k = 0; k < fit->sample->count; k++) {
        pbi_quaternion rotation = fit->sample->rotations[k];
        double tolerance = fit->sample->tolerance;
        if (fit->flip != NULL && is_flip(&rotation, fit->axis)) {
            rotation = pbi_quaternion_product(rotation, *fit->flip);
            tolerance *= 2;
        }
        const double steps =
            atan2(fabs(pbi_dot(rotation.v, fit->axis)), fabs(rotation.w)) / M_PI * n;
        if (fabs(steps - round(steps)) * 2 * M_PI / n > tolerance) {
            return false;
        }
        *has_unit_step |= round(steps) == 1;
    }
    return true;
}

/* The least n that fits, or 0; and a rival that the input cannot rule out, or 0. */
static int find_n(const layout *fit, int *rival)
{
    bool has_unit_step = false;
    int n = 1;
    while (!divides(fit, n, &has_unit_step)) {
        if (++n > fit->sample->max_n) {
            return 0;
        }
    }
    /*
     * If one angle is 2π/n itself, as a generator's usually is, only n + 1 could be mistaken for n.
     */
    const int last = has_unit_step ? n + 1 : CLEAR_LEAD * n;
    for (int other = n + 1; other <= last && other <= fit->sample->max_n; other++) {
        if (other % n != 0 && divides(fit, other, &has_unit_step)) {
            *rival = other;
            break;
        }
    }
    return n;
}

static pb_status try_axis(const pbi_rotation_sample *sample, const double axis[3], pbi_guess *guess)
{
    layout fit = {.sample = sample, .axis = {axis[0], axis[1], axis[2]}};
    pbi_normalize(fit.axis);
    PBI_TRY(refine_axis(&fit));
    if (!keeps_axis(&fit)) {
        return PB_OK;
    }
    guess->n = find_n(&fit, &guess->rival_n);
    guess->family = fit.flip == NULL ? PBI_CYCLIC : PBI_DIHEDRAL;
    guess->found = guess->n > 1;

    double axes[2][3] = {{fit.axis[0], fit.axis[1], fit.axis[2]}};
    if (fit.flip != NULL) {
        memcpy(axes[1], fit.flip->v, sizeof axes[1]);
    } else {
        axes[1][fabs(fit.axis[0]) < 0.5 ? 0 : 1] = 1;
    }
    double frame[9];
    pbi_rotation_between((const double[2][3]){{0, 0, 1}, {1, 0, 0}}, (const double(*)[3])axes,
                         frame);
    guess->frame = pbi_quaternion_of(frame);
    return PB_OK;
}

pb_status pbi_guess_axial(const pbi_rotation_sample *sample, pbi_guess *guess)
{
    /* Of the rotations that are no half turns, the widest has the best-defined axis. */
    const pbi_quaternion *widest = NULL;
    const pbi_quaternion *half_turn = NULL;
    for (size_t k = 0; k < sample->count; k++) {
        const pbi_quaternion *q = &sample->rotations[k];
        if (2 * q->w <= sample->tolerance) {
            half_turn = q;
        } else if (2 * length_of(q->v) > sample->tolerance &&
                   (widest == NULL || q->w < widest->w)) {
            widest = q;
        }
    }
    *guess = (pbi_guess){.family = PBI_CYCLIC, .n = 1, .frame = {.w = 1}};
    if (widest != NULL) {
        return try_axis(sample, widest->v, guess);
    }
    if (half_turn == NULL) {
        guess->found = true;
        return PB_OK;
    }

    /* Half turns alone: the main axis is one of the two furthest apart, or normal to both. */
    const pbi_quaternion *other = half_turn;
    double normal[3] = {0};
    for (size_t k = 0; k < sample->count; k++) {
        double cross[3];
        pbi_cross(half_turn->v, sample->rotations[k].v, cross);
        if (length_of(cross) > length_of(normal)) {
            other = &sample->rotations[k];
            memcpy(normal, cross, sizeof normal);
        }
    }
    const double *candidates[] = {half_turn->v, other->v, normal};
    for (int i = 0; i < 3 && !guess->found; i++) {
        PBI_TRY(try_axis(sample, candidates[i], guess));
    }
    return PB_OK;
}
