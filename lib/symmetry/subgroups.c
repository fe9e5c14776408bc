/*
 * Lists the subgroups of a group. An axis of order n has Cd for each d that divides n. With a
 * two-fold axis across it, it has n/d subgroups Dd, whose x axes are π/n apart. What remains is T,
 * within O and I.
 */
#include "symmetry/subgroups.h"

#include "base/error.h"
#include "group/build.h"

#include <math.h>
#include <string.h>

static const double RIGHT_ANGLE_TOLERANCE = 1e-9;

/* An axis of even order across the given one, or NULL. */
static const pbi_axis *half_turn_across(const pb_group *group, const pbi_axis *axis)
{
    for (const pbi_axis *other = group->axes; other < group->axes + group->n_axes; other++) {
        if (other->order % 2 == 0 &&
            fabs(pbi_dot(other->direction, axis->direction)) < RIGHT_ANGLE_TOLERANCE) {
            return other;
        }
    }
    return NULL;
}

static pbi_quaternion frame_on(const pbi_axis *z, const pbi_axis *x)
{
    double axes[2][3];
    double matrix[9];
    memcpy(axes[0], z->direction, sizeof axes[0]);
    memcpy(axes[1], x->direction, sizeof axes[1]);
    pbi_rotation_between((const double[2][3]){{0, 0, 1}, {1, 0, 0}}, (const double(*)[3])axes,
                         matrix);
    return pbi_quaternion_of(matrix);
}

pb_status pbi_visit_subgroups(const pbi_pose *type, pbi_subgroup_fn *visit, void *context)
{
    pb_group *group = NULL;
    PBI_TRY(pbi_group_new(type->family, type->n, &group));
    for (const pbi_axis *axis = group->axes; axis < group->axes + group->n_axes; axis++) {
        const pbi_axis *across = half_turn_across(group, axis);
        for (int d = 2; d <= axis->order; d++) {
            if (axis->order % d != 0) {
                continue;
            }
            if (d < group->order) {
                visit(context,
                      &(pbi_pose){PBI_CYCLIC, d, pbi_rotation_from_z(axis->direction), {0}});
            }
            for (int j = 0; across != NULL && 2 * d < group->order && j < axis->order / d; j++) {
                const pbi_quaternion spin = pbi_rotation_about(0, 0, M_PI * j / axis->order);
                const pbi_quaternion frame = pbi_quaternion_product(frame_on(axis, across), spin);
                visit(context, &(pbi_pose){PBI_DIHEDRAL, d, frame, {0}});
            }
        }
        if (group->family == PBI_ICOSAHEDRAL && axis->order == 2 && across != NULL) {
            visit(context, &(pbi_pose){PBI_TETRAHEDRAL, 0, frame_on(axis, across), {0}});
        }
    }
    if (group->family == PBI_OCTAHEDRAL) {
        visit(context, &(pbi_pose){PBI_TETRAHEDRAL, 0, {.w = 1}, {0}});
    }
    pb_group_free(group);
    return PB_OK;
}
