/* The processors and the memory that this process may use. */
#define _GNU_SOURCE      /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#define _DARWIN_C_SOURCE /* NOLINT(bugprone-reserved-identifier): for _SC_NPROCESSORS_ONLN */
#include "base/resources.h"

#include "base/cgroup.h"
#include "base/sizes.h"

#include <polybasis.h>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

/* A batch scheduler or MPI launcher may have bound us to a few of the machine's processors. */
static size_t processors_in_mask(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return (size_t)CPU_COUNT(&allowed);
    }
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online < 1 ? 1 : (size_t)online;
}

size_t pbi_available_processors(void)
{
    return pbi_min(processors_in_mask(), pbi_cgroup_processors(""));
}

size_t pb_available_memory(void)
{
    size_t bytes = pbi_cgroup_memory("");
    const long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0) {
        bytes = pbi_min(bytes, pbi_mul((size_t)pages, (size_t)sysconf(_SC_PAGESIZE)));
    }
    /* Since Linux 4.7 the data limit counts private mappings, and so all that malloc gives. */
    const int kinds[] = {RLIMIT_AS, RLIMIT_DATA};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        struct rlimit limit;
        if (getrlimit(kinds[i], &limit) == 0 && limit.rlim_cur < bytes) {
            bytes = (size_t)limit.rlim_cur;
        }
    }
    return bytes;
}
