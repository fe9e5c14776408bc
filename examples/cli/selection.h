/* The group, irrep and library options that the command line names. */
#ifndef TOOL_SELECTION_H
#define TOOL_SELECTION_H

#include "arguments.h"

#include <polybasis.h>

typedef struct selection {
    pb_group *group;
    pb_options *options;
    int irrep; /* over the reals, or PB_ALL_IRREPS */
    int half;  /* the complex irrep if a name such as 1E was given, else PB_ALL_IRREPS */
} selection;

/* Selects the group, with all its irreps. */
selection select_group(const arguments *given);

/* Selects the group and the irrep of --irrep, for a command that writes --format. */
selection select_group_and_irrep(const arguments *given);

void free_selection(const selection *chosen);

pb_basis *selected_basis(const selection *chosen, int min_degree, int max_degree);

bool selects_complex_irrep(const selection *chosen, int complex_irrep);

/* For a real irrep: its own name, or that of the half of it that is selected. */
const char *selected_name(const selection *chosen, int irrep);

/* For a real irrep: its dimension, or 1 if half of it is selected. */
int selected_dim(const selection *chosen, int irrep);

/*
 * Returns the number of selected functions in these degrees, and prints a note if there are none.
 */
size_t count_selected(const selection *chosen, int min_degree, int max_degree);

static inline bool is_half_of_pair(const pb_group *group, int complex_irrep)
{
    return pb_complex_irrep_indicator(group, complex_irrep) == 0;
}

#endif
