#include "memory_limit.h"

#include "complain.h"

#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static FILE *open_in(const char *folder, const char *name)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "r");
}

/* The number after the key, on the first line that starts with it. "max" is no limit. */
static double limit_in_file(const char *folder, const char *name, const char *key)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return INFINITY;
    double bytes = 0;
    char line[128];
    while (bytes == 0 && fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0)
            bytes = strtod(line + strlen(key), NULL);
    fclose(file);
    return bytes > 0 ? bytes : INFINITY;
}

/* The limit of every group above binds too. A container mounts its own group as the top, where the
 * path is missing or empty; version 1 also tells the least limit of the groups it hides. */
static double limit_along(const char *system_root, const char *mount, const char *group)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s%s", system_root, mount, group);
    const size_t top = strlen(system_root) + strlen(mount);
    double bytes = INFINITY;
    for (char *end = folder + strlen(folder); end && end >= folder + top;
         end = strrchr(folder, '/')) {
        *end = '\0';
        bytes = fmin(bytes, limit_in_file(folder, "memory.max", ""));
        bytes = fmin(bytes, limit_in_file(folder, "memory.limit_in_bytes", ""));
        bytes = fmin(bytes, limit_in_file(folder, "memory.stat", "hierarchical_memory_limit "));
    }
    return bytes;
}

/* Where the container's top is a group of the host's, leading parts of the path are not there. */
static double limit_of_group(const char *system_root, const char *mount, const char *group)
{
    for (; group; group = strchr(group + 1, '/')) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s%s%s", system_root, mount, group);
        if (access(folder, F_OK) == 0)
            return limit_along(system_root, mount, group);
    }
    return limit_along(system_root, mount, "");
}

double control_group_limit(const char *system_root)
{
    static const char version_2[] = "/sys/fs/cgroup";
    static const char version_1[] = "/sys/fs/cgroup/memory";
    FILE *groups = open_in(system_root, "proc/self/cgroup");
    if (!groups)
        return fmin(limit_along(system_root, version_2, ""),
                    limit_along(system_root, version_1, ""));
    double bytes = INFINITY;
    char line[PATH_MAX];
    /* Each line is "number:controllers:path", with no controllers in version 2. */
    while (fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = strstr(line, ":/");
        if (!group)
            continue;
        *group++ = '\0';
        if (strcmp(line, "0:") == 0)
            bytes = fmin(bytes, limit_of_group(system_root, version_2, group));
        else if (strstr(line, "memory"))
            bytes = fmin(bytes, limit_of_group(system_root, version_1, group));
    }
    fclose(groups);
    return bytes;
}

static double process_limit(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
               ? (double)limit.rlim_cur
               : INFINITY;
}

double memory_limit(void)
{
    double bytes = (double)(SIZE_MAX / 2);
    const long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        bytes = fmin(bytes, (double)pages * (double)sysconf(_SC_PAGESIZE));
    bytes = fmin(bytes, fmin(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)));
    return fmin(bytes, control_group_limit(""));
}

bool problem_fits(size_t n, double needed, const char *advice)
{
    const double limit = memory_limit();
    if (needed > limit)
        complain("n = %zu needs %.3g GB of memory, and there is only %.3g GB%s", n, needed / 1e9,
                 limit / 1e9, advice);
    return needed <= limit;
}

bool matrices_fit(size_t n, double bytes_per_entry)
{
    return problem_fits(n, (double)n * (double)n * bytes_per_entry, "");
}
