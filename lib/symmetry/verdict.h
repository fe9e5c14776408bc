/*
 * The test of a group's residual. An estimate of the asymmetry A has two confidence limits: the
 * lower one assumes the most noise that the residual can hold, and the upper one the least.
 *
 * - The group is *broken* if the lower limit of A/S passes a tolerance, and *absent* if it is as
 *   high as for a group that is too large.
 * - It *holds* if the upper limit is small: this is a test of equivalence.
 * - Otherwise it is *undecided*.
 */
#ifndef PBI_VERDICT_H
#define PBI_VERDICT_H

#include "symmetry/evidence.h"

/* A group holds if the upper limit of A/S is under this. */
#define PBI_SMALL_BOUND 0.05

pb_status pbi_test_symmetry(pbi_search *search, const pbi_placement *placement,
                            pbi_evidence *evidence, pb_verdict *verdict);

/* Why no group is present: PB_VERDICT_ABSENT if it would have been seen, else round or noise. */
pb_status pbi_explain_absence(pbi_search *search, pb_verdict *verdict);

#endif
