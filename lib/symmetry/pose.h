/* A point group placed in a map. */
#ifndef PBI_POSE_H
#define PBI_POSE_H

#include "group/group.h"

/* A density f has this symmetry if g(x) = f(centre + Q x) is invariant in the standard frame. */
typedef struct pbi_pose {
    pbi_family family;
    int n; /* the order of the main axis, for Cn and Dn */
    pbi_quaternion frame;
    double centre[3];
} pbi_pose;

int pbi_pose_order(const pbi_pose *pose);

bool pbi_same_type(const pbi_pose *a, const pbi_pose *b);

/* The direction Q z of the main axis. */
void pbi_pose_axis(const pbi_pose *pose, double axis[3]);

/* The right-handed rotation about a vector, by its length. */
pbi_quaternion pbi_rotation_about(double x, double y, double z);

/* The smallest rotation that takes z along a unit vector or its opposite. */
pbi_quaternion pbi_rotation_from_z(const double axis[3]);

/* Moves the centre along the main axis to where it is nearest to a point. */
void pbi_pose_slide(pbi_pose *pose, const double point[3]);

double pbi_distance(const double a[3], const double b[3]);

#endif
