/* Fixes what a smaller group leaves open of a larger one: an angle, a height or a main axis. */
#include "symmetry/extend.h"

#include "symmetry/axes.h"
#include "symmetry/motion.h"

#include <math.h>
#include <string.h>

pbi_placement pbi_best_spin(pbi_search *search, const pbi_placement *axis, pbi_placement type,
                            const double shared[3], int n)
{
    pbi_space *space = &search->space;
    const int max_degree = (int)fmin(space->max_degree, fmax(PBI_SCAN_DEGREE, 2 * n + 8));
    const double period = (type.family == PBI_DIHEDRAL ? M_PI : 2 * M_PI) / n;
    const int n_angles = 4 + (int)(period * max_degree * (type.family == PBI_DIHEDRAL ? 2 : 1));
    const pbi_quaternion to_shared = pbi_quaternion_inverse(pbi_rotation_from_z(shared));
    const pbi_quaternion step =
        pbi_rotation_about(shared[0] * period / n_angles, shared[1] * period / n_angles,
                           shared[2] * period / n_angles);
    memcpy(type.centre, axis->centre, sizeof type.centre);
    type.frame = pbi_quaternion_product(axis->frame, to_shared);
    pbi_search_standardise(search, &type, search->filtered, search->work[0]);

    pbi_placement best = type;
    double most = -1;
    for (int i = 0; i < n_angles; i++) {
        const pbi_shells kept =
            pbi_invariant_power(space, &type, max_degree, search->work[0], NULL);
        if (pbi_shells_sum(kept.power) > most) {
            most = pbi_shells_sum(kept.power);
            best = type;
        }
        pbi_space_rotate(space, step, max_degree, search->work[0]);
        type.frame = pbi_quaternion_product(type.frame, step);
    }
    return best;
}

int pbi_place_mirrors(pbi_search *search, const pbi_placement *rotations, pbi_type type,
                      pbi_placement placements[PBI_MAX_PLACEMENTS])
{
    /* The centroid lies in every mirror, and is the centre of inversion. */
    pbi_placement centred = *rotations;
    pbi_placement_slide(&centred, search->region.centre);
    placements[0] = pbi_placement_as(&centred, type);
    if (type.mirrors == PBI_VERTICAL) {
        placements[0] =
            pbi_best_spin(search, &centred, placements[0], (const double[3]){0, 0, 1}, type.n);
    }
    if (rotations->family != PBI_DIHEDRAL || rotations->n != 2 || type.mirrors != PBI_ALTERNATING) {
        return 1;
    }
    /* Any axis of D2 may be the main one of D2d. */
    placements[1] = placements[2] = placements[0];
    placements[1].frame =
        pbi_quaternion_product(rotations->frame, pbi_rotation_about(M_PI_2, 0, 0));
    placements[2].frame =
        pbi_quaternion_product(rotations->frame, pbi_rotation_about(0, M_PI_2, 0));
    return 3;
}
