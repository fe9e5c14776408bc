/* The share of the machine that this process has been given. */
#ifndef PBI_RESOURCES_H
#define PBI_RESOURCES_H

#include <stddef.h>

/* The processors in the affinity mask, or the cgroup's quota if that is less; at least 1. */
size_t pbi_available_processors(void);

#endif
