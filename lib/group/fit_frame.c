/*
 * Settles the frame of a group that was recognised from matrices. It refines the guess by least
 * squares. Many frames give the same elements, so it then takes a named one, or else the smallest
 * rotation.
 */
#include "base/error.h"
#include "group/build.h"
#include "group/fit.h"
#include "group/frames.h"

#include <math.h>

/* The largest angle between a rotation of the sample and the nearest element. */
static double misfit(const pbi_rotation_sample *sample, const pb_group *group, pbi_quaternion frame)
{
    double worst = 0;
    for (size_t k = 0; k < sample->count; k++) {
        double angle;
        pbi_nearest_element(group, pbi_in_standard_frame(sample->rotations[k], frame),
                            k >= sample->n_proper, &angle);
        worst = fmax(worst, angle);
    }
    return worst;
}

/* Least squares: the rotation that best takes the elements' axes to the sample's. */
static pb_status refine(const pbi_rotation_sample *sample, const pb_group *group,
                        pbi_quaternion *frame)
{
    double moments[9] = {0};
    for (size_t k = 0; k < sample->count; k++) {
        const pbi_quaternion seen = pbi_in_standard_frame(sample->rotations[k], *frame);
        double angle;
        const int element = pbi_nearest_element(group, seen, k >= sample->n_proper, &angle);
        const pbi_quaternion exact = pbi_element_rotation(group, element);
        const double sign = copysign(1, seen.w * exact.w + pbi_dot(seen.v, exact.v));
        for (int i = 0; i < 9; i++) {
            moments[i] += sign * seen.v[i / 3] * exact.v[i % 3];
        }
    }
    pbi_quaternion correction;
    PBI_TRY(pbi_best_fit_rotation(moments, &correction));
    *frame = pbi_quaternion_product(*frame, correction);
    return PB_OK;
}

/* Whether a is the smaller rotation. Within `slack`, larger z, y and then x break the tie. */
static bool comes_first(pbi_quaternion a, pbi_quaternion b, double slack)
{
    const double keys[4][2] = {{a.w, b.w}, {a.v[2], b.v[2]}, {a.v[1], b.v[1]}, {a.v[0], b.v[0]}};
    for (int i = 0; i < 4; i++) {
        if (fabs(keys[i][0] - keys[i][1]) > slack) {
            return keys[i][0] > keys[i][1];
        }
    }
    return false;
}

pb_status pbi_normaliser_new(pbi_type type, pb_group **normaliser)
{
    const bool like_cube =
        type.family == PBI_TETRAHEDRAL ||
        (type.family == PBI_DIHEDRAL && type.n == 2 && type.mirrors != PBI_VERTICAL);
    const int n = 2 * pbi_proper_type(type).n;
    return pbi_group_new(pbi_rotation_type(like_cube ? PBI_OCTAHEDRAL : type.family, n),
                         normaliser);
}

static pb_status smallest_frame(const pb_group *group, double slack, pbi_quaternion *frame)
{
    if (group->core_order == 1 && group->mirrors == PBI_INVERSION) {
        *frame = (pbi_quaternion){.w = 1};
        return PB_OK;
    }
    /* For Cn: the shortest rotation from z to the axis or its opposite, by the axis' z, y and x. */
    if (group->family == PBI_CYCLIC) {
        double matrix[9];
        pbi_quaternion_matrix(*frame, matrix);
        const pbi_quaternion axis = {0, {matrix[2], matrix[5], matrix[8]}};
        const double sign = comes_first(axis, pbi_quaternion_inverse(axis), slack) ? 1 : -1;
        const double norm = sqrt(2 + 2 * sign * axis.v[2]);
        *frame = (pbi_quaternion){norm / 2, {-sign * axis.v[1] / norm, sign * axis.v[0] / norm, 0}};
        return PB_OK;
    }
    pb_group *normaliser = NULL;
    PBI_TRY(pbi_normaliser_new(pbi_type_of(group), &normaliser));
    pbi_quaternion best = {.w = -1};
    for (int k = 0; k < normaliser->order; k++) {
        pbi_quaternion candidate =
            pbi_quaternion_product(*frame, pbi_element_rotation(normaliser, k));
        if (candidate.w < 0) {
            candidate = pbi_quaternion_product(candidate, (pbi_quaternion){.w = -1});
        }
        /* Neighbouring candidates differ in w by about 1/n of what they do in angle. */
        best = comes_first(candidate, best, slack / group->n) ? candidate : best;
    }
    pb_group_free(normaliser);
    *frame = best;
    return PB_OK;
}

pb_status pbi_set_smallest_frame(pb_group *group, pbi_quaternion frame)
{
    pbi_set_frame(group, frame);
    if (group->n_aliases == 0) {
        PBI_TRY(smallest_frame(group, 1e-12, &frame));
        pbi_set_frame(group, frame);
    }
    return PB_OK;
}

pb_status pbi_settle_frame(const pbi_rotation_sample *sample, double precision,
                           pbi_quaternion frame, pb_group *group, bool *fits)
{
    if (group->family != PBI_CYCLIC) {
        PBI_TRY(refine(sample, group, &frame));
    }
    const double residual = misfit(sample, group, frame);
    *fits = residual <= 2 * sample->tolerance;
    const double slack = fmax(precision, 3 * residual);
    for (int named = 0; named < PBI_RECOGNISED_FRAMES; named++) {
        if (pbi_is_frame_of(named, pbi_type_of(group)) &&
            misfit(sample, group, pbi_frame_rotation(named)) <= slack) {
            pbi_set_frame(group, pbi_frame_rotation(named));
            return PB_OK;
        }
    }
    PBI_TRY(smallest_frame(group, slack, &frame));
    pbi_set_frame(group, frame);
    return PB_OK;
}
