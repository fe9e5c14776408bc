/*
 * The group with mirrors that matrices g generate, from the group of their rotations det(g)·g.
 * Without the inversion, det(g) is a function of that rotation, and so an irrep of dimension 1. If
 * no irrep has the sample's determinants, the group holds the inversion.
 */
#include "group/fit.h"

static bool is_negative(const pb_group *rotations, int irrep, int element)
{
    double character;
    pbi_irrep_matrix(rotations, irrep, element, &character);
    return character < 0;
}

static bool has_determinants(const pbi_rotation_sample *sample, const pb_group *rotations,
                             int irrep)
{
    const pbi_quaternion frame = pbi_quaternion_of(rotations->frame);
    for (size_t k = 0; k < sample->count; k++) {
        const pbi_quaternion seen = pbi_in_standard_frame(sample->rotations[k], frame);
        double angle;
        const int element = pbi_nearest_element(rotations, seen, false, &angle);
        if (is_negative(rotations, irrep, element) != (k >= sample->n_proper)) {
            return false;
        }
    }
    return true;
}

pbi_type pbi_guess_mirrors(const pbi_rotation_sample *sample, const pb_group *rotations,
                           pbi_quaternion *frame)
{
    *frame = pbi_quaternion_of(rotations->frame);
    for (int irrep = 1; irrep < rotations->n_irreps && rotations->irreps[irrep].dim == 1; irrep++) {
        if (has_determinants(sample, rotations, irrep)) {
            /* a is element 1, and the b of Dn is element n. */
            const bool negates_b =
                rotations->family == PBI_DIHEDRAL && is_negative(rotations, irrep, rotations->n);
            return pbi_negate_generators(pbi_type_of(rotations), is_negative(rotations, irrep, 1),
                                         negates_b, frame);
        }
    }
    return (pbi_type){rotations->family, rotations->n, PBI_INVERSION};
}
