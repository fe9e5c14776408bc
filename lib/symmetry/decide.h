/* From the proposals to an answer: the largest group that is present and not broken. */
#ifndef PBI_DECIDE_H
#define PBI_DECIDE_H

#include "symmetry/propose.h"

enum {
    PBI_MAX_FINDINGS = 6
};

/* The least score of a group that is listed beside the answer. */
#define PBI_RIVAL_SCORE 0.5
/* A group may hold if it has this score. */
#define PBI_LIKELY_SCORE 0.9

typedef struct pbi_finding {
    pbi_placement placement;
    pbi_fit fit;
    pbi_evidence evidence;
    pb_verdict verdict;
    pbi_placement
        survivor; /* the largest subgroup without asymmetry; the group itself if it has none */
} pbi_finding;

static inline bool pbi_is_refuted(const pbi_finding *finding)
{
    return finding->verdict == PB_VERDICT_BROKEN || finding->verdict == PB_VERDICT_ABSENT;
}

/* The answer, and then its rivals by falling score. */
typedef struct pbi_findings {
    int count;
    pbi_finding each[PBI_MAX_FINDINGS];
    pbi_region region;
    double band_limit; /* of the search, as a fraction of the map's Nyquist frequency */
    double empty;      /* the share of directions in which the transform is empty */
    float ceiling;     /* as the search has it */
} pbi_findings;

/* Refines one group's placement, and gives its verdict and the subgroup that survives. */
pb_status pbi_judge(pbi_search *search, const pbi_placement *placement, pbi_finding *finding);

pb_status pbi_decide(pbi_search *search, const pbi_proposals *proposals, pbi_findings *findings);

/* C1 about a centre. */
pbi_finding pbi_no_symmetry(const double centre[3], pb_verdict verdict);

#endif
