/* Cosets and double cosets, from the group's products. */
#include "image/fit/sites.h"

#include "base/error.h"

static pb_status keep_subgroup(pbi_sites *sites, const pb_group *group, const int *elements,
                               pbi_bag *bag)
{
    const int order = pb_group_order(group);
    bool *is_kept;
    PBI_TAKE(bag, is_kept, (size_t)order);
    PBI_TAKE(bag, sites->kept, sites->n_kept);
    for (size_t i = 0; i < sites->n_kept; i++) {
        if (elements[i] < 0 || elements[i] >= order || is_kept[elements[i]]) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The element %d is listed twice, or is not from 0 to %d.", elements[i],
                            order - 1);
        }
        is_kept[sites->kept[i] = elements[i]] = true;
    }
    for (size_t i = 0; i < sites->n_kept * sites->n_kept; i++) {
        const int left = elements[i / sites->n_kept];
        const int right = elements[i % sites->n_kept];
        if (!is_kept[pb_group_product(group, left, right)]) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The elements are no subgroup: the product of %d and %d is missing.",
                            left, right);
        }
    }
    return PB_OK;
}

static pb_status classify_pairs(pbi_sites *sites, const pb_group *group, pbi_bag *bag)
{
    const size_t count = sites->count;
    PBI_TAKE(bag, sites->classes, count * count);
    PBI_TAKE(bag, sites->class_sizes, count);
    /* First the pairs with site 0, in row 0. An entry is 0 until its class is found. */
    sites->n_classes = 1;
    for (size_t site = 1; site < count; site++) {
        if (sites->classes[site] != 0) {
            continue;
        }
        const int ends[2] = {sites->firsts[site], pb_group_inverse(group, sites->firsts[site])};
        for (size_t i = 0; i < 2 * sites->n_kept; i++) {
            const int element = pb_group_product(group, sites->kept[i / 2], ends[i % 2]);
            sites->classes[sites->site_of[element]] = (int)sites->n_classes;
        }
        sites->n_classes++;
    }
    for (size_t i = 0; i < count; i++) {
        const int back = pb_group_inverse(group, sites->firsts[i]);
        for (size_t j = 0; j < count; j++) {
            const int between = pb_group_product(group, back, sites->firsts[j]);
            sites->classes[i * count + j] = sites->classes[sites->site_of[between]];
            sites->class_sizes[sites->classes[i * count + j]]++;
        }
    }
    return PB_OK;
}

pb_status pbi_sites_make(pbi_sites *sites, const pb_group *group, size_t n_elements,
                         const int *elements, pbi_bag *bag)
{
    const size_t order = (size_t)pb_group_order(group);
    if (n_elements < 1 || n_elements > order) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "A subgroup has from 1 to %zu elements, not %zu.", order,
                        n_elements);
    }
    *sites = (pbi_sites){.n_kept = n_elements};
    PBI_TRY(keep_subgroup(sites, group, elements, bag));
    if (order / n_elements > PB_MAX_STATES) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The change has %zu sites, and the most is %d.",
                        order / n_elements, PB_MAX_STATES);
    }
    PBI_TAKE(bag, sites->site_of, order);
    PBI_TAKE(bag, sites->firsts, order / n_elements);
    for (size_t g = 0; g < order; g++) {
        sites->site_of[g] = -1;
    }
    for (size_t g = 0; g < order; g++) {
        if (sites->site_of[g] >= 0) {
            continue;
        }
        for (size_t i = 0; i < n_elements; i++) {
            sites->site_of[pb_group_product(group, (int)g, elements[i])] = (int)sites->count;
        }
        sites->firsts[sites->count++] = (int)g;
    }
    return classify_pairs(sites, group, bag);
}
