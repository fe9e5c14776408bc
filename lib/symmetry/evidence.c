/* Splits a density's power by a group, and tests its signal against the residual. */
#include "symmetry/evidence.h"

#include "symmetry/motion.h"
#include "symmetry/noise.h"

#include <math.h>
#include <string.h>

bool pbi_is_present(const pbi_evidence *evidence)
{
    return evidence->significance >= PBI_PRESENT;
}

double pbi_score(const pbi_evidence *evidence)
{
    return pbi_is_present(evidence) ? evidence->signal / (evidence->signal + evidence->asymmetry)
                                    : 0;
}

/*
 * Any smooth ring or barrel has C2 and D2 across its axis, and Cs and Ci. So for these groups the
 * part of the density that is round about that axis counts as trivial too.
 */
static void discount_round_outline(pbi_split *split)
{
    pbi_search *search = split->search;
    pbi_placement relative = search->roundest;
    relative.frame =
        pbi_quaternion_product(pbi_quaternion_inverse(split->placement->frame), relative.frame);
    double axis[3];
    pbi_placement_axis(&relative, axis);
    for (int i = split->placement->family == PBI_CYCLIC ? 2 : 0; i < 3; i++) {
        axis[i] = fabs(axis[i]) < 0.1 ? 0 : axis[i];
    }
    const bool lies_across =
        axis[2] == 0 && (split->placement->family == PBI_CYCLIC || axis[0] * axis[1] == 0);
    if (!lies_across && !pbi_is_lone_inversion(split->placement)) {
        return;
    }
    pbi_normalize(axis);
    double *rotated = memcpy(search->work[2], split->density, search->space.size * sizeof(double));
    pbi_space_rotate(&search->space, pbi_rotation_from_z(axis), search->space.max_degree, rotated);
    const pbi_family kind = pbi_is_lone_mirror(split->placement) ? PBI_CYCLIC : PBI_DIHEDRAL;
    const pbi_shells outline = pbi_trivial_power(&search->space, kind, rotated);
    if (pbi_shells_sum(outline.power) > pbi_shells_sum(split->trivial.power)) {
        split->trivial = outline;
    }
}

void pbi_slide_to_outline(const pbi_search *search, pbi_placement *placement)
{
    if (placement->family == PBI_CYCLIC && pbi_order_of(placement) == 2 &&
        !search->question->has_type) {
        pbi_placement slid = *placement;
        pbi_placement_slide(&slid, search->roundest.centre);
        *placement = pbi_search_reaches(search, slid.centre) ? slid : *placement;
    }
}

pbi_split pbi_split_density(pbi_search *search, const pbi_placement *placement)
{
    const pbi_space *space = &search->space;
    pbi_split split = {search, placement, .density = search->work[0], .invariant = search->work[1]};
    pbi_search_standardise(search, placement, search->coeffs, split.density);
    split.all = pbi_shells_of(space, split.density);
    split.kept =
        pbi_invariant_power(space, placement, space->max_degree, split.density, split.invariant);
    const bool is_axial = !pbi_is_polyhedral(placement->family);
    const pbi_family kind = !is_axial                 ? placement->family
                            : pbi_is_polar(placement) ? PBI_CYCLIC
                                                      : PBI_DIHEDRAL;
    split.trivial = pbi_trivial_power(space, kind, split.density);
    const int fold = placement->mirrors == PBI_NO_MIRRORS ? placement->n : pbi_order_of(placement);
    if (!search->question->has_type && is_axial && fold == 2) {
        discount_round_outline(&split);
    }
    split.residual = pbi_shells_beyond(&split.all, &split.kept);
    split.noise = pbi_noise_of(&split.residual, search->least_level, search->filled);
    return split;
}

pbi_evidence pbi_evidence_of(const pbi_split *split)
{
    const pbi_shells signal = pbi_shells_beyond(&split->kept, &split->trivial);
    const pbi_noise white = pbi_white_noise(split->search, &split->noise, 2);
    const pbi_excess excess = pbi_excess_of(&signal, &split->noise, 1);
    pbi_evidence evidence = {.signal_error = excess.error};
    if (excess.power > PBI_ROUNDING * pbi_shells_sum(split->all.power)) {
        evidence.significance = pbi_significance(&signal, &split->noise);
        evidence.signal = fmax(excess.power, pbi_excess_of(&signal, &white, 1).power);
    }
    evidence.asymmetry = pbi_excess_of(&split->residual, &white, PBI_CERTAIN).power;
    evidence.noise = fmax(pbi_shells_sum(split->residual.power) - evidence.asymmetry, 0);
    return evidence;
}

pbi_evidence pbi_screen(pbi_search *search, const pbi_placement *placement)
{
    const pbi_split split = pbi_split_density(search, placement);
    return pbi_evidence_of(&split);
}
