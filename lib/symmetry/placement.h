/* A point group placed in a map. */
#ifndef PBI_PLACEMENT_H
#define PBI_PLACEMENT_H

#include "group/group.h"

#include <math.h>

/* A density f has this symmetry if g(x) = f(centre + Q x) is invariant in the standard frame. */
typedef struct pbi_placement {
    pbi_family family; /* these three are its pbi_type */
    int n;
    pbi_mirrors mirrors;
    pbi_quaternion frame;
    double centre[3];
} pbi_placement;

static inline pbi_type pbi_placed_type(const pbi_placement *placement)
{
    return (pbi_type){placement->family, placement->n, placement->mirrors};
}

/* That of the proper rotations about z, for an axial group. */
static inline int pbi_placement_axis_order(const pbi_placement *placement)
{
    return pbi_proper_type(pbi_placed_type(placement)).n;
}

/* About the origin. */
static inline pbi_placement pbi_placement_in(pbi_type type, pbi_quaternion frame)
{
    return (pbi_placement){type.family, type.n, type.mirrors, frame, {0}};
}

/* Another type with the same frame and centre. */
pbi_placement pbi_placement_as(const pbi_placement *placement, pbi_type type);

/* Cn and Cnv, which leave every point of their axis in place. */
bool pbi_is_polar(const pbi_placement *placement);

/* Cs and Ci. */
bool pbi_is_lone_mirror(const pbi_placement *placement);
bool pbi_is_lone_inversion(const pbi_placement *placement);

int pbi_order_of(const pbi_placement *placement);

bool pbi_same_type(const pbi_placement *a, const pbi_placement *b);

/* The direction Q z of the main axis. */
void pbi_placement_axis(const pbi_placement *placement, double axis[3]);

/* The smallest rotation that takes z along a unit vector or its opposite. */
pbi_quaternion pbi_rotation_from_z(const double axis[3]);

/* Moves the centre toward a point: along the axis of Cn and Cnv, or in the plane of Cs. */
void pbi_placement_slide(pbi_placement *placement, const double point[3]);

static inline double pbi_distance(const double a[3], const double b[3])
{
    return sqrt(pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2) + pow(a[2] - b[2], 2));
}

#endif
