#include "symmetry/decide.h"

#include "base/error.h"
#include "symmetry/snap.h"

#include <math.h>
#include <string.h>

enum {
    MAX_STEPS = 30,
    MAX_JUDGED = 32,
    /* So many proposals are judged that screening already shows to be broken. */
    MAX_DOUBTFUL = 3
};

static const double TOLERANCE = 0.005; /* radians of phase */
static const double LIKELY_SCORE = 0.9;
static const double RIVAL_SCORE = 0.5;

typedef struct court {
    pbi_search *search;
    int count;
    pbi_finding judged[MAX_JUDGED];
    const pbi_finding *largest; /* of those that hold */
    bool is_survivor;           /* it is what remains of a broken group */
} court;

pbi_finding pbi_no_symmetry(const double centre[3], pb_verdict verdict)
{
    pbi_finding finding = {.pose = {PBI_CYCLIC, 1, {.w = 1}, {centre[0], centre[1], centre[2]}},
                           .verdict = verdict};
    finding.survivor = finding.pose;
    memcpy(finding.evidence.peak, centre, sizeof finding.evidence.peak);
    return finding;
}

static pb_verdict verdict_of(const pbi_question *question, const pbi_evidence *evidence)
{
    if (!pbi_is_present(evidence) || evidence->is_too_large) {
        return PB_VERDICT_ABSENT;
    }
    if (evidence->is_broken) {
        return PB_VERDICT_BROKEN;
    }
    return evidence->is_sensitive || question->has_type ? PB_VERDICT_HOLDS : PB_VERDICT_UNDECIDED;
}

static pb_status judge(pbi_search *search, const pbi_pose *pose, pbi_finding *finding)
{
    finding->pose = *pose;
    /* A long shift on the coefficients is inexact, so the second round starts from the map again.
     */
    for (int round = 0; round < 2; round++) {
        PBI_TRY(pbi_search_recentre(search, finding->pose.centre));
        finding->fit =
            pbi_refine(search, PBI_ROTATE | PBI_SHIFT, TOLERANCE, MAX_STEPS, &finding->pose);
    }
    PBI_TRY(pbi_weigh_evidence(search, &finding->pose, &finding->evidence));
    finding->verdict = verdict_of(search->question, &finding->evidence);
    if (pbi_is_present(&finding->evidence)) {
        PBI_TRY(pbi_snap(search, &finding->fit, &finding->pose));
    }
    finding->survivor = finding->evidence.is_disturbed ? finding->evidence.subgroup : finding->pose;
    return PB_OK;
}

/* What survives of a broken group is certain, so a larger answer must contain it. */
static bool outranks(const court *work, const pbi_pose *pose)
{
    const int order = work->largest == NULL ? 1 : pbi_pose_order(&work->largest->pose);
    return pbi_pose_order(pose) > order &&
           (!work->is_survivor || pbi_pose_order(pose) % order == 0);
}

static void consider(court *work, const pbi_finding *finding, bool is_survivor)
{
    /* Once the asymmetry is known to be real, no group holds by tolerating it. */
    if (finding->verdict != PB_VERDICT_HOLDS ||
        ((is_survivor || work->is_survivor) && finding->evidence.is_disturbed &&
         pbi_pose_order(&finding->survivor) > 1)) {
        return;
    }
    const bool contradicts =
        is_survivor && !work->is_survivor && work->largest != NULL &&
        pbi_pose_order(&work->largest->pose) % pbi_pose_order(&finding->pose) != 0;
    if (contradicts || outranks(work, &finding->pose)) {
        work->largest = finding;
        work->is_survivor = is_survivor;
    }
}

/* Judges a group, then the subgroup that it is broken to, and so on down to one that survives. */
static pb_status judge_chain(court *work, pbi_pose pose)
{
    const int first = work->count;
    for (bool goes_on = true; goes_on && work->count < MAX_JUDGED;) {
        pbi_finding *finding = &work->judged[work->count++];
        PBI_TRY(judge(work->search, &pose, finding));
        consider(work, finding, work->judged[first].verdict == PB_VERDICT_BROKEN);
        pose = finding->survivor;
        goes_on = finding->evidence.is_disturbed && pbi_pose_order(&pose) > 1;
    }
    for (int i = first; i < work->count; i++) {
        work->judged[i].survivor = work->judged[work->count - 1].survivor;
    }
    return PB_OK;
}

static bool is_judged(const court *work, const pbi_pose *type)
{
    for (int i = 0; i < work->count; i++) {
        if (pbi_same_type(&work->judged[i].pose, type) &&
            work->judged[i].verdict != PB_VERDICT_ABSENT) {
            return true;
        }
    }
    return false;
}

/* Those that may hold, largest first; then the best of the others, which may be broken parents. */
static double priority(const pbi_proposal *proposal)
{
    const double score = pbi_score(&proposal->evidence);
    return score >= LIKELY_SCORE ? pbi_pose_order(&proposal->pose) + score : score;
}

static pb_status judge_proposals(court *work, const pbi_proposals *proposals)
{
    bool is_taken[PBI_MAX_PROPOSALS] = {false};
    for (int n_doubtful = 0; n_doubtful < MAX_DOUBTFUL;) {
        const pbi_proposal *next = NULL;
        for (const pbi_proposal *each = proposals->each; each < proposals->each + proposals->count;
             each++) {
            if (!is_taken[each - proposals->each] && pbi_is_present(&each->evidence) &&
                outranks(work, &each->pose) && !is_judged(work, &each->pose) &&
                (next == NULL || priority(each) > priority(next))) {
                next = each;
            }
        }
        if (next == NULL) {
            break;
        }
        is_taken[next - proposals->each] = true;
        n_doubtful += pbi_score(&next->evidence) < LIKELY_SCORE;
        PBI_TRY(judge_chain(work, next->pose));
    }
    return PB_OK;
}

/* A group that is larger than the answer, and not just a part of one that fits as well. */
static bool is_rival(const court *work, const pbi_findings *findings, const pbi_finding *finding)
{
    const int order = pbi_pose_order(&finding->pose);
    const double score = pbi_score(&finding->evidence);
    bool counts = score >= RIVAL_SCORE && order > pbi_pose_order(&findings->each[0].pose);
    /* One that seems to hold beside the answer was overruled by what survives of its parent. */
    counts &= finding->verdict != PB_VERDICT_HOLDS || findings->each[0].verdict != PB_VERDICT_HOLDS;
    for (int i = 0; i < findings->count; i++) {
        counts &= !pbi_same_type(&finding->pose, &findings->each[i].pose);
    }
    for (const pbi_finding *other = work->judged; other < work->judged + work->count; other++) {
        const int other_order = pbi_pose_order(&other->pose);
        counts &= other_order == order || other_order % order != 0 ||
                  other->verdict != PB_VERDICT_BROKEN || finding->verdict != PB_VERDICT_BROKEN ||
                  pbi_score(&other->evidence) < score - 0.1;
    }
    return counts;
}

static void list_rivals(const court *work, pbi_findings *findings)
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
        findings->each[findings->count++] = *best;
    }
}

/* A group left open casts doubt, unless the answer contains it or explains the map better. */
static bool is_in_doubt(const court *work)
{
    for (const pbi_finding *each = work->judged; each < work->judged + work->count; each++) {
        if (each->verdict == PB_VERDICT_UNDECIDED &&
            (work->largest == NULL ||
             (pbi_pose_order(&work->largest->pose) % pbi_pose_order(&each->pose) != 0 &&
              each->evidence.significance > work->largest->evidence.significance))) {
            return true;
        }
    }
    return false;
}

static pb_status decide_among_all(court *work, const pbi_proposals *proposals,
                                  pbi_findings *findings)
{
    pbi_search *search = work->search;
    PBI_TRY(judge_proposals(work, proposals));
    if (work->largest != NULL && !is_in_doubt(work)) {
        findings->each[0] = *work->largest;
    } else {
        pb_verdict verdict = PB_VERDICT_UNDECIDED;
        if (!is_in_doubt(work)) {
            PBI_TRY(pbi_explain_absence(search, &verdict));
        }
        double middle[3];
        pbi_map_middle(&search->question->map, middle);
        const bool is_centred = !search->question->has_centre && pbi_search_reaches(search, middle);
        findings->each[0] =
            pbi_no_symmetry(is_centred ? middle : search->region.centre,
                            verdict == PB_VERDICT_ABSENT ? PB_VERDICT_HOLDS : verdict);
    }
    list_rivals(work, findings);
    return PB_OK;
}

pb_status pbi_decide(pbi_search *search, const pbi_proposals *proposals, pbi_findings *findings)
{
    court *work = pbi_alloc_zeroed(1, sizeof *work);
    if (work == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    work->search = search;
    findings->count = 1;
    findings->band_limit = search->space.ball->band_limit / search->space.cube.step;
    pb_status status = PB_OK;
    if (search->question->has_type) {
        status = judge_chain(work, proposals->each[0].pose);
        findings->each[0] = work->judged[0];
        if (status == PB_OK && !pbi_is_present(&work->judged[0].evidence)) {
            status = pbi_explain_absence(search, &findings->each[0].verdict);
        }
    } else {
        status = decide_among_all(work, proposals, findings);
    }
    pbi_free(work);
    return status;
}
