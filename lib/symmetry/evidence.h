/*
 * What a density says for and against a group. Its power is the sum of three: trivial, which all
 * groups of the kind keep; signal, the other invariants; and the residual, which is noise or
 * asymmetry.
 *
 * - The group is *present* if the signal has more power per function than the residual.
 * - The residual is *asymmetry* where a subgroup's invariants have more power per function than the
 *   rest, and where it is neither white in frequency nor even in space, as noise is.
 */
#ifndef PBI_EVIDENCE_H
#define PBI_EVIDENCE_H

#include "symmetry/search.h"

typedef struct pbi_evidence {
    double significance; /* of the signal, in standard deviations */
    double signal;       /* powers, without their noise */
    double signal_error;
    double asymmetry;
    double noise; /* the rest of the residual */

    /* These are set by pbi_weigh_evidence() alone. */
    double detection_limit; /* asymmetry of this power could pass unseen */
    bool is_broken;         /* the asymmetry is certainly past the tolerance */
    bool is_disturbed;      /* there is certainly some, though it may be within the tolerance */
    bool is_too_large;      /* another irrep is nearly as strong as the trivial one */
    bool is_sensitive;      /* the noise would not hide a subgroup */
    pbi_pose subgroup;      /* the one that keeps most of the asymmetry, or C1 */
    double peak[3];         /* where the asymmetry is strongest */
} pbi_evidence;

bool pbi_is_present(const pbi_evidence *evidence);

/* signal/(signal + asymmetry) */
double pbi_score(const pbi_evidence *evidence);

/* The signal, and a quick upper estimate of the asymmetry. */
pbi_evidence pbi_screen(pbi_search *search, const pbi_pose *pose);

pb_status pbi_weigh_evidence(pbi_search *search, const pbi_pose *pose, pbi_evidence *evidence);

/* Why no group is present: PB_VERDICT_ABSENT if it would have been seen, else round or noise. */
pb_status pbi_explain_absence(pbi_search *search, pb_verdict *verdict);

#endif
