/* The element that is nearest to a matrix: the one with the largest overlap tr(M gᵀ). */
#include "group/group.h"

#include <math.h>

typedef struct nearest {
    const pb_group *group;
    double matrix[9];
    bool is_improper;
    int element;
    double overlap;
} nearest;

static void try_element(nearest *best, int element)
{
    const double *other = best->group->matrices[element];
    const double overlap = pbi_dot(best->matrix, other) + pbi_dot(best->matrix + 3, other + 3) +
                           pbi_dot(best->matrix + 6, other + 6);
    if (overlap > best->overlap && pbi_is_improper(other) == best->is_improper) {
        best->element = element;
        best->overlap = overlap;
    }
}

/* The elements aᵏt, for a diagonal t. The angle of M t about z lies between two values of k. */
static void try_coset(nearest *best, int first)
{
    const int n = best->group->n;
    const double *m = best->matrix;
    const double *t = best->group->matrices[first];
    const double angle = atan2(m[3] * t[0] - m[1] * t[4], m[0] * t[0] + m[4] * t[4]);
    const int below = (int)floor(angle / (2 * M_PI) * n) + n;
    try_element(best, first + below % n);
    try_element(best, first + (below + 1) % n);
}

pbi_quaternion pbi_element_rotation(const pb_group *group, int element)
{
    double rotation[9];
    pbi_proper_part(group->matrices[element], rotation);
    return pbi_quaternion_of(rotation);
}

int pbi_nearest_element(const pb_group *group, pbi_quaternion rotation, bool is_improper,
                        double *angle)
{
    nearest best = {.group = group, .is_improper = is_improper, .overlap = -INFINITY};
    pbi_quaternion_matrix(rotation, best.matrix);
    for (int i = 0; i < 9 && is_improper; i++) {
        best.matrix[i] *= -1;
    }
    const bool is_polyhedral = pbi_is_polyhedral(group->family);
    for (int element = 0; element < group->order; element += is_polyhedral ? 1 : group->n) {
        (is_polyhedral ? try_element : try_coset)(&best, element);
    }
    *angle = pbi_angle_between(rotation, pbi_element_rotation(group, best.element));
    return best.element;
}
