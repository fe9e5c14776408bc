/* Splits a density's power by a group, and tests its signal and its residual against the noise. */
#include "symmetry/evidence.h"

#include "base/error.h"
#include "symmetry/excess.h"
#include "symmetry/motion.h"
#include "symmetry/residual.h"
#include "symmetry/subgroups.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In standard deviations. The first allows for the many poses and groups that are tried. */
static const double PRESENT = 7;
static const double REAL = 5.5; /* this allows for the many subgroups and runs of shells */
static const double CERTAIN = 4;
static const double SUGGESTIVE = 4;
/* A map with this much structure would have shown any symmetry that it had. */
static const double STRUCTURED = 20;

/* Shares of the signal. Where no subgroup survives, noise within a mask may pass for asymmetry. */
static const double SUBGROUP_TOLERANCE = 0.005;
static const double TOLERANCE = 0.02;
static const double DISTURBANCE = 5e-4;
static const double SUSPICION = 0.04; /* so much, short of proof, leaves the answer open */
/* Shares of the signal for each further copy of the group's invariants that a subgroup has. */
static const double TOO_LARGE = 0.25;
static const double SENSITIVE = 0.4;
/* A hand is often only a few percent of the signal, so mirrors need a finer test. */
static const double SENSITIVE_TO_HAND = 0.02;
/* SENSITIVE as a share of all invariant power, of which a nearly round particle has far more. */
static const double SENSITIVE_OVERALL = 0.035;

/* A share of all the power: the error of sampling, filtering and the pose. */
static const double ROUNDING = 1e-5;

/* A density split by a group. */
typedef struct decomposition {
    pbi_search *search;
    const pbi_pose *pose;
    double *density; /* in the standard frame */
    double *invariant;
    pbi_shells all;
    pbi_shells kept;
    pbi_shells trivial;
    pbi_shells residual;
    double least_level;
    pbi_noise noise;
    pbi_excess signal;
} decomposition;

bool pbi_is_present(const pbi_evidence *evidence)
{
    return evidence->significance >= PRESENT;
}

double pbi_score(const pbi_evidence *evidence)
{
    return pbi_is_present(evidence) ? evidence->signal / (evidence->signal + evidence->asymmetry)
                                    : 0;
}

/* C2, D2, Cs and Ci also fit a smooth ring or barrel, whose outline then says nothing for them. */
static void discount_round_outline(decomposition *split)
{
    pbi_search *search = split->search;
    pbi_pose relative = search->roundest;
    relative.frame =
        pbi_quaternion_product(pbi_quaternion_inverse(split->pose->frame), relative.frame);
    double axis[3];
    pbi_pose_axis(&relative, axis);
    for (int i = split->pose->family == PBI_CYCLIC ? 2 : 0; i < 3; i++) {
        axis[i] = fabs(axis[i]) < 0.1 ? 0 : axis[i];
    }
    const bool lies_across =
        axis[2] == 0 && (split->pose->family == PBI_CYCLIC || axis[0] * axis[1] == 0);
    if (!lies_across && !pbi_is_lone_inversion(split->pose)) {
        return;
    }
    pbi_normalize(axis);
    double *rotated = memcpy(search->work[2], split->density, search->space.size * sizeof(double));
    pbi_space_rotate(&search->space, pbi_rotation_from_z(axis), search->space.max_degree, rotated);
    const pbi_family kind = pbi_is_lone_mirror(split->pose) ? PBI_CYCLIC : PBI_DIHEDRAL;
    const pbi_shells outline = pbi_trivial_power(&search->space, kind, rotated);
    if (pbi_shells_sum(outline.power) > pbi_shells_sum(split->trivial.power)) {
        split->trivial = outline;
    }
}

static decomposition split_density(pbi_search *search, const pbi_pose *pose)
{
    const pbi_space *space = &search->space;
    decomposition split = {search, pose, .density = search->work[0], .invariant = search->work[1]};
    pbi_search_standardise(search, pose, search->coeffs, split.density);
    split.all = pbi_shells_of(space, split.density);
    split.kept =
        pbi_invariant_power(space, pose, space->max_degree, split.density, split.invariant);
    const bool is_axial = !pbi_is_polyhedral(pose->family);
    const pbi_family kind = !is_axial            ? pose->family
                            : pbi_is_polar(pose) ? PBI_CYCLIC
                                                 : PBI_DIHEDRAL;
    split.trivial = pbi_trivial_power(space, kind, split.density);
    const int fold = pose->mirrors == PBI_NO_MIRRORS ? pose->n : pbi_pose_order(pose);
    if (!search->question->has_type && is_axial && fold == 2) {
        discount_round_outline(&split);
    }
    split.residual = pbi_shells_beyond(&split.all, &split.kept);
    split.least_level = ROUNDING * pbi_shells_sum(split.all.power) / (double)space->size;
    split.noise = pbi_noise_of(&split.residual, split.least_level, search->filled);
    return split;
}

/* Takes off the most that trilinear interpolation breaks: it damps some copies by k²/12. */
static pbi_shells without_interpolation(const decomposition *split, pbi_shells shells)
{
    const pbi_space *space = &split->search->space;
    for (int k = 0; k < space->n_shells; k++) {
        const double kept = split->kept.power[k] - split->noise.level[k] * split->kept.count[k];
        const double middle = (space->wavenumbers[k] + (k > 0 ? space->wavenumbers[k - 1] : 0)) / 2;
        shells.power[k] -= pow(middle, 4) / (4 * 12 * 12) * fmax(kept, 0);
    }
    return shells;
}

/* No excess at all, if chance could have made it. */
static pbi_excess real_excess(const pbi_shells *shells, const pbi_noise *noise)
{
    return pbi_significance(shells, noise) >= REAL ? pbi_excess_of(shells, noise, CERTAIN)
                                                   : (pbi_excess){0};
}

/* The noise that was measured, or else the most that can pass for white. */
static pbi_noise white_noise(const decomposition *split)
{
    const pbi_search *search = split->search;
    return search->question->noise.voxels != NULL
               ? pbi_noise_of(&search->noise, split->least_level, search->filled)
               : pbi_noise_floor(&split->noise, &split->all);
}

static pbi_evidence first_look(decomposition *split)
{
    const pbi_shells signal = pbi_shells_beyond(&split->kept, &split->trivial);
    const pbi_noise white = white_noise(split);
    split->signal = pbi_excess_of(&signal, &split->noise, 1);
    pbi_evidence evidence = {.signal_error = split->signal.error};
    if (split->signal.power > ROUNDING * pbi_shells_sum(split->all.power)) {
        evidence.significance = pbi_significance(&signal, &split->noise);
        evidence.signal = fmax(split->signal.power, pbi_excess_of(&signal, &white, 1).power);
    }
    evidence.asymmetry = pbi_excess_of(&split->residual, &white, CERTAIN).power;
    evidence.noise = fmax(pbi_shells_sum(split->residual.power) - evidence.asymmetry, 0);
    return evidence;
}

pbi_evidence pbi_screen(pbi_search *search, const pbi_pose *pose)
{
    decomposition split = split_density(search, pose);
    return first_look(&split);
}

/*
 * The residual's excess over white noise, less what is spread as evenly as noise of any colour. A
 * missing subunit may be white too, but leaves the rest of the particle cleaner than noise would.
 */
static pb_status find_unexplained(const decomposition *split, pbi_excess *excess,
                                  pbi_locality *locality)
{
    pbi_noise white = white_noise(split);
    double *difference = split->search->work[2];
    for (size_t i = 0; i < split->search->space.size; i++) {
        difference[i] = split->density[i] - split->invariant[i];
    }
    PBI_TRY(pbi_inspect_residual(split->search, split->pose, &split->noise, &white, difference,
                                 locality));
    const bool is_measured = split->search->question->noise.voxels != NULL;
    for (int k = 0; k < PBI_MAX_SHELLS && !is_measured; k++) {
        white.level[k] = fmax(fmin(white.level[k], locality->noise_share * split->noise.level[k]),
                              split->least_level + DBL_MIN);
    }
    const pbi_shells residual = without_interpolation(split, split->residual);
    *excess = real_excess(&residual, &white);
    excess->power *= is_measured ? 1 : 1 - fmin(locality->even_share, locality->noise_share);
    return PB_OK;
}

typedef struct subgroup_trials {
    const decomposition *split;
    pbi_excess best;
    pbi_pose best_subgroup;
    double strongest; /* the most asymmetry, and the most that noise could hide, for each copy */
    double detection_limit;
    double suspected;
} subgroup_trials;

static double lower_bound(pbi_excess excess)
{
    return excess.power - CERTAIN * excess.error;
}

/* An F test of what the subgroup keeps beyond the group, against what neither keeps. */
static void try_subgroup(void *context, const pbi_pose *subgroup)
{
    subgroup_trials *trials = context;
    const decomposition *split = trials->split;
    pbi_space *space = &split->search->space;
    double *rotated = memcpy(split->search->work[2], split->density, space->size * sizeof(double));
    pbi_space_rotate(space, subgroup->frame, space->max_degree, rotated);
    const pbi_shells kept = pbi_invariant_power(space, subgroup, space->max_degree, rotated, NULL);
    const pbi_shells rest = pbi_shells_beyond(&split->all, &kept);
    const pbi_noise noise = pbi_noise_of(&rest, split->least_level, split->search->filled);
    const pbi_shells gained = without_interpolation(split, pbi_shells_beyond(&kept, &split->kept));
    const pbi_excess excess = real_excess(&gained, &noise);

    const double copies = (double)pbi_pose_order(split->pose) / pbi_pose_order(subgroup) - 1;
    const pbi_excess beside_signal =
        pbi_excess_within(&gained, &noise, split->signal.first, split->signal.last);
    trials->strongest = fmax(trials->strongest, lower_bound(excess) / copies);
    trials->detection_limit = fmax(trials->detection_limit, CERTAIN * beside_signal.error / copies);
    if (pbi_significance(&gained, &noise) > SUGGESTIVE) {
        trials->suspected = fmax(trials->suspected, pbi_excess_of(&gained, &noise, 2).power);
    }
    /* The subgroups of the one that survives keep as much as it does. */
    const int order = pbi_pose_order(subgroup);
    const int best_order = pbi_pose_order(&trials->best_subgroup);
    const double handicap = order > best_order ? 0.9 : order < best_order ? 1 / 0.9 : 1;
    if (lower_bound(excess) > handicap * lower_bound(trials->best)) {
        trials->best = excess;
        trials->best_subgroup = *subgroup;
    }
}

pb_status pbi_weigh_evidence(pbi_search *search, const pbi_pose *pose, pbi_evidence *evidence)
{
    decomposition split = split_density(search, pose);
    *evidence = first_look(&split);
    evidence->subgroup = (pbi_pose){PBI_CYCLIC, 1, .frame = {.w = 1}};
    subgroup_trials trials = {&split, .best_subgroup = evidence->subgroup};
    pbi_excess unexplained;
    pbi_locality locality;
    PBI_TRY(find_unexplained(&split, &unexplained, &locality));
    memcpy(evidence->peak, locality.peak, sizeof locality.peak);
    if (pbi_is_present(evidence)) {
        PBI_TRY(pbi_visit_subgroups(pose, try_subgroup, &trials));
    }

    const double signal = evidence->signal;
    const double copies = pbi_pose_order(pose) - 1;
    const bool in_subgroup = lower_bound(trials.best) > DISTURBANCE * signal &&
                             trials.best.power > 0.25 * unexplained.power;
    evidence->asymmetry =
        fmax(trials.best.power, lower_bound(unexplained) > 0 ? unexplained.power : 0);
    evidence->noise = fmax(pbi_shells_sum(split.residual.power) - evidence->asymmetry, 0);
    evidence->is_broken = (in_subgroup && lower_bound(trials.best) > SUBGROUP_TOLERANCE * signal) ||
                          lower_bound(unexplained) > TOLERANCE * signal;
    const bool is_no_noise = locality.is_local || search->question->noise.voxels != NULL;
    evidence->is_disturbed =
        in_subgroup || lower_bound(unexplained) > (is_no_noise ? DISTURBANCE : TOLERANCE) * signal;
    evidence->is_too_large =
        evidence->asymmetry > signal ||
        fmax(trials.strongest, lower_bound(unexplained) / copies) > TOO_LARGE * signal;
    const pbi_excess beside_signal =
        pbi_excess_within(&split.residual, &split.noise, split.signal.first, split.signal.last);
    const double detection_limit =
        fmax(trials.detection_limit, CERTAIN * beside_signal.error / copies);
    evidence->detection_limit = CERTAIN * beside_signal.error;
    evidence->is_sensitive =
        detection_limit <
            (pose->mirrors == PBI_NO_MIRRORS ? SENSITIVE : SENSITIVE_TO_HAND) * signal &&
        detection_limit < SENSITIVE_OVERALL * pbi_excess_of(&split.kept, &split.noise, 1).power &&
        trials.suspected < SUSPICION * signal;
    if (in_subgroup) {
        evidence->subgroup = trials.best_subgroup;
        evidence->subgroup.frame = pbi_quaternion_product(pose->frame, trials.best_subgroup.frame);
    }
    memcpy(evidence->subgroup.centre, pose->centre, sizeof pose->centre);
    return pbi_search_advance(search);
}

pb_status pbi_explain_absence(pbi_search *search, pb_verdict *verdict)
{
    PBI_TRY(pbi_search_recentre(search, search->roundest.centre));
    const decomposition split = split_density(search, &search->roundest);
    pbi_excess unexplained;
    PBI_TRY(find_unexplained(&split, &unexplained, &(pbi_locality){0}));
    const double rounding = ROUNDING * pbi_shells_sum(split.all.power);
    const pbi_shells spherical = pbi_trivial_power(&search->space, PBI_ICOSAHEDRAL, split.density);
    const pbi_shells outline = pbi_shells_beyond(&split.kept, &spherical);
    const bool has_outline = pbi_significance(&outline, &split.noise) > STRUCTURED &&
                             pbi_shells_sum(outline.power) > 10 * rounding;
    if (unexplained.power > STRUCTURED * unexplained.error + rounding) {
        *verdict = PB_VERDICT_ABSENT;
    } else {
        *verdict = has_outline && lower_bound(unexplained) <= rounding ? PB_VERDICT_ROUND
                                                                       : PB_VERDICT_UNDECIDED;
    }
    return PB_OK;
}
