/* Aligned allocation, and arenas that cut one allocation into arrays. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise */
#include "base/memory.h"

#include "base/error.h"
#include "base/sizes.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    LARGEST_PAGE = 64 << 10, /* of the ordinary ones, on any processor */
    HUGE_PAGE = 2 << 20
};

void *pbi_alloc(size_t count, size_t size)
{
    const size_t bytes = pbi_max(pbi_mul(count, size), 1);
    const bool large = bytes >= (size_t)2 * HUGE_PAGE;
    void *memory = NULL;
    if (bytes > PTRDIFF_MAX ||
        posix_memalign(&memory, large ? HUGE_PAGE : PBI_CACHE_LINE, bytes) != 0) {
        pbi_set_error("Out of memory: %zu bytes could not be allocated.", bytes);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    /* Small pages make first touch and strided walks cost more than the arithmetic. */
    if (large) {
        madvise(memory, bytes - bytes % HUGE_PAGE, MADV_HUGEPAGE);
    }
#endif
    return memory;
}

void *pbi_alloc_zeroed(size_t count, size_t size)
{
    void *memory = pbi_alloc(count, size);
    return memory == NULL ? NULL : memset(memory, 0, count * size);
}

void pbi_free(void *memory)
{
    free(memory);
}

void pbi_discard(void *start, size_t bytes)
{
    const size_t before = (LARGEST_PAGE - (uintptr_t)start % LARGEST_PAGE) % LARGEST_PAGE;
    if (bytes >= before + LARGEST_PAGE) {
#ifdef MADV_DONTNEED
        madvise((char *)start + before, (bytes - before) / LARGEST_PAGE * LARGEST_PAGE,
                MADV_DONTNEED);
#endif
    }
}

void *pbi_arena_take(pbi_arena *arena, size_t count, size_t size)
{
    void *start = arena->base == NULL ? NULL : arena->base + arena->used;
    arena->used = pbi_add(arena->used, pbi_round_up(pbi_mul(count, size), PBI_CACHE_LINE));
    return start;
}

pb_status pbi_arena_allocate(pbi_arena *arena)
{
    *arena = (pbi_arena){.base = pbi_alloc(arena->used, 1)};
    return arena->base == NULL ? PB_ERROR_NO_MEMORY : PB_OK;
}
