/* Reads the limits of processors and memory from /proc/self/cgroup and /sys/fs/cgroup. */
#include "base/cgroup.h"

#include "base/sizes.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    PATH_BYTES = 1024,
    LIST_BYTES = 4096
};

/* The limit that one cgroup sets, given its folder. */
typedef size_t limit_fn(const char *folder);

/* The start of a file as a string, which is empty if there is no such file. */
static void read_text(const char *folder, const char *name, char *text, size_t capacity)
{
    char path[PATH_BYTES];
    const bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_BYTES;
    const int file = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    ssize_t length = 0;
    if (file >= 0) {
        length = read(file, text, capacity - 1);
        close(file);
    }
    text[length > 0 ? length : 0] = '\0';
}

/* The first or second word of a file. "max", -1 and a missing file all mean no limit. */
static size_t read_limit(const char *folder, const char *name, bool second_word)
{
    char text[64];
    read_text(folder, name, text, sizeof text);
    const long long value = strtoll(text + (second_word ? strcspn(text, " ") : 0), NULL, 10);
    return value > 0 && (unsigned long long)value < SIZE_MAX ? (size_t)value : SIZE_MAX;
}

static size_t processors_of(size_t quota, size_t period)
{
    return quota == SIZE_MAX || period == SIZE_MAX ? SIZE_MAX : pbi_ceil_div(quota, period);
}

static size_t processor_limit(const char *folder)
{
    return pbi_min(
        processors_of(read_limit(folder, "cpu.max", false), read_limit(folder, "cpu.max", true)),
        processors_of(read_limit(folder, "cpu.cfs_quota_us", false),
                      read_limit(folder, "cpu.cfs_period_us", false)));
}

/* Past memory.high a process is not killed, but throttled until it is of no use. */
static size_t memory_limit(const char *folder)
{
    return pbi_min(
        pbi_min(read_limit(folder, "memory.max", false), read_limit(folder, "memory.high", false)),
        read_limit(folder, "memory.limit_in_bytes", false));
}

/*
 * A cgroup is bound by its ancestors too. In a container the path may be the host's, while the
 * mount is the container's own cgroup; that is then found at the top.
 */
static size_t least_along_path(const char *root, const char *mount, const char *path,
                               limit_fn *limit)
{
    char folder[PATH_BYTES];
    const int top = snprintf(NULL, 0, "%s/sys/fs/cgroup/%s", root, mount);
    snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, mount, path);
    size_t least = limit(folder);
    for (char *slash; (slash = strrchr(folder, '/')) != NULL && slash - folder >= top;) {
        *slash = '\0';
        least = pbi_min(least, limit(folder));
    }
    return least;
}

static bool is_listed(const char *word, const char *list)
{
    for (size_t length; *list != '\0'; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(list, word, length) == 0) {
            return true;
        }
    }
    return false;
}

/* Each line of /proc/self/cgroup is "id:controllers:path". Version 2 names no controllers. */
static size_t least_limit(const char *root, const char *controller, limit_fn *limit)
{
    char lines[LIST_BYTES];
    read_text(root, "proc/self/cgroup", lines, sizeof lines);
    size_t least = SIZE_MAX;
    char *rest = NULL;
    for (char *line = strtok_r(lines, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        char *controllers = strchr(line, ':');
        char *path = controllers == NULL ? NULL : strchr(++controllers, ':');
        if (path == NULL) {
            continue;
        }
        *path++ = '\0';
        if (*controllers == '\0' || is_listed(controller, controllers)) {
            const char *mount = *controllers == '\0' ? "" : controller;
            least = pbi_min(least, least_along_path(root, mount, path, limit));
        }
    }
    return least;
}

size_t pbi_cgroup_processors(const char *root)
{
    return least_limit(root, "cpu", processor_limit);
}

size_t pbi_cgroup_memory(const char *root)
{
    return least_limit(root, "memory", memory_limit);
}
