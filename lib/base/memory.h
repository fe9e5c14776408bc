/* All of the library's heap memory comes from here, through posix_memalign. */
#ifndef PBI_MEMORY_H
#define PBI_MEMORY_H

#include "base/sizes.h"

#include <polybasis.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    PBI_CACHE_LINE = 64,
    PBI_LINE_DOUBLES = 8
};

/*
 * A stride for rows of `count` doubles. It is an odd number of cache lines, so that the entries of
 * a column fall in different sets of the cache.
 */
static inline size_t pbi_odd_stride(size_t count)
{
    return pbi_round_up(count, PBI_LINE_DOUBLES) | PBI_LINE_DOUBLES;
}

/*
 * Memory aligned to a cache line, even for a count of 0. On failure it records the message and
 * gives NULL, and the caller returns PB_ERROR_NO_MEMORY.
 */
void *pbi_alloc(size_t count, size_t size) __attribute__((malloc));
void *pbi_alloc_zeroed(size_t count, size_t size) __attribute__((malloc));
void pbi_free(void *memory);

/*
 * Returns the whole pages within this part of an allocation to the system. Their contents are lost.
 */
void pbi_discard(void *start, size_t bytes);

/*
 * Cuts one allocation into aligned arrays. Run the same calls twice: with a NULL base to add up
 * `used`, then on that many bytes.
 */
typedef struct pbi_arena {
    char *base;
    size_t used;
} pbi_arena;

void *pbi_arena_take(pbi_arena *arena, size_t count, size_t size);

/* Between the two runs: allocates what the first added up, and rewinds. Free `base` after. */
pb_status pbi_arena_allocate(pbi_arena *arena);

/* A handle's reference count. It is the only part of a shared handle that changes. */
typedef atomic_size_t pbi_owners;

static inline void pbi_owners_add(const pbi_owners *owners)
{
    atomic_fetch_add((pbi_owners *)owners, 1);
}

/* True for the last owner, who frees the handle. */
static inline bool pbi_owners_drop(pbi_owners *owners)
{
    return atomic_fetch_sub(owners, 1) == 1;
}

#endif
