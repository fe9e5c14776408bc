/* Estimates the asymmetry in the whole residual and in each subgroup's part, and judges it. */
#include "symmetry/verdict.h"

#include "base/error.h"
#include "symmetry/anisotropy.h"
#include "symmetry/motion.h"
#include "symmetry/noise.h"
#include "symmetry/subgroups.h"

#include <float.h>
#include <math.h>
#include <string.h>

/*
 * These values of A/S define the verdicts. An asymmetry is reported from DISTURBANCE on. It breaks
 * the group from SUBGROUP_TOLERANCE on if a subgroup keeps it. If none does, it could be noise
 * within a mask, so it must pass TOLERANCE.
 */
static const double DISTURBANCE = 5e-4;
static const double SUBGROUP_TOLERANCE = 0.005;
static const double TOLERANCE = 0.02;
/*
 * The signal of a nearly round particle is a small part of its density. Its group holds if the
 * upper limit of A/S is under LARGEST_BOUND, and that of A over all invariant power under the
 * second constant.
 */
static const double LARGEST_BOUND = 0.5;
static const double SMALL_BOUND_OF_DENSITY = 0.015;
/*
 * An asymmetry's share varies by this factor with the ball and the filter that it is seen in, and
 * with how much of it the fitted placement absorbs.
 */
static const double LEEWAY = 1.3;
/*
 * A group that is twice too large has A/S = 1, and one that is k times too large has k - 1. A group
 * is absent if A/S passes this multiple of k - 1, for the index k of any subgroup.
 */
static const double TOO_LARGE = 0.25;
/*
 * A map has no symmetry only if its structure would have shown one. Its power must pass white noise
 * by STRUCTURED standard errors, three times what a group needs to be present. It must also pass
 * the least noise by UNEVEN, twice what coloured noise reaches in tests/bench/verdicts.py.
 */
static const double STRUCTURED = 20;
static const double UNEVEN = 12;

/* The estimates of one residual's asymmetry. */
typedef struct estimates {
    const pbi_split *split;
    pbi_noise_range noise;
    pbi_blur blur;                  /* what has been taken out of the residual */
    double weights[PBI_MAX_SHELLS]; /* for the upper limits, scaled so that the signal is 1 */
    pbi_excess whole;               /* above the most noise, in the best run of shells */
    pbi_excess weighted;            /* above the least noise */

    pbi_placement subgroup; /* the one that keeps the most asymmetry, */
    pbi_excess kept;        /* and how much */
    /* The next three are taken over all subgroups. */
    double lower_for_a_copy;
    double upper;
    bool is_suspect;
} estimates;

static double lower_limit(pbi_excess excess)
{
    return excess.power - PBI_CERTAIN * excess.error;
}

/* The excess, or 0 if chance could have made it. */
static pbi_excess real_excess(const pbi_shells *shells, const pbi_noise *noise)
{
    return pbi_significance(shells, noise) >= PBI_REAL ? pbi_excess_of(shells, noise, PBI_CERTAIN)
                                                       : (pbi_excess){0};
}

/* A map that was symmetrised by trilinear interpolation has some copies damped by k²/12. */
static pbi_shells without_interpolation(const pbi_split *split, pbi_shells shells)
{
    const pbi_space *space = &split->search->space;
    for (int k = 0; k < space->n_shells; k++) {
        const double kept = split->kept.power[k] - split->noise.level[k] * split->kept.count[k];
        const double middle = (space->wavenumbers[k] + (k > 0 ? space->wavenumbers[k - 1] : 0)) / 2;
        shells.power[k] -= pow(middle, 4) / (4 * 12 * 12) * fmax(kept, 0);
    }
    return shells;
}

/*
 * The shells' weights in the upper limit: Wiener's filter for an asymmetry with A/S =
 * PBI_SMALL_BOUND. That asymmetry is given the signal's spectrum, raised so that it never grows
 * with frequency, since a lone feature has power in every shell.
 */
static void weigh_shells(estimates *work)
{
    const pbi_split *split = work->split;
    const pbi_shells signal = pbi_shells_beyond(&split->kept, &split->trivial);
    double expected = 0;
    for (int k = split->search->space.n_shells - 1; k >= 0; k--) {
        const double count = signal.count[k];
        const double sure = signal.power[k] - split->noise.level[k] * (count + 3 * sqrt(2 * count));
        expected = fmax(expected, PBI_SMALL_BOUND * sure / split->all.count[k]);
        work->weights[k] = expected / (expected + work->noise.least.level[k]);
    }
    const double total = pbi_weighted_excess(&signal, &work->noise.least, work->weights).power;
    for (int k = 0; k < PBI_MAX_SHELLS; k++) {
        work->weights[k] = total > 0 ? work->weights[k] / total : 0;
    }
}

/* An F test of what the subgroup keeps beyond the group, against what neither keeps. */
static void try_subgroup(void *context, const pbi_placement *subgroup)
{
    estimates *work = context;
    const pbi_split *split = work->split;
    pbi_search *search = split->search;
    pbi_space *space = &search->space;
    double *rotated = memcpy(search->work[2], split->density, space->size * sizeof(double));
    pbi_space_rotate(space, subgroup->frame, space->max_degree, rotated);
    const pbi_shells kept = pbi_invariant_power(space, subgroup, space->max_degree, rotated, NULL);
    const pbi_shells rest = pbi_shells_beyond(&split->all, &kept);
    const pbi_noise noise = pbi_noise_of(&rest, search->least_level, search->filled);
    const pbi_shells gained = without_interpolation(split, pbi_shells_beyond(&kept, &split->kept));
    const pbi_excess excess = real_excess(&gained, &noise);
    const pbi_excess weighted = pbi_weighted_excess(&gained, &noise, work->weights);

    const int order = pbi_order_of(subgroup);
    const double copies = (double)pbi_order_of(split->placement) / order - 1;
    work->lower_for_a_copy =
        fmax(work->lower_for_a_copy, (lower_limit(excess) - work->blur.misfit) / copies);
    work->upper = fmax(work->upper, weighted.power + PBI_BOUND * weighted.error);
    work->is_suspect |= weighted.power > fmax(PBI_SUSPECT * weighted.error, SUBGROUP_TOLERANCE);
    /*
     * A subgroup of the true survivor keeps the same asymmetry. So a smaller group must keep a
     * third more to replace a larger: the true survivor keeps about twice what its supergroups do.
     */
    const int best_order = pbi_order_of(&work->subgroup);
    const double handicap = order > best_order ? 0.75 : order < best_order ? 1 / 0.75 : 1;
    if (lower_limit(excess) > handicap * lower_limit(work->kept)) {
        work->kept = excess;
        work->subgroup = *subgroup;
    }
}

static double *residual_of(const pbi_split *split)
{
    double *residual = split->search->work[2];
    for (size_t i = 0; i < split->search->space.size; i++) {
        residual[i] = split->density[i] - split->invariant[i];
    }
    return residual;
}

static pb_status estimate(const pbi_split *split, pbi_blur blur, bool with_subgroups,
                          estimates *work)
{
    *work = (estimates){split, .blur = blur, .subgroup = {PBI_CYCLIC, 1, .frame = {.w = 1}}};
    PBI_TRY(pbi_bracket_noise(split->search, split->placement, &split->noise, residual_of(split),
                              &work->noise));
    weigh_shells(work);
    const pbi_shells residual = without_interpolation(split, split->residual);
    work->whole = real_excess(&residual, &work->noise.most);
    work->weighted = pbi_weighted_excess(&split->residual, &work->noise.least, work->weights);
    return with_subgroups ? pbi_visit_subgroups(split->placement, try_subgroup, work) : PB_OK;
}

/* If the microscope's anisotropy explains some of an excess, all is estimated again without it. */
static pb_status discount_blur(pbi_split *split, double excess, bool with_subgroups,
                               estimates *work)
{
    pbi_search *search = split->search;
    const pbi_space *space = &search->space;
    if (excess == 0) {
        return PB_OK;
    }
    double *residual = residual_of(split);
    double *denoised = memcpy(search->work[3], split->invariant, space->size * sizeof(double));
    pbi_denoise_invariants(space, split->placement, work->noise.least.level, denoised);
    pbi_blur blur = {0};
    PBI_TRY(pbi_remove_blur(search, split->placement, denoised, excess, residual, &blur));
    if (blur.power == 0) {
        return PB_OK;
    }
    for (size_t i = 0; i < space->size; i++) {
        split->density[i] = split->invariant[i] + residual[i];
    }
    split->all = pbi_shells_of(space, split->density);
    split->residual = pbi_shells_beyond(&split->all, &split->kept);
    split->noise = pbi_noise_of(&split->residual, search->least_level, search->filled);
    return estimate(split, blur, with_subgroups, work);
}

/* From the lower limits: how much asymmetry is certain, where, and whether it refutes the group. */
static pb_verdict apply_lower_limits(const estimates *work, pbi_evidence *evidence)
{
    const pbi_split *split = work->split;
    const double signal = evidence->signal;
    const double whole = lower_limit(work->whole) - work->blur.misfit;
    const double kept = lower_limit(work->kept) - work->blur.misfit;
    /* A subgroup that keeps under a quarter of the asymmetry has not survived it. */
    const bool survives = kept > DISTURBANCE * signal && work->kept.power > work->whole.power / 4;
    const bool is_no_noise = work->noise.is_local || split->search->question->noise.voxels != NULL;
    evidence->is_disturbed = survives || whole > (is_no_noise ? DISTURBANCE : TOLERANCE) * signal;
    evidence->asymmetry = fmax(kept > 0 ? work->kept.power : 0, whole > 0 ? work->whole.power : 0);
    evidence->noise = fmax(pbi_shells_sum(split->residual.power) - evidence->asymmetry, 0);
    evidence->asymmetry += evidence->asymmetry > 0 && !work->blur.is_blamed ? work->blur.power : 0;
    evidence->subgroup = (pbi_placement){PBI_CYCLIC, 1, .frame = {.w = 1}};
    if (survives) {
        evidence->subgroup = work->subgroup;
        evidence->subgroup.frame =
            pbi_quaternion_product(split->placement->frame, work->subgroup.frame);
    }
    memcpy(evidence->subgroup.centre, split->placement->centre, sizeof split->placement->centre);
    memcpy(evidence->peak, work->noise.peak, sizeof evidence->peak);

    /* The fitted weight leaves some of a wedge's asymmetry, which keeps D2 at most. */
    if (pbi_is_present(evidence) && split->search->empty > PBI_WEDGE &&
        pbi_has_half_turns_alone(&evidence->subgroup)) {
        evidence->is_disturbed = false;
        return PB_VERDICT_UNDECIDED;
    }
    const double for_a_copy =
        fmax(work->lower_for_a_copy, whole / (pbi_order_of(split->placement) - 1));
    /*
     * Only asymmetry that is spread over the particle makes a group absent: a portal may be of any
     * size.
     */
    const double excess = work->noise.spread * fmax(for_a_copy / TOO_LARGE, fmax(whole, kept));
    if (!pbi_is_present(evidence) || excess > signal) {
        return PB_VERDICT_ABSENT;
    }
    return whole > TOLERANCE * signal || (survives && kept > SUBGROUP_TOLERANCE * signal)
               ? PB_VERDICT_BROKEN
               : PB_VERDICT_UNDECIDED;
}

/* From the upper limits: the bound, and whether it is small. */
static bool apply_upper_limits(const estimates *work, pbi_evidence *evidence)
{
    const pbi_space *space = &work->split->search->space;
    double highest = 0;
    for (int k = 0; k < space->n_shells; k++) {
        highest = fmax(highest, work->weights[k]);
        if (work->weights[k] >= highest / 4) {
            evidence->wavenumber = space->wavenumbers[k];
        }
    }
    evidence->hidden = evidence->bound = evidence->bound_of_density = INFINITY;
    if (!pbi_is_present(evidence) || highest == 0) {
        return false;
    }
    const double signal = evidence->signal;
    const double density = pbi_excess_of(&work->split->kept, &work->noise.least, 1).power;
    evidence->hidden = PBI_BOUND * work->weighted.error + work->blur.chance / signal;
    /* Where some asymmetry is certain, the fitted blur may have absorbed more of it. */
    evidence->hidden += evidence->is_disturbed ? work->blur.misfit / signal : 0;
    evidence->bound = fmax(LEEWAY * fmax(work->weighted.power, 0) + evidence->hidden,
                           fmax(work->upper, evidence->asymmetry / signal));
    evidence->bound_of_density = evidence->bound * signal / fmax(density, signal);
    /*
     * The looser limit of a nearly round particle does not apply under a blur, whose fit could have
     * absorbed the asymmetry. Nor does it apply to mirrors, since a hand is often only a few
     * percent of the signal.
     */
    const double hint = work->weighted.power - PBI_SUSPECT * work->weighted.error;
    const bool is_lenient = !work->blur.is_blamed && hint < TOLERANCE &&
                            work->split->placement->mirrors == PBI_NO_MIRRORS;
    return evidence->bound <= PBI_SMALL_BOUND ||
           (is_lenient && evidence->bound <= LARGEST_BOUND &&
            evidence->bound_of_density <= SMALL_BOUND_OF_DENSITY);
}

pb_status pbi_test_symmetry(pbi_search *search, const pbi_placement *placement,
                            pbi_evidence *evidence, pb_verdict *verdict)
{
    pbi_split split = pbi_split_density(search, placement);
    *evidence = pbi_evidence_of(&split);
    estimates work;
    PBI_TRY(estimate(&split, (pbi_blur){0}, pbi_is_present(evidence), &work));
    const double certain = fmax(lower_limit(work.kept), lower_limit(work.whole));
    /* A blur may also pass for even noise, and then it only loosens the bound. */
    const double excess =
        certain > DISTURBANCE * evidence->signal ? fmax(work.kept.power, work.whole.power)
        : lower_limit(work.weighted) > TOLERANCE ? work.weighted.power * evidence->signal
                                                 : 0;
    /* The lower limits leave out what a blur could have made, the upper ones what it surely did. */
    pbi_split sharp = split;
    estimates deblurred = work;
    PBI_TRY(discount_blur(&sharp, pbi_is_present(evidence) ? excess : 0, true, &deblurred));
    if (deblurred.blur.is_blamed) {
        work = deblurred;
        *evidence = pbi_evidence_of(&sharp);
        evidence->blur = work.blur.power;
    }
    *verdict = apply_lower_limits(&deblurred, evidence);
    const bool is_small = apply_upper_limits(&work, evidence);
    /* If a subgroup's excess is suspect but not certain, the verdict stays undecided. */
    if (*verdict == PB_VERDICT_UNDECIDED && is_small &&
        (evidence->is_disturbed || !work.is_suspect)) {
        *verdict = PB_VERDICT_HOLDS;
    }
    return pbi_search_advance(search);
}

pb_status pbi_explain_absence(pbi_search *search, pb_verdict *verdict)
{
    PBI_TRY(pbi_search_recentre(search, search->roundest.centre));
    pbi_split split = pbi_split_density(search, &search->roundest);
    estimates work;
    PBI_TRY(estimate(&split, (pbi_blur){0}, false, &work));
    PBI_TRY(discount_blur(&split, fmax(work.whole.power, 0), false, &work));
    const double rounding = PBI_ROUNDING * pbi_shells_sum(split.all.power);
    const pbi_noise white = pbi_white_noise(search, &split.noise, 0);
    const pbi_excess structure = real_excess(&split.residual, &white);
    const pbi_excess uneven = real_excess(&split.residual, &work.noise.least);
    /* If a wedge or a blur makes much of the structure, what it leaves may still hide a group. */
    const bool is_structured = search->empty <= PBI_WEDGE && !work.blur.is_blamed &&
                               structure.power > STRUCTURED * structure.error + rounding &&
                               uneven.power > UNEVEN * uneven.error + rounding;
    const pbi_shells spherical = pbi_trivial_power(&search->space, PBI_ICOSAHEDRAL, split.density);
    const pbi_shells outline = pbi_shells_beyond(&split.kept, &spherical);
    const bool is_round = pbi_significance(&outline, &split.noise) > STRUCTURED &&
                          pbi_shells_sum(outline.power) > 10 * rounding &&
                          lower_limit(work.whole) <= rounding + work.blur.misfit;
    *verdict = is_structured ? PB_VERDICT_ABSENT
               : is_round    ? PB_VERDICT_ROUND
                             : PB_VERDICT_UNDECIDED;
    return PB_OK;
}
