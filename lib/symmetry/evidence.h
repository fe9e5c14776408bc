/*
 * What a density says for a group. Its power is the sum of three parts: the *trivial* part, which
 * all groups of the family keep; the *signal* S, which is the other invariants; and the *residual*,
 * which is noise or asymmetry. The group is *present* if the signal has more power per function
 * than the residual. verdict.h then tests the residual.
 */
#ifndef PBI_EVIDENCE_H
#define PBI_EVIDENCE_H

#include "symmetry/excess.h"
#include "symmetry/search.h"

/* A density split by a group. The coefficients are in the search's work sets 0 and 1. */
typedef struct pbi_split {
    pbi_search *search;
    const pbi_placement *placement;
    double *density; /* in the standard frame */
    double *invariant;
    pbi_shells all;
    pbi_shells kept; /* the trivial part and the signal */
    pbi_shells trivial;
    pbi_shells residual;
    pbi_noise noise; /* the residual's level */
} pbi_split;

typedef struct pbi_evidence {
    double significance; /* of the signal, in standard deviations */
    double signal;       /* powers, without their noise */
    double signal_error;
    double asymmetry;
    double noise; /* the rest of the residual */

    /* These are set by pbi_test_symmetry() alone. */
    double bound;            /* the asymmetry is below this multiple of the signal, */
    double bound_of_density; /* and this one of all invariant power, */
    double wavenumber;       /* up to this frequency */
    double hidden;           /* the part of `bound` that is uncertainty */
    double blur;             /* the power that the microscope's anisotropy explains */
    bool is_disturbed;       /* some asymmetry is certain, though it may be tolerated */
    pbi_placement subgroup;  /* the one that keeps most of it, or C1 */
    double peak[3];          /* where it is strongest */
} pbi_evidence;

/* Slides C2 to the centre of the roundest axis, where its round part is left out of the signal. */
void pbi_slide_to_outline(const pbi_search *search, pbi_placement *placement);

pbi_split pbi_split_density(pbi_search *search, const pbi_placement *placement);

/* The signal, and a quick upper estimate of the asymmetry. */
pbi_evidence pbi_evidence_of(const pbi_split *split);

/* Both steps at once. */
pbi_evidence pbi_screen(pbi_search *search, const pbi_placement *placement);

bool pbi_is_present(const pbi_evidence *evidence);

/* signal/(signal + asymmetry) */
double pbi_score(const pbi_evidence *evidence);

#endif
