/* Building the functions of a basis: first a plan of its sizes, and then its blocks. */
#ifndef PBI_PROJECT_BUILD_H
#define PBI_PROJECT_BUILD_H

#include "base/parallel.h"
#include "project/basis.h"
#include "project/branching.h"

typedef struct pbi_basis_plan {
    pb_basis basis;
    pb_group *source_group; /* O or I, unless that is the basis' own */
    pbi_source source;
    size_t storage_bytes; /* of the basis' arrays */
    pbi_loop loop;        /* over the degrees */
} pbi_basis_plan;

/* Takes the arguments of pb_basis_new(). On success, the caller frees plan->source_group. */
pb_status pbi_plan_basis(const pb_group *group, int min_degree, int max_degree, int irrep,
                         const pb_options *options, pbi_basis_plan *plan);

/* What the build holds besides the storage. */
size_t pbi_plan_work_bytes(const pbi_basis_plan *plan);

/* Builds plan->basis in the arena's memory. */
pb_status pbi_build_basis(pbi_basis_plan *plan, pbi_arena *arena);

#endif
