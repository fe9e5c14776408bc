/*
 * A bag owns several allocations and frees them together, so a function can fail after any of them.
 */
#ifndef PBI_BAG_H
#define PBI_BAG_H

#include "base/memory.h"

typedef struct pbi_bag {
    void *last; /* each allocation starts with the address of the one before */
    size_t bytes;
} pbi_bag;

/* As pbi_alloc_zeroed(). */
void *pbi_bag_take(pbi_bag *bag, size_t count, size_t size);

/* Frees all that was taken, and leaves the bag ready for more. */
void pbi_bag_empty(pbi_bag *bag);

/* Sets `pointer` to `count` zeroed elements, or returns PB_ERROR_NO_MEMORY from the function. */
#define PBI_TAKE(bag, pointer, count)                                                              \
    do {                                                                                           \
        (pointer) = pbi_bag_take(bag, count, sizeof *(pointer));                                   \
        if ((pointer) == NULL) {                                                                   \
            return PB_ERROR_NO_MEMORY;                                                             \
        }                                                                                          \
    } while (0)

/* Empties the bag and hands a status on: `return pbi_bag_finish(&bag, work(&bag))`. */
static inline pb_status pbi_bag_finish(pbi_bag *bag, pb_status status)
{
    pbi_bag_empty(bag);
    return status;
}

#endif
