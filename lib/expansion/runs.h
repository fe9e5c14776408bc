/* A walk over a basis in runs: the copies of one irrep at one degree, which lie side by side. */
#ifndef PBI_RUNS_H
#define PBI_RUNS_H

#include "project/basis.h"

typedef struct pbi_run {
    int degree;
    int irrep;
    size_t dim;
    size_t start;  /* the index of its first function */
    size_t length; /* its copies times dim */
} pbi_run;

/* for (pbi_run run = pbi_runs_begin(basis); pbi_runs_next(basis, &run);) */
static inline pbi_run pbi_runs_begin(const pb_basis *basis)
{
    return (pbi_run){.degree = basis->min_degree, .irrep = pbi_basis_first_irrep(basis) - 1};
}

/* Moves to the next run that is not empty; false past the last. */
static inline bool pbi_runs_next(const pb_basis *basis, pbi_run *run)
{
    run->start += run->length;
    run->length = 0;
    while (run->length == 0 && run->start < basis->size) {
        if (++run->irrep == pbi_basis_end_irrep(basis)) {
            run->irrep = pbi_basis_first_irrep(basis);
            run->degree++;
        }
        run->dim = (size_t)basis->group->irreps[run->irrep].dim;
        run->length =
            run->dim * (size_t)pb_irrep_multiplicity(basis->group, run->irrep, run->degree);
    }
    return run->length > 0;
}

#endif
