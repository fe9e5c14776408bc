/* Tests whether a placement agrees with a named frame, and with a whole or half voxel. */
#include "symmetry/snap.h"

#include "base/error.h"
#include "group/fit.h"
#include "group/frames.h"

#include <math.h>
#include <string.h>

/* χ² on three degrees of freedom stays below this 999 times in 1000. */
static const double CHI_SQUARE = 16;
/* What sampling alone may leave in a clean map, in radians and in voxels. */
static const double LEAST_ANGLE = 4e-4;
static const double LEAST_DISTANCE = 0.01;
/* A frame or a centre that is more standard errors away is not tried. */
static const double FARTHEST = 6;

/* The score test: whether the step away from a placement would be within the noise. */
static bool agrees(pbi_search *search, int freedom, pbi_placement *placement)
{
    return pbi_refine(search, freedom, 0, 0, placement).chi_square <= CHI_SQUARE;
}

/* The angle from a placement to the nearest frame that has the same elements as `frame`. */
static double angle_to(const pbi_placement *placement, const pb_group *normaliser,
                       pbi_quaternion frame)
{
    pbi_placement relative = *placement;
    relative.frame = pbi_quaternion_product(pbi_quaternion_inverse(frame), placement->frame);
    double angle = 0;
    if (normaliser != NULL) {
        pbi_nearest_element(normaliser, relative.frame, false, &angle);
    } else if (!pbi_is_lone_inversion(placement)) {
        double axis[3];
        pbi_placement_axis(&relative, axis);
        angle = atan2(hypot(axis[0], axis[1]), fabs(axis[2]));
    }
    return angle;
}

pb_status pbi_nearest_named_frame(pbi_type type, const pbi_placement *placement,
                                  pbi_quaternion *nearest, double *angle)
{
    pb_group *normaliser = NULL;
    if (placement->family != PBI_CYCLIC) {
        PBI_TRY(pbi_normaliser_new(pbi_placed_type(placement), &normaliser));
    }
    *angle = INFINITY;
    for (int frame = 0; frame < PBI_RECOGNISED_FRAMES; frame++) {
        pbi_quaternion upright = pbi_frame_rotation(frame);
        pbi_upright_type(type, &upright);
        const double to_named =
            pbi_is_frame_of(frame, type) ? angle_to(placement, normaliser, upright) : INFINITY;
        /* Dn:x and Dn:y have the same elements if n is even, and the first then stays. */
        if (to_named < *angle - 1e-9) {
            *nearest = pbi_frame_rotation(frame);
            *angle = to_named;
        }
    }
    pb_group_free(normaliser);
    return PB_OK;
}

static void snap_centre(pbi_search *search, const pbi_fit *fit, pbi_placement *placement)
{
    double middle[3];
    pbi_map_middle(&search->question->map, middle);
    const pbi_placement start = *placement;
    pbi_placement_slide(placement, middle);
    if (!pbi_search_reaches(search, placement->centre)) {
        pbi_placement_slide(placement, search->region.centre);
    }
    for (int per_voxel = 0; per_voxel <= 2; per_voxel++) {
        double snapped[3];
        for (int i = 0; i < 3; i++) {
            snapped[i] =
                per_voxel == 0 ? middle[i] : round(per_voxel * placement->centre[i]) / per_voxel;
        }
        /*
         * Sliding along the group's fixed points changes no fit, so the trial stays near the
         * analysed centre.
         */
        pbi_placement trial = start;
        memcpy(trial.centre, snapped, sizeof snapped);
        pbi_placement_slide(&trial, start.centre);
        const double distance = pbi_distance(trial.centre, start.centre);
        if (pbi_search_reaches(search, snapped) &&
            (distance < LEAST_DISTANCE ||
             (distance < FARTHEST * fit->centre_error && agrees(search, PBI_SHIFT, &trial)))) {
            memcpy(placement->centre, snapped, sizeof snapped);
            return;
        }
    }
}

pb_status pbi_snap(pbi_search *search, const pbi_fit *fit, pbi_placement *placement)
{
    if (!search->question->has_frame) {
        pbi_placement trial = *placement;
        double angle = 0;
        PBI_TRY(
            pbi_nearest_named_frame(pbi_placed_type(placement), placement, &trial.frame, &angle));
        if (angle < LEAST_ANGLE + FARTHEST * fit->angle_error) {
            pbi_refine(search, PBI_SHIFT, 0.005, 4, &trial);
            *placement =
                angle < LEAST_ANGLE || agrees(search, PBI_ROTATE, &trial) ? trial : *placement;
        }
    }
    if (!search->question->has_centre) {
        snap_centre(search, fit, placement);
    }
    return PB_OK;
}
