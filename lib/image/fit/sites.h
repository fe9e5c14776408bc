/*
 * The sites of a change that the subgroup H leaves unchanged. They are the cosets gH. Pairs of
 * sites that the group takes to each other form a class, and share a coupling in the Ising law.
 */
#ifndef PBI_SITES_H
#define PBI_SITES_H

#include "base/bag.h"

typedef struct pbi_sites {
    size_t count;
    size_t n_kept; /* the order of H */
    int *kept;     /* its elements */
    int *site_of;  /* [order] */
    int *firsts;   /* [count]: each site's first element */
    /*
     * The class of the pair (i, j) is the double coset HgH of g = g_i⁻¹g_j, joined with that of
     * g⁻¹.
     */
    size_t n_classes;
    int *classes;        /* [count][count]; class 0 is that of a site with itself */
    double *class_sizes; /* how many entries of `classes` each class has */
} pbi_sites;

/* Refuses elements that are no subgroup. */
pb_status pbi_sites_make(pbi_sites *sites, const pb_group *group, size_t n_elements,
                         const int *elements, pbi_bag *bag);

#endif
