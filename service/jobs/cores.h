/* How much of the machine this process may use. */
#ifndef SERVICE_JOBS_CORES_H
#define SERVICE_JOBS_CORES_H

#include <stddef.h>

/* The cores that this process may use, within its control group's share of them. At least one. */
size_t usable_cores(void);

/* The bytes of memory that the machine has, or its control group if that has fewer. */
size_t usable_memory(void);

/* Zero is no limit. */
struct allowance {
    size_t cores; /* rounded up */
    size_t memory;
};

/*
 * The tightest limits of a version 2 control group and of those above it. `membership` is a text
 * like that of /proc/self/cgroup, and `mount` is where the groups are.
 */
struct allowance group_allowance(const char *membership, const char *mount);

#endif
