/* The groups, each in its best placement, that a density may have. */
#ifndef PBI_PROPOSE_H
#define PBI_PROPOSE_H

#include "symmetry/evidence.h"
#include "symmetry/refine.h"

enum {
    PBI_MAX_PROPOSALS = 48
};

typedef struct pbi_proposal {
    pbi_placement placement;
    pbi_fit fit;
    pbi_evidence evidence; /* of pbi_screen() */
} pbi_proposal;

typedef struct pbi_proposals {
    int count;
    pbi_proposal each[PBI_MAX_PROPOSALS];
} pbi_proposals;

/*
 * One for each type of group. If the type is fixed, the best comes first, and the others that were
 * tried follow. It finds the roundest axis too.
 */
pb_status pbi_propose(pbi_search *search, pbi_proposals *proposals);

/* After pbi_propose(): one for each type with mirrors whose proper elements are these rotations. */
pb_status pbi_propose_mirrors(pbi_search *search, const pbi_placement *rotations,
                              pbi_proposals *proposals);

#endif
