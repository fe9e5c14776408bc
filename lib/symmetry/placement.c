/* The geometry of a placement: its group's order, its main axis and its centre. */
#include "symmetry/placement.h"

#include <math.h>
#include <string.h>

pbi_placement pbi_placement_as(const pbi_placement *placement, pbi_type type)
{
    pbi_placement other = pbi_placement_in(type, placement->frame);
    memcpy(other.centre, placement->centre, sizeof other.centre);
    return other;
}

bool pbi_is_polar(const pbi_placement *placement)
{
    return placement->mirrors == PBI_VERTICAL ||
           (placement->family == PBI_CYCLIC && placement->mirrors == PBI_NO_MIRRORS);
}

bool pbi_is_lone_mirror(const pbi_placement *placement)
{
    return placement->mirrors == PBI_HORIZONTAL && pbi_order_of(placement) == 2;
}

bool pbi_is_lone_inversion(const pbi_placement *placement)
{
    return placement->mirrors == PBI_INVERSION && pbi_order_of(placement) == 2;
}

int pbi_order_of(const pbi_placement *placement)
{
    return pbi_type_order(pbi_placed_type(placement));
}

bool pbi_same_type(const pbi_placement *a, const pbi_placement *b)
{
    return a->family == b->family && a->mirrors == b->mirrors &&
           (pbi_is_polyhedral(a->family) || a->n == b->n);
}

void pbi_placement_axis(const pbi_placement *placement, double axis[3])
{
    double frame[9];
    pbi_quaternion_matrix(placement->frame, frame);
    pbi_rotate_vector(frame, (const double[3]){0, 0, 1}, axis);
}

pbi_quaternion pbi_rotation_from_z(const double axis[3])
{
    const double sign = axis[2] < 0 ? -1 : 1;
    const double norm = sqrt(2 + 2 * sign * axis[2]);
    return (pbi_quaternion){norm / 2, {-sign * axis[1] / norm, sign * axis[0] / norm, 0}};
}

void pbi_placement_slide(pbi_placement *placement, const double point[3])
{
    double axis[3];
    pbi_placement_axis(placement, axis);
    const double along = pbi_dot(point, axis) - pbi_dot(placement->centre, axis);
    for (int i = 0; i < 3; i++) {
        if (pbi_is_polar(placement)) {
            placement->centre[i] += along * axis[i];
        } else if (pbi_is_lone_mirror(placement)) {
            placement->centre[i] = point[i] - along * axis[i];
        }
    }
}
