/* Judges the proposed groups and their subgroups, and picks the answer and its rivals. */
#include "symmetry/decide.h"

#include "base/error.h"
#include "group/build.h"
#include "symmetry/anisotropy.h"
#include "symmetry/snap.h"
#include "symmetry/verdict.h"

#include <math.h>
#include <string.h>

enum {
    MAX_STEPS = 30,
    MAX_JUDGED = 32,
    /* The most proposals that get the full test although screening gave them a low score. */
    MAX_DOUBTFUL = 3
};

static const double TOLERANCE = 0.005; /* radians of phase */
/* tests/bench/verdicts.py calibrates the next two, and PBI_LIKELY_SCORE. */
/* A broken group with this score fits well enough to tell which of its subgroups survives. */
static const double PARENT_SCORE = 0.8;
/* A subgroup survives its parent only if its own asymmetry is under this share of the parent's. */
static const double SAME_FAULT = 0.3;
/*
 * In radians. Two elements count as one within this angle, since a broken group may be several
 * degrees off.
 */
static const double SAME_ELEMENT = 0.2;

typedef struct decision {
    pbi_search *search;
    int count;
    pbi_finding judged[MAX_JUDGED];
    pb_group *groups[MAX_JUDGED]; /* of their types, in the standard frame */
} decision;

pbi_finding pbi_no_symmetry(const double centre[3], pb_verdict verdict)
{
    pbi_finding finding = {
        .placement = {PBI_CYCLIC, 1, PBI_NO_MIRRORS, {.w = 1}, {centre[0], centre[1], centre[2]}},
        .evidence = {.bound = INFINITY, .bound_of_density = INFINITY},
        .verdict = verdict};
    finding.survivor = finding.placement;
    memcpy(finding.evidence.peak, centre, sizeof finding.evidence.peak);
    return finding;
}

static pb_status judge(pbi_search *search, const pbi_placement *placement, pbi_finding *finding)
{
    finding->placement = *placement;
    pbi_slide_to_outline(search, &finding->placement);
    /*
     * Shifting coefficients far is inexact, so the second round analyses the map about the new
     * centre.
     */
    for (int round = 0; round < 2; round++) {
        PBI_TRY(pbi_search_recentre(search, finding->placement.centre));
        finding->fit =
            pbi_refine(search, PBI_ROTATE | PBI_SHIFT, TOLERANCE, MAX_STEPS, &finding->placement);
    }
    PBI_TRY(pbi_test_symmetry(search, &finding->placement, &finding->evidence, &finding->verdict));
    if (pbi_is_present(&finding->evidence)) {
        PBI_TRY(pbi_snap(search, &finding->fit, &finding->placement));
    }
    finding->survivor =
        finding->evidence.is_disturbed ? finding->evidence.subgroup : finding->placement;
    return PB_OK;
}

/* Whether one group of rotations lies within another, as both are placed. */
static bool lies_within(const decision *work, const pbi_finding *inner, const pbi_finding *outer)
{
    const pb_group *small = work->groups[inner - work->judged];
    const pb_group *large = work->groups[outer - work->judged];
    const pbi_quaternion frame = pbi_quaternion_product(
        pbi_quaternion_inverse(inner->placement.frame), outer->placement.frame);
    bool is_within = large->order > small->order && large->order % small->order == 0;
    for (int element = 1; element < small->order && is_within; element++) {
        double angle;
        pbi_nearest_element(large,
                            pbi_in_standard_frame(pbi_element_rotation(small, element), frame),
                            false, &angle);
        is_within = angle < SAME_ELEMENT;
    }
    return is_within;
}

/*
 * True if a broken supergroup rules this group out. The supergroup's test pools more copies, so it
 * has more statistical power. A subgroup larger than the one that survived that test may have
 * passed its own for lack of power. It did not if its bound is under a quarter of the supergroup's
 * asymmetry, of which it would see half or more. Nor does a survivor count that a blur could make.
 */
static bool is_overruled(const decision *work, const pbi_finding *finding)
{
    const pbi_evidence *own = &finding->evidence;
    for (const pbi_finding *parent = work->judged; parent < work->judged + work->count; parent++) {
        if (parent->verdict == PB_VERDICT_BROKEN && pbi_score(&parent->evidence) >= PARENT_SCORE &&
            !(own->bound * own->signal < parent->evidence.asymmetry / 4) &&
            !(own->blur > 0 && pbi_has_half_turns_alone(&parent->survivor)) &&
            pbi_order_of(&finding->placement) > pbi_order_of(&parent->survivor) &&
            lies_within(work, finding, parent)) {
            return true;
        }
    }
    return false;
}

/* The largest group that holds, or NULL. */
static const pbi_finding *leader(const decision *work)
{
    const pbi_finding *largest = NULL;
    for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
        if (each->verdict == PB_VERDICT_HOLDS && !is_overruled(work, each) &&
            (largest == NULL ||
             pbi_order_of(&each->placement) > pbi_order_of(&largest->placement))) {
            largest = each;
        }
    }
    return largest;
}

static int leading_order(const decision *work)
{
    const pbi_finding *largest = leader(work);
    return largest == NULL ? 1 : pbi_order_of(&largest->placement);
}

/* Judges a group, then the subgroup that it is broken to, and so on down to one that survives. */
static pb_status judge_chain(decision *work, pbi_placement placement)
{
    pbi_finding *first = &work->judged[work->count];
    pbi_finding *last = NULL;
    for (bool goes_on = true; goes_on && work->count < MAX_JUDGED;) {
        PBI_TRY(pbi_group_new(pbi_placed_type(&placement), &work->groups[work->count]));
        last = &work->judged[work->count++];
        PBI_TRY(judge(work->search, &placement, last));
        placement = last->survivor;
        goes_on = last->evidence.is_disturbed && pbi_order_of(&placement) > 1;
    }
    for (pbi_finding *child = last; last != NULL && child > first; child--) {
        pbi_finding *parent = child - 1;
        const bool survives = child->verdict == PB_VERDICT_HOLDS &&
                              child->evidence.asymmetry < SAME_FAULT * parent->evidence.asymmetry;
        parent->survivor = survives ? child->placement : child->survivor;
    }
    return PB_OK;
}

static bool is_judged(const decision *work, const pbi_placement *type)
{
    for (int i = 0; i < work->count; i++) {
        if (pbi_same_type(&work->judged[i].placement, type) &&
            work->judged[i].verdict != PB_VERDICT_ABSENT) {
            return true;
        }
    }
    return false;
}

/*
 * The order in which proposals are tested. Groups that may hold come first, the largest of them
 * first. The others may be broken supergroups. They are ranked by A/S over the number of other
 * copies, since one faulty subunit gives every group about the same value of that.
 */
static double priority(const pbi_proposal *proposal)
{
    const double score = pbi_score(&proposal->evidence);
    const int order = pbi_order_of(&proposal->placement);
    return score >= PBI_LIKELY_SCORE ? order + score : 1 / (1 + (1 / score - 1) / (order - 1));
}

static pb_status judge_proposals(decision *work, const pbi_proposals *proposals)
{
    bool is_taken[PBI_MAX_PROPOSALS] = {false};
    for (int n_doubtful = 0; n_doubtful < MAX_DOUBTFUL;) {
        const pbi_proposal *next = NULL;
        for (const pbi_proposal *each = proposals->each; each < proposals->each + proposals->count;
             each++) {
            if (!is_taken[each - proposals->each] && pbi_is_present(&each->evidence) &&
                pbi_order_of(&each->placement) > leading_order(work) &&
                !is_judged(work, &each->placement) &&
                (next == NULL || priority(each) > priority(next))) {
                next = each;
            }
        }
        if (next == NULL) {
            break;
        }
        is_taken[next - proposals->each] = true;
        n_doubtful += pbi_score(&next->evidence) < PBI_LIKELY_SCORE;
        PBI_TRY(judge_chain(work, next->placement));
    }
    return PB_OK;
}

/*
 * A rival is larger than the answer, and is listed once. A broken group is left out if a broken one
 * of a multiple of its order scores about as well.
 */
static bool is_rival(const decision *work, const pbi_findings *findings, const pbi_finding *finding)
{
    const int order = pbi_order_of(&finding->placement);
    const double score = pbi_score(&finding->evidence);
    bool counts = (score >= PBI_RIVAL_SCORE || finding->verdict != PB_VERDICT_ABSENT) &&
                  order > pbi_order_of(&findings->each[0].placement);
    /* A group that holds and is not the answer was overruled, so it is no rival either. */
    counts &= finding->verdict != PB_VERDICT_HOLDS || findings->each[0].verdict != PB_VERDICT_HOLDS;
    for (int i = 0; i < findings->count; i++) {
        counts &= !pbi_same_type(&finding->placement, &findings->each[i].placement);
    }
    for (const pbi_finding *other = work->judged; other < work->judged + work->count; other++) {
        const int other_order = pbi_order_of(&other->placement);
        counts &= other_order == order || other_order % order != 0 ||
                  other->verdict != PB_VERDICT_BROKEN || finding->verdict != PB_VERDICT_BROKEN ||
                  pbi_score(&other->evidence) < score - 0.1;
    }
    return counts;
}

/*
 * Appends the rivals by falling score. `answer` is among the judged, or NULL. If a blur was taken
 * out of its test, it replaces the survivor of each broken group that contains it, which the blur
 * may have chosen.
 */
static void list_rivals(const decision *work, const pbi_finding *answer, pbi_findings *findings)
{
    while (findings->count < PBI_MAX_FINDINGS) {
        const pbi_finding *best = NULL;
        for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
            if (is_rival(work, findings, each) &&
                (best == NULL || pbi_score(&each->evidence) > pbi_score(&best->evidence))) {
                best = each;
            }
        }
        if (best == NULL) {
            return;
        }
        pbi_finding *rival = &findings->each[findings->count++];
        *rival = *best;
        if (answer != NULL && answer->evidence.blur > 0 && best->verdict == PB_VERDICT_BROKEN &&
            lies_within(work, answer, best)) {
            rival->survivor = answer->placement;
        }
    }
}

/*
 * True if an undecided group could be the answer in the leader's place. Its order does not divide
 * the leader's, and either its signal is more significant or its estimated A/S is under 1.
 */
static bool is_in_doubt(const decision *work)
{
    const pbi_finding *largest = leader(work);
    for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
        /* A larger group holds but was overruled by C2, which an unnoticed blur could have made. */
        if (each->verdict == PB_VERDICT_HOLDS && leading_order(work) == 2 &&
            pbi_order_of(&each->placement) > 2) {
            return true;
        }
        const pbi_evidence *own = &each->evidence;
        const bool competes =
            own->bound - own->hidden < 1 ||
            (largest != NULL && own->significance > largest->evidence.significance);
        if (each->verdict == PB_VERDICT_UNDECIDED && competes && !is_overruled(work, each) &&
            leading_order(work) % pbi_order_of(&each->placement) != 0) {
            return true;
        }
    }
    return false;
}

static bool is_broken_to_nothing(const decision *work)
{
    for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
        if (each->verdict == PB_VERDICT_BROKEN && pbi_order_of(&each->survivor) == 1) {
            return true;
        }
    }
    return false;
}

static bool is_anisotropic(const decision *work)
{
    bool is_found = work->search->empty > PBI_WEDGE;
    for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
        is_found |= each->evidence.blur > 0;
    }
    return is_found;
}

/*
 * Sets `doubt` to the verdict that replaces the leader, or to PB_VERDICT_ABSENT if the leader
 * stands. C1 needs structure that would have shown a group. So do C2 and D2 under a blur or a
 * wedge, which give them to any round particle. A faint blur shows only as those groups with a
 * loose bound.
 */
static pb_status find_doubt(const decision *work, const pbi_finding *largest, pb_verdict *doubt)
{
    *doubt = is_in_doubt(work) ? PB_VERDICT_UNDECIDED : PB_VERDICT_ABSENT;
    if (*doubt == PB_VERDICT_UNDECIDED ||
        (largest == NULL ? is_broken_to_nothing(work)
                         : !pbi_has_half_turns_alone(&largest->placement))) {
        return PB_OK;
    }
    if (largest == NULL || is_anisotropic(work)) {
        return pbi_explain_absence(work->search, doubt);
    }
    if (largest->evidence.bound > PBI_SMALL_BOUND) {
        PBI_TRY(pbi_explain_absence(work->search, doubt));
        *doubt = *doubt == PB_VERDICT_ROUND ? *doubt : PB_VERDICT_ABSENT;
    }
    return PB_OK;
}

static pb_status decide_among_all(decision *work, const pbi_proposals *proposals,
                                  pbi_findings *findings)
{
    pbi_search *search = work->search;
    PBI_TRY(judge_proposals(work, proposals));
    const pbi_finding *largest = leader(work);
    pb_verdict verdict;
    PBI_TRY(find_doubt(work, largest, &verdict));
    largest = verdict == PB_VERDICT_ABSENT ? largest : NULL;
    if (largest != NULL) {
        findings->each[0] = *largest;
    } else {
        double middle[3];
        pbi_map_middle(&search->question->map, middle);
        const bool is_centred = !search->question->has_centre && pbi_search_reaches(search, middle);
        findings->each[0] =
            pbi_no_symmetry(is_centred ? middle : search->region.centre,
                            verdict == PB_VERDICT_ABSENT ? PB_VERDICT_HOLDS : verdict);
    }
    list_rivals(work, largest, findings);
    return PB_OK;
}

static pb_status finish(decision *work, pb_status status)
{
    for (int i = 0; i < work->count; i++) {
        pb_group_free(work->groups[i]);
    }
    return status;
}

pb_status pbi_judge(pbi_search *search, const pbi_placement *placement, pbi_finding *finding)
{
    decision work = {.search = search};
    const pb_status status = judge_chain(&work, *placement);
    *finding = work.judged[0];
    return finish(&work, status);
}

/*
 * A group that is refuted may only be misplaced. If the particle is nearly a cage, a blur can
 * favour the wrong one of the cage's axes, so an axial group is tested on the other good ones too.
 * If the signal is faint, the scan may have missed the right placement, unless the map has plain
 * structure.
 */
static pb_status decide_on_given(pbi_search *search, const pbi_proposals *proposals,
                                 pbi_finding *answer)
{
    const pbi_proposal *best = proposals->each;
    PBI_TRY(pbi_judge(search, &best->placement, answer));
    for (const pbi_proposal *next = best + 1; next < best + proposals->count; next++) {
        const double asymmetry = answer->evidence.asymmetry;
        if (pbi_is_refuted(answer) && !pbi_is_polyhedral(next->placement.family) &&
            pbi_score(&next->evidence) >= PARENT_SCORE) {
            pbi_finding other;
            PBI_TRY(pbi_judge(search, &next->placement, &other));
            const double seen =
                (other.evidence.bound - other.evidence.hidden) * other.evidence.signal;
            *answer = !pbi_is_refuted(&other) && seen < asymmetry / 2 ? other : *answer;
        }
    }
    if (pbi_is_refuted(answer) && answer->evidence.significance < 2 * PBI_PRESENT) {
        pb_verdict doubt;
        PBI_TRY(pbi_explain_absence(search, &doubt));
        answer->verdict = doubt == PB_VERDICT_ABSENT ? answer->verdict : doubt;
    }
    return PB_OK;
}

pb_status pbi_decide(pbi_search *search, const pbi_proposals *proposals, pbi_findings *findings)
{
    findings->count = 1;
    findings->region = search->region;
    findings->empty = search->empty;
    findings->ceiling = search->ceiling;
    findings->band_limit = search->space.ball->band_limit / search->space.cube.step;
    if (search->question->has_type) {
        return decide_on_given(search, proposals, &findings->each[0]);
    }
    decision work = {.search = search};
    return finish(&work, decide_among_all(&work, proposals, findings));
}
