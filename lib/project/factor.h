/* The functions of O and I at one degree: pivoted Cholesky factors of the projectors. */
#ifndef PBI_FACTOR_H
#define PBI_FACTOR_H

#include "project/basis.h"
#include "project/branching.h"

/* How firm the pivot rule's decisions were. */
typedef struct pbi_pivot_record {
    double margin;   /* the least distance between a weight and the threshold */
    double residual; /* the largest weight left at the end, which is 0 but for rounding */
} pbi_pivot_record;

typedef struct pbi_factor_work {
    pbi_small_d wigner;
    double *remaining; /* the diagonal of what remains of the projector */
    double *rows;      /* [copies][orders, padded]: one component of all copies */
    double *weights;   /* packed lower triangle: the seed rows at the pivots */
    double *scales;    /* 1/√remaining at each pivot */
    int *pivots;
} pbi_factor_work;

void pbi_factor_reserve(pbi_factor_work *work, pbi_arena *arena, const pb_basis *basis,
                        const pbi_source *source, int max_degree);

/* Fills the blocks of a degree. */
void pbi_factor_degree(const pb_basis *basis, const pbi_source *source, int degree,
                       pbi_factor_work *work);

/* Runs the pivot rule alone, and stores nothing. */
pbi_pivot_record pbi_survey_pivots(const pb_basis *basis, const pbi_source *source, int degree,
                                   pbi_factor_work *work);

#endif
