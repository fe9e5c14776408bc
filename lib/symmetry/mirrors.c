/*
 * Adds mirrors to the answer. A group with mirrors has twice the order of its rotations, and at
 * most three types have any one group of rotations. The best of these replaces the answer if it
 * holds, and is a rival otherwise.
 */
#include "symmetry/mirrors.h"

#include "base/error.h"

#include <math.h>

/* A broken parent has mirrors if they cost its score no more than this. */
static const double SAME_SCORE = 0.03;

enum {
    ABSENT,
    BROKEN,
    UNBROKEN
};

static int standing(const pbi_finding *finding)
{
    return finding->verdict == PB_VERDICT_ABSENT   ? ABSENT
           : finding->verdict == PB_VERDICT_BROKEN ? BROKEN
                                                   : UNBROKEN;
}

/*
 * Tests a group with mirrors. Only a difference between the density and its mirror image refutes
 * it, and one that is certain does so however small it is.
 */
static pb_status judge_double(pbi_search *search, const pbi_finding *rotations,
                              const pbi_placement *placement, pbi_finding *doubled)
{
    PBI_TRY(pbi_judge(search, placement, doubled));
    if (!pbi_is_present(&doubled->evidence)) {
        doubled->verdict =
            doubled->evidence.is_disturbed ? PB_VERDICT_ABSENT : PB_VERDICT_UNDECIDED;
    } else if (standing(doubled) == UNBROKEN && doubled->survivor.mirrors == PBI_NO_MIRRORS &&
               !rotations->evidence.is_disturbed) {
        doubled->verdict = PB_VERDICT_BROKEN;
    }
    return PB_OK;
}

static pb_status best_double(pbi_search *search, const pbi_finding *rotations,
                             pbi_proposals *proposals, pbi_finding *best)
{
    PBI_TRY(pbi_propose_mirrors(search, &rotations->placement, proposals));
    PBI_TRY(judge_double(search, rotations, &proposals->each[0].placement, best));
    for (int i = 1; i < proposals->count; i++) {
        pbi_finding other;
        PBI_TRY(judge_double(search, rotations, &proposals->each[i].placement, &other));
        const int lead = standing(&other) - standing(best);
        if (lead > 0 || (lead == 0 && other.fit.kept > best->fit.kept)) {
            *best = other;
        }
    }
    return PB_OK;
}

/* In the order of falling score, one of each type. The last drops out if there is no room. */
static void insert_rival(pbi_findings *findings, const pbi_finding *rival)
{
    const double score = pbi_score(&rival->evidence);
    if ((score < PBI_RIVAL_SCORE && rival->verdict != PB_VERDICT_UNDECIDED) ||
        pbi_order_of(&rival->placement) <= pbi_order_of(&findings->each[0].placement)) {
        return;
    }
    for (int i = 1; i < findings->count; i++) {
        if (pbi_same_type(&rival->placement, &findings->each[i].placement)) {
            return;
        }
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

/*
 * The group with mirrors is broken, and a mirror survives. Then the asymmetry must break some
 * rotations too, and noise hid that from their own test. So the survivor and its rotations replace
 * both findings.
 */
static pb_status step_down(pbi_search *search, pbi_finding *rotations, pbi_finding *doubled)
{
    const pbi_placement survivor = doubled->survivor;
    const pbi_placement proper =
        pbi_placement_as(&survivor, pbi_proper_type(pbi_placed_type(&survivor)));
    *rotations = pbi_no_symmetry(survivor.centre, PB_VERDICT_HOLDS);
    if (pbi_order_of(&proper) > 1) {
        PBI_TRY(pbi_judge(search, &proper, rotations));
    }
    if (rotations->verdict != PB_VERDICT_HOLDS) {
        *rotations = pbi_no_symmetry(survivor.centre, PB_VERDICT_UNDECIDED);
    }
    return judge_double(search, rotations, &survivor, doubled);
}

pb_status pbi_add_mirrors(pbi_search *search, pbi_proposals *proposals, pbi_findings *findings)
{
    const pbi_findings chiral = *findings;
    pbi_finding *answer = &findings->each[0];
    if (answer->verdict != PB_VERDICT_HOLDS) {
        return PB_OK;
    }
    pbi_finding doubled;
    PBI_TRY(best_double(search, answer, proposals, &doubled));
    findings->count = 1;
    if (doubled.verdict == PB_VERDICT_BROKEN && doubled.survivor.mirrors != PBI_NO_MIRRORS) {
        const pbi_finding parent = doubled;
        PBI_TRY(step_down(search, answer, &doubled));
        insert_rival(findings, &parent);
    }
    if (doubled.verdict == PB_VERDICT_HOLDS) {
        *answer = doubled;
    } else {
        insert_rival(findings, &doubled);
    }
    for (const pbi_finding *rival = chiral.each + 1; rival < chiral.each + chiral.count; rival++) {
        bool is_doubled = false;
        if (rival->verdict == PB_VERDICT_BROKEN) {
            PBI_TRY(best_double(search, rival, proposals, &doubled));
            is_doubled = doubled.verdict == PB_VERDICT_BROKEN &&
                         pbi_score(&doubled.evidence) > pbi_score(&rival->evidence) - SAME_SCORE;
        }
        insert_rival(findings, is_doubled ? &doubled : rival);
    }
    return PB_OK;
}
