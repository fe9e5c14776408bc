#include "selection.h"

#include "report.h"

#include <string.h>

selection select_group(const arguments *given)
{
    selection chosen = {.irrep = PB_ALL_IRREPS, .half = PB_ALL_IRREPS};
    check(pb_group_new(given->operands[0], &chosen.group));
    check(pb_options_new(&chosen.options));
    check(pb_options_set_threads(chosen.options, given->threads));
    check(pb_options_set_memory_cap(chosen.options, given->memory_cap));
    return chosen;
}

selection select_group_and_irrep(const arguments *given)
{
    selection chosen = select_group(given);
    if (given->format == FORMAT_TABLE && pb_group_has_mirrors(chosen.group)) {
        fail("The table format numbers the irreps of groups of rotations alone, and %s has "
             "mirrors. Give --format csv, json or npy.",
             pb_group_symbol(chosen.group));
    }
    const char *name = given->values[OPTION_IRREP];
    if (name == NULL) {
        return chosen;
    }
    /* The half of a pair has a digit before the pair's name. */
    int pair = 0;
    const bool has_pair = name[0] != '\0' && pb_irrep_find(chosen.group, name + 1, &pair) == PB_OK;
    for (int half = 0; has_pair && half < pb_complex_irrep_count(chosen.group); half++) {
        if (is_half_of_pair(chosen.group, half) &&
            pb_complex_irrep_parent(chosen.group, half) == pair &&
            pb_complex_irrep_name(chosen.group, half)[0] == name[0]) {
            chosen.half = half;
            chosen.irrep = pair;
            return chosen;
        }
    }
    check(pb_irrep_find(chosen.group, name, &chosen.irrep));
    return chosen;
}

void free_selection(const selection *chosen)
{
    pb_options_free(chosen->options);
    pb_group_free(chosen->group);
}

pb_basis *selected_basis(const selection *chosen, int min_degree, int max_degree)
{
    pb_basis *basis = NULL;
    check(pb_basis_new(chosen->group, min_degree, max_degree, chosen->irrep, chosen->options,
                       &basis));
    return basis;
}

static bool selects_irrep(const selection *chosen, int irrep)
{
    return chosen->irrep == PB_ALL_IRREPS || chosen->irrep == irrep;
}

bool selects_complex_irrep(const selection *chosen, int complex_irrep)
{
    return selects_irrep(chosen, pb_complex_irrep_parent(chosen->group, complex_irrep)) &&
           (chosen->half == PB_ALL_IRREPS || chosen->half == complex_irrep);
}

const char *selected_name(const selection *chosen, int irrep)
{
    return chosen->half == PB_ALL_IRREPS ? pb_irrep_name(chosen->group, irrep)
                                         : pb_complex_irrep_name(chosen->group, chosen->half);
}

int selected_dim(const selection *chosen, int irrep)
{
    return chosen->half == PB_ALL_IRREPS ? pb_irrep_dim(chosen->group, irrep) : 1;
}

size_t count_selected(const selection *chosen, int min_degree, int max_degree)
{
    size_t count = 0;
    for (int degree = min_degree; degree <= max_degree; degree++) {
        for (int irrep = 0; irrep < pb_irrep_count(chosen->group); irrep++) {
            if (selects_irrep(chosen, irrep)) {
                count += (size_t)pb_irrep_multiplicity(chosen->group, irrep, degree) *
                         (size_t)selected_dim(chosen, irrep);
            }
        }
    }
    if (count == 0) {
        note("The irrep %s has no functions of degrees %d to %d.",
             selected_name(chosen, chosen->irrep), min_degree, max_degree);
    }
    return count;
}
