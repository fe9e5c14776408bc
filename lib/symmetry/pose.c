/* The geometry of a pose: its group's order, its main axis and its centre. */
#include "symmetry/pose.h"

#include <math.h>
#include <string.h>

pbi_pose pbi_pose_as(const pbi_pose *pose, pbi_type type)
{
    pbi_pose other = pbi_pose_in(type, pose->frame);
    memcpy(other.centre, pose->centre, sizeof other.centre);
    return other;
}

bool pbi_is_polar(const pbi_pose *pose)
{
    return pose->mirrors == PBI_VERTICAL ||
           (pose->family == PBI_CYCLIC && pose->mirrors == PBI_NO_MIRRORS);
}

bool pbi_is_lone_mirror(const pbi_pose *pose)
{
    return pose->mirrors == PBI_HORIZONTAL && pbi_pose_order(pose) == 2;
}

bool pbi_is_lone_inversion(const pbi_pose *pose)
{
    return pose->mirrors == PBI_INVERSION && pbi_pose_order(pose) == 2;
}

int pbi_pose_order(const pbi_pose *pose)
{
    return pbi_type_order(pbi_pose_type(pose));
}

bool pbi_same_type(const pbi_pose *a, const pbi_pose *b)
{
    return a->family == b->family && a->mirrors == b->mirrors &&
           (pbi_is_polyhedral(a->family) || a->n == b->n);
}

void pbi_pose_axis(const pbi_pose *pose, double axis[3])
{
    double frame[9];
    pbi_quaternion_matrix(pose->frame, frame);
    pbi_rotate_vector(frame, (const double[3]){0, 0, 1}, axis);
}

pbi_quaternion pbi_rotation_from_z(const double axis[3])
{
    const double sign = axis[2] < 0 ? -1 : 1;
    const double norm = sqrt(2 + 2 * sign * axis[2]);
    return (pbi_quaternion){norm / 2, {-sign * axis[1] / norm, sign * axis[0] / norm, 0}};
}

void pbi_pose_slide(pbi_pose *pose, const double point[3])
{
    double axis[3];
    pbi_pose_axis(pose, axis);
    const double along = pbi_dot(point, axis) - pbi_dot(pose->centre, axis);
    for (int i = 0; i < 3; i++) {
        if (pbi_is_polar(pose)) {
            pose->centre[i] += along * axis[i];
        } else if (pbi_is_lone_mirror(pose)) {
            pose->centre[i] = point[i] - along * axis[i];
        }
    }
}
