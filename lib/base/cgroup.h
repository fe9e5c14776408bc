/*
 * The limits of this process' Linux control groups, by which Slurm, systemd and containers divide a
 * machine. Versions 1 and 2 are read, from their usual mounts under /sys/fs/cgroup.
 *
 * `root` is put before every path; it is "" except in tests. SIZE_MAX means that there is no limit.
 */
#ifndef PBI_CGROUP_H
#define PBI_CGROUP_H

#include <stddef.h>

/* The quota of processor time, in processors, rounded up. */
size_t pbi_cgroup_processors(const char *root);

/* In bytes. */
size_t pbi_cgroup_memory(const char *root);

#endif
