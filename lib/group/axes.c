/* The axes of proper rotations. Each points so that its first element rotates anticlockwise. */
#include "group/axes.h"

#include "base/check.h"
#include "group/exact.h"

static pbi_axis axis_of(const pb_group *group, int element, int order)
{
    const pbi_quaternion q = pbi_element_rotation(group, element);
    /* A half turn leaves the sign open: then the first of z, y and x that is not 0 is positive. */
    double sign = pbi_snapped(q.w);
    for (int i = 2; sign == 0 && i >= 0; i--) {
        sign = pbi_snapped(q.v[i]);
    }
    pbi_axis axis = {{sign * q.v[0], sign * q.v[1], sign * q.v[2]}, order};
    pbi_normalize(axis.direction);
    return axis;
}

static int element_order(const pb_group *group, int element)
{
    int order = 1;
    for (int power = element; power != 0; power = pb_group_product(group, power, element)) {
        order++;
    }
    return order;
}

static void fill_polyhedral(pb_group *group)
{
    bool has_axis[PBI_MAX_POLYHEDRAL_ORDER] = {false};
    for (int order = 5; order >= 2; order--) {
        for (int element = 1; element < group->core_order; element++) {
            if (has_axis[element] || pbi_is_improper(group->matrices[element]) ||
                element_order(group, element) != order) {
                continue;
            }
            group->axes[group->n_axes++] = axis_of(group, element, order);
            for (int power = element; power != 0; power = pb_group_product(group, power, element)) {
                has_axis[power] = true;
            }
        }
    }
}

void pbi_fill_axes(pb_group *group)
{
    if (pbi_is_polyhedral(group->family)) {
        fill_polyhedral(group);
        return;
    }
    const int n = pbi_proper_type(pbi_type_of(group)).n;
    if (n > 1) {
        group->axes[group->n_axes++] = (pbi_axis){{0, 0, 1}, n};
    }
    for (int element = group->n; element < group->core_order; element++) {
        if (!pbi_is_improper(group->matrices[element])) {
            group->axes[group->n_axes++] = axis_of(group, element, 2);
        }
    }
}

int pb_group_axis_count(const pb_group *group)
{
    return group == NULL ? -1 : group->n_axes;
}

int pb_group_axis_order(const pb_group *group, int axis)
{
    return group == NULL || axis < 0 || axis >= group->n_axes ? -1 : group->axes[axis].order;
}

pb_status pb_group_axes(const pb_group *group, double *out, size_t out_len)
{
    PBI_REQUIRE(group);
    PBI_TRY(pbi_check_output("out", out, out_len, 3 * (size_t)group->n_axes));
    for (int axis = 0; axis < group->n_axes; axis++) {
        pbi_rotate_vector(group->frame, group->axes[axis].direction, out + 3 * axis);
    }
    for (int i = 0; i < 3 * group->n_axes; i++) {
        out[i] = pbi_snapped(out[i]);
    }
    return PB_OK;
}
