/*
 * Lists the subgroups of a group. An axis of order n has Cd for each d that divides n. With a
 * two-fold axis across it, it has n/d subgroups Dd, whose x axes are π/n apart. What remains is T,
 * within O and I.
 *
 * A subgroup of a group with mirrors lies over one of its rotations det(g)·g. It is that one with
 * signs on its generators, or that one times the inversion.
 */
#include "symmetry/subgroups.h"

#include "base/error.h"
#include "group/build.h"

#include <math.h>
#include <string.h>

static const double ANGLE_TOLERANCE = 1e-9;

/* An axis of even order across the given one, or NULL. */
static const pbi_axis *half_turn_across(const pb_group *group, const pbi_axis *axis)
{
    for (const pbi_axis *other = group->axes; other < group->axes + group->n_axes; other++) {
        if (other->order % 2 == 0 &&
            fabs(pbi_dot(other->direction, axis->direction)) < ANGLE_TOLERANCE) {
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

static pb_status visit_rotations(pbi_type type, pbi_subgroup_fn *visit, void *context)
{
    pb_group *group = NULL;
    PBI_TRY(pbi_group_new(type, &group));
    for (const pbi_axis *axis = group->axes; axis < group->axes + group->n_axes; axis++) {
        const pbi_axis *across = half_turn_across(group, axis);
        for (int d = 2; d <= axis->order; d++) {
            if (axis->order % d != 0) {
                continue;
            }
            if (d < group->order) {
                visit(context, &(pbi_placement){PBI_CYCLIC, d,
                                                .frame = pbi_rotation_from_z(axis->direction)});
            }
            for (int j = 0; across != NULL && 2 * d < group->order && j < axis->order / d; j++) {
                const pbi_quaternion spin = pbi_rotation_about(0, 0, M_PI * j / axis->order);
                const pbi_quaternion frame = pbi_quaternion_product(frame_on(axis, across), spin);
                visit(context, &(pbi_placement){PBI_DIHEDRAL, d, .frame = frame});
            }
        }
        if (group->family == PBI_ICOSAHEDRAL && axis->order == 2 && across != NULL) {
            visit(context, &(pbi_placement){PBI_TETRAHEDRAL, .frame = frame_on(axis, across)});
        }
    }
    if (group->family == PBI_OCTAHEDRAL) {
        visit(context, &(pbi_placement){PBI_TETRAHEDRAL, .frame = {.w = 1}});
    }
    pb_group_free(group);
    return PB_OK;
}

typedef struct lifting {
    const pb_group *group;
    pbi_quaternion image_frame; /* of its rotations det(g)·g */
    pbi_subgroup_fn *visit;
    void *context;
} lifting;

static bool has_element(const lifting *lift, pbi_quaternion frame, pbi_quaternion rotation,
                        bool is_improper)
{
    double angle;
    pbi_nearest_element(lift->group, pbi_in_standard_frame(rotation, pbi_quaternion_inverse(frame)),
                        is_improper, &angle);
    return angle < ANGLE_TOLERANCE;
}

static void visit_if_between(const lifting *lift, pbi_type type, pbi_quaternion frame)
{
    if (pbi_type_order(type) > 1 && pbi_type_order(type) < lift->group->order) {
        const pbi_placement subgroup = pbi_placement_in(type, frame);
        lift->visit(lift->context, &subgroup);
    }
}

static void lift_rotations(void *context, const pbi_placement *rotations)
{
    const lifting *lift = context;
    const pbi_quaternion frame = pbi_quaternion_product(lift->image_frame, rotations->frame);
    /* T and I have no signs to choose, and the identity stands for their generators. */
    const int n = !pbi_is_polyhedral(rotations->family) ? rotations->n
                  : rotations->family == PBI_OCTAHEDRAL ? 4
                                                        : 1;
    const bool is_dihedral = rotations->family == PBI_DIHEDRAL;
    const pbi_quaternion a = pbi_rotation_about(0, 0, 2 * M_PI / n);
    const pbi_quaternion b = pbi_rotation_about(is_dihedral ? M_PI : 0, 0, 0);
    for (int negates_a = 0; negates_a <= (n % 2 == 0); negates_a++) {
        for (int negates_b = 0; negates_b <= is_dihedral; negates_b++) {
            if (has_element(lift, frame, a, negates_a) && has_element(lift, frame, b, negates_b)) {
                pbi_quaternion own = frame;
                const pbi_type type =
                    pbi_negate_generators(pbi_placed_type(rotations), negates_a, negates_b, &own);
                visit_if_between(lift, type, own);
            }
        }
    }
    if (lift->group->mirrors == PBI_INVERSION) {
        visit_if_between(lift, (pbi_type){rotations->family, rotations->n, PBI_INVERSION}, frame);
    }
}

pb_status pbi_visit_subgroups(const pbi_placement *type, pbi_subgroup_fn *visit, void *context)
{
    if (type->mirrors == PBI_NO_MIRRORS) {
        return visit_rotations(pbi_placed_type(type), visit, context);
    }
    pb_group *group = NULL;
    PBI_TRY(pbi_group_new(pbi_placed_type(type), &group));
    lifting lift = {group, {.w = 1}, visit, context};
    const pbi_type image = pbi_rotation_image(pbi_placed_type(type), &lift.image_frame);
    lift_rotations(&lift, &(pbi_placement){image.family, image.n, .frame = {.w = 1}});
    lift_rotations(&lift, &(pbi_placement){PBI_CYCLIC, 1, .frame = {.w = 1}});
    const pb_status status = visit_rotations(image, lift_rotations, &lift);
    pb_group_free(group);
    return status;
}
