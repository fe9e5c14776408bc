/* A new group's elements, products and conjugacy classes. */
#ifndef PBI_GROUP_ELEMENTS_H
#define PBI_GROUP_ELEMENTS_H

#include "group/group.h"

/* T, O and I: element k > 0 is element parent[k] times generator last[k]. */
typedef struct pbi_words {
    int parent[PBI_MAX_POLYHEDRAL_ORDER];
    int last[PBI_MAX_POLYHEDRAL_ORDER];
} pbi_words;

void pbi_fill_elements(pb_group *group, pbi_words *words);

#endif
