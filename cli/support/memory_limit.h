/* How much memory this process could ever get. */
#ifndef N3P_CLI_MEMORY_LIMIT_H
#define N3P_CLI_MEMORY_LIMIT_H

#include <stdbool.h>
#include <stddef.h>

/* In bytes: the least of physical memory, the container's limit and the process's own. Linux
 * grants larger allocations, then kills the process that uses them. */
double memory_limit(void);

/* The least limit of this process's control group and those above it, or infinity. /proc and /sys
 * are looked for under system_root, which is "" but for tests. */
double control_group_limit(const char *system_root);

/* Complains, ending with the advice, unless a problem of size n that needs so many bytes fits. */
bool problem_fits(size_t n, double needed, const char *advice);

/* Complains unless n^2 entries of that size fit. */
bool matrices_fit(size_t n, double bytes_per_entry);

#endif
