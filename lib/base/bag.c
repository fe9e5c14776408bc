/* A bag is a list that is linked through a cache line before each array. */
#include "base/bag.h"

void *pbi_bag_take(pbi_bag *bag, size_t count, size_t size)
{
    const size_t bytes = pbi_add(pbi_mul(count, size), PBI_CACHE_LINE);
    void **link = pbi_alloc_zeroed(bytes, 1);
    if (link == NULL) {
        return NULL;
    }
    *link = bag->last;
    bag->last = link;
    bag->bytes += bytes;
    return (char *)link + PBI_CACHE_LINE;
}

void pbi_bag_empty(pbi_bag *bag)
{
    while (bag->last != NULL) {
        void **link = bag->last;
        bag->last = *link;
        pbi_free(link);
    }
    bag->bytes = 0;
}
