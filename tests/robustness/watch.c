#include "watch.h"

#include "base/parallel.h"
#include "expansion/points/method.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
/* The linker checks no types, so each wrapper is declared with that of its function. */
__typeof__(posix_memalign) __real_posix_memalign, __wrap_posix_memalign;
__typeof__(free) __real_free, __wrap_free;
__typeof__(pthread_create) __real_pthread_create, __wrap_pthread_create;
__typeof__(pthread_join) __real_pthread_join, __wrap_pthread_join;
__typeof__(pbi_threads_worth) __wrap_pbi_threads_worth;
__typeof__(pbi_has_many_points) __wrap_pbi_has_many_points;

enum {
    MAX_BLOCKS = 256 /* a table of C37 to degree 12 holds 169 */
};

/* A lock here would order the threads, and hide their races from ThreadSanitizer. */
static _Thread_local watch *current;
static _Thread_local struct block {
    void *memory;
    size_t bytes;
} blocks[MAX_BLOCKS];

void watch_this_thread(watch *record)
{
    current = record;
    memset(blocks, 0, sizeof blocks);
}

static struct block *find_block(const void *memory)
{
    for (int i = 0; i < MAX_BLOCKS; i++) {
        if (blocks[i].memory == memory) {
            return &blocks[i];
        }
    }
    return NULL;
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes)
{
    if (current == NULL || !current->in_call) {
        return __real_posix_memalign(memory, alignment, bytes);
    }
    if (++current->n_allocations == current->failing_allocation) {
        return ENOMEM;
    }
    struct block *vacant = find_block(NULL);
    if (vacant == NULL || __real_posix_memalign(memory, alignment, bytes) != 0) {
        abort();
    }
    *vacant = (struct block){memset(*memory, current->fill, bytes), bytes};
    current->live_bytes += bytes;
    if (current->live_bytes > current->peak_bytes) {
        current->peak_bytes = current->live_bytes;
    }
    return 0;
}

void __wrap_free(void *memory)
{
    struct block *found = current == NULL ? NULL : find_block(memory);
    if (found != NULL) {
        current->live_bytes -= found->bytes;
        *found = (struct block){0};
    }
    __real_free(memory);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument)
{
    if (current != NULL && current->in_call) {
        if (++current->n_threads == current->failing_thread) {
            return EAGAIN;
        }
        current->live_threads++;
    }
    return __real_pthread_create(thread, attributes, run, argument);
}

int __wrap_pthread_join(pthread_t thread, void **result)
{
    if (current != NULL && current->in_call) {
        current->live_threads--;
    }
    return __real_pthread_join(thread, result);
}

int __wrap_pbi_threads_worth(int threads, double operations)
{
    (void)operations;
    return threads;
}

bool __wrap_pbi_has_many_points(const pbi_point_sum *sum, size_t n_sets)
{
    (void)n_sets;
    return sum->n_points % 2 == 1;
}
/* NOLINTEND(bugprone-reserved-identifier) */
