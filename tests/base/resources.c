/* Limits of processors and memory, on made-up cgroup trees and on this process. */
#include "support/support.h"

#include "base/cgroup.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOUNT "sys/fs/cgroup/"

static const struct {
    const char *files[8][2]; /* path and text */
    size_t processors;
    size_t memory;
} machines[] = {
    /* Not Linux. */
    {{{NULL}}, SIZE_MAX, SIZE_MAX},
    /* Version 2 without limits. */
    {{{"proc/self/cgroup", "0::/user.slice\n"},
      {MOUNT "user.slice/cpu.max", "max 100000\n"},
      {MOUNT "user.slice/memory.max", "max\n"}},
     SIZE_MAX,
     SIZE_MAX},
    /* A container with a namespace of its own, and 2.5 processors. */
    {{{"proc/self/cgroup", "0::/\n"},
      {MOUNT "cpu.max", "250000 100000\n"},
      {MOUNT "memory.max", "2000000000\n"},
      {MOUNT "memory.high", "1500000000\n"}},
     3,
     1500000000},
    /* Slurm limits the job, above the task's own cgroup. Another job's limit does not count. */
    {{{"proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"},
      {MOUNT "slurm/job_7/step_0/task_0/memory.max", "max\n"},
      {MOUNT "slurm/job_7/step_0/memory.max", "4000000\n"},
      {MOUNT "slurm/job_7/memory.max", "3000000\n"},
      {MOUNT "slurm/job_8/memory.max", "1000\n"},
      {MOUNT "slurm/cpu.max", "1000 100000\n"}},
     1,
     3000000},
    /* Version 1 in a container that sees the host's paths. */
    {{{"proc/self/cgroup", "5:cpuset:/a\n4:memory:/docker/f00\n3:cpuacct,cpu:/docker/f00\n0::/\n"},
      {MOUNT "cpu/a/cpu.cfs_quota_us", "50000\n"},
      {MOUNT "cpu/a/cpu.cfs_period_us", "50000\n"},
      {MOUNT "cpu/cpu.cfs_quota_us", "200000\n"},
      {MOUNT "cpu/cpu.cfs_period_us", "50000\n"},
      {MOUNT "memory/memory.limit_in_bytes", "536870912\n"}},
     4,
     536870912},
    /* Version 1 without a quota, and a line that makes no sense. */
    {{{"proc/self/cgroup", "nonsense\n3:cpu,cpuacct:/\n"},
      {MOUNT "cpu/cpu.cfs_quota_us", "-1\n"},
      {MOUNT "cpu/cpu.cfs_period_us", "100000\n"}},
     SIZE_MAX,
     SIZE_MAX},
};

static void write_file(const char *root, const char *name, const char *text)
{
    char path[256];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path; (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void cgroups_give_their_least_limit(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        char root[64];
        snprintf(root, sizeof root, "/tmp/polybasis-cgroup-%ld-%zu", (long)getpid(), i);
        assert_int_equal(mkdir(root, S_IRWXU), 0);
        for (size_t k = 0; machines[i].files[k][0] != NULL; k++) {
            write_file(root, machines[i].files[k][0], machines[i].files[k][1]);
        }
        const size_t processors = pbi_cgroup_processors(root);
        const size_t memory = pbi_cgroup_memory(root);
        assert_int_equal(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
        assert_int_equal(processors, machines[i].processors);
        assert_int_equal(memory, machines[i].memory);
    }
}

static void check_limit(int kind)
{
    const size_t before = pb_available_memory();
    assert_true(before > 0 && before < SIZE_MAX && before <= pbi_cgroup_memory(""));

    struct rlimit usual;
    struct rlimit taken;
    assert_int_equal(getrlimit(kind, &usual), 0);
    /* An emulator may ignore the new limit, and macOS may refuse it. */
    setrlimit(kind, &(struct rlimit){before / 2, usual.rlim_max});
    getrlimit(kind, &taken);
    const size_t after = pb_available_memory();
    assert_int_equal(setrlimit(kind, &usual), 0);
    assert_int_equal(after, taken.rlim_cur == before / 2 ? before / 2 : before);
}

static void available_memory_follows_the_limits_on_address_space_and_data(void **state)
{
    (void)state;
    check_limit(RLIMIT_AS);
    check_limit(RLIMIT_DATA);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cgroups_give_their_least_limit),
        cmocka_unit_test(available_memory_follows_the_limits_on_address_space_and_data),
    };
    return RUN_TESTS(tests);
}
