/*
 * A group with mirrors is twice its rotations, and at most three types double any one group. The
 * best of those replaces the answer if it holds, and is a rival otherwise.
 */
#include "symmetry/mirrors.h"

#include "base/error.h"

/* A broken parent has mirrors if they cost its score no more than this. */
static const double SAME_SCORE = 0.03;

static double residual_of(const pbi_proposal *proposal)
{
    return proposal->evidence.asymmetry + proposal->evidence.noise;
}

/* It is absent if no group with mirrors around these rotations is present. */
static pb_status best_double(pbi_search *search, const pbi_pose *rotations,
                             pbi_proposals *proposals, pbi_finding *doubled)
{
    PBI_TRY(pbi_propose_mirrors(search, rotations, proposals));
    const pbi_proposal *best = NULL;
    for (const pbi_proposal *each = proposals->each; each < proposals->each + proposals->count;
         each++) {
        if (pbi_is_present(&each->evidence) &&
            (best == NULL || residual_of(each) < residual_of(best))) {
            best = each;
        }
    }
    *doubled = pbi_no_symmetry(rotations->centre, PB_VERDICT_ABSENT);
    return best == NULL ? PB_OK : pbi_judge(search, &best->pose, doubled);
}

/* In the order of falling score. The last drops out if there is no room. */
static void insert_rival(pbi_findings *findings, const pbi_finding *rival)
{
    const double score = pbi_score(&rival->evidence);
    if (score < PBI_RIVAL_SCORE ||
        pbi_pose_order(&rival->pose) <= pbi_pose_order(&findings->each[0].pose)) {
        return;
    }
    pbi_finding waiting = *rival;
    for (pbi_finding *each = findings->each + 1; each < findings->each + findings->count; each++) {
        if (pbi_score(&each->evidence) < score) {
            const pbi_finding displaced = *each;
            *each = waiting;
            waiting = displaced;
        }
    }
    if (findings->count < PBI_MAX_FINDINGS) {
        findings->each[findings->count++] = waiting;
    }
}

pb_status pbi_add_mirrors(pbi_search *search, pbi_proposals *proposals, pbi_findings *findings)
{
    const pbi_findings chiral = *findings;
    if (chiral.each[0].verdict != PB_VERDICT_HOLDS) {
        return PB_OK;
    }
    pbi_finding doubled;
    PBI_TRY(best_double(search, &chiral.each[0].pose, proposals, &doubled));
    /* A hand that is certain counts, however small. */
    if (doubled.verdict == PB_VERDICT_HOLDS && doubled.survivor.mirrors == PBI_NO_MIRRORS &&
        !chiral.each[0].evidence.is_disturbed) {
        doubled.verdict = PB_VERDICT_BROKEN;
    }
    findings->count = 1;
    if (doubled.verdict == PB_VERDICT_HOLDS) {
        findings->each[0] = doubled;
    } else {
        insert_rival(findings, &doubled);
    }
    for (const pbi_finding *rival = chiral.each + 1; rival < chiral.each + chiral.count; rival++) {
        bool is_doubled = false;
        if (rival->verdict == PB_VERDICT_BROKEN) {
            PBI_TRY(best_double(search, &rival->pose, proposals, &doubled));
            is_doubled = doubled.verdict == PB_VERDICT_BROKEN &&
                         pbi_score(&doubled.evidence) > pbi_score(&rival->evidence) - SAME_SCORE;
        }
        insert_rival(findings, is_doubled ? &doubled : rival);
    }
    return PB_OK;
}
