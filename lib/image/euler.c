/* Poses from RELION's Euler angles, which turn the axes about z, the new y and the new z. */
#include "base/check.h"

#include <math.h>

static double radians(double degrees)
{
    return remainder(degrees, 360) * (M_PI / 180);
}

static void fill_pose(const double angles[3], const double origin[2], double pose[8])
{
    const double rot = radians(angles[0]);
    const double tilt = radians(angles[1]);
    const double psi = radians(angles[2]);
    /* The axes x and y after the first two turns. */
    const double x[3] = {cos(tilt) * cos(rot), cos(tilt) * sin(rot), -sin(tilt)};
    const double y[3] = {-sin(rot), cos(rot), 0};
    for (int axis = 0; axis < 3; axis++) {
        pose[axis] = cos(psi) * x[axis] + sin(psi) * y[axis];
        pose[4 + axis] = cos(psi) * y[axis] - sin(psi) * x[axis];
    }
    pose[3] = -origin[0];
    pose[7] = -origin[1];
}

pb_status pb_poses_from_euler(size_t n_images, const double *angles, const double *origins,
                              double *poses, size_t poses_len)
{
    PBI_TRY(pbi_check_output("poses", poses, poses_len, pbi_mul(n_images, 8)));
    PBI_TRY(pbi_check_input("angles", "image", angles, n_images, 3));
    if (origins != NULL) {
        PBI_TRY(pbi_check_input("origins", "image", origins, n_images, 2));
    }
    const double centred[2] = {0, 0};
    for (size_t image = 0; image < n_images; image++) {
        fill_pose(angles + 3 * image, origins == NULL ? centred : origins + 2 * image,
                  poses + 8 * image);
    }
    return PB_OK;
}
