/* The sites of a change that keeps the subgroup H: the cosets gH, and the classes of their pairs.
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
    /* Two pairs are alike if g_i⁻¹g_j, or its inverse, lies in the same HgH. */
    size_t n_classes;
    int *classes;        /* [count][count]; class 0 is that of a site with itself */
    double *class_sizes; /* its entries of `classes` */
} pbi_sites;

/* Refuses elements that are no subgroup. */
pb_status pbi_sites_make(pbi_sites *sites, const pb_group *group, size_t n_elements,
                         const int *elements, pbi_bag *bag);

#endif
