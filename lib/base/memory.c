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

static bool is_large(size_t bytes)
{
    return bytes >= (size_t)2 * HUGE_PAGE;
}

static void *allocate(size_t bytes, size_t alignment)
{
    void *memory = NULL;
    if (bytes > PTRDIFF_MAX || posix_memalign(&memory, alignment, pbi_max(bytes, 1)) != 0) {
        pbi_set_error("Out of memory: %zu bytes could not be allocated.", bytes);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    /* Small pages make first touch and strided walks cost more than the arithmetic. */
    if (is_large(bytes)) {
        const size_t before = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
        madvise((char *)memory + before, (bytes - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#endif
    return memory;
}

/* With the larger alignment glibc maps a block by itself, so freeing it gives its pages back. */
void *pbi_alloc(size_t count, size_t size)
{
    const size_t bytes = pbi_mul(count, size);
    return allocate(bytes, is_large(bytes) ? HUGE_PAGE : PBI_CACHE_LINE);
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
    /* Most arenas are a call's work space. On the heap, the next call needs no fresh pages. */
    *arena = (pbi_arena){.base = allocate(arena->used, PBI_CACHE_LINE)};
    return arena->base == NULL ? PB_ERROR_NO_MEMORY : PB_OK;
}
