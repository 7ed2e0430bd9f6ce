/* The process's affinity, and the limits of its control group. */
#include "service/jobs/cores.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/jobs/bytes.h"

/* Reads the one or two numbers of a control group's limit. What is absent or "max" is zero. */
static void read_limit(const char *path, size_t numbers[static 2])
{
    struct bytes limit = {0};
    numbers[0] = numbers[1] = 0;
    if (bytes_add_file(&limit, path) && bytes_terminate(&limit)) {
        char *rest;
        numbers[0] = strtoul(limit.data, &rest, 10);
        numbers[1] = strtoul(rest, NULL, 10);
    }
    bytes_free(&limit);
}

/* Rounded up; zero for no limit. */
static size_t container_cores(void)
{
    size_t limit[2];
    read_limit("/sys/fs/cgroup/cpu.max", limit);
    size_t quota = limit[0], period = limit[1];
    return period ? (quota + period - 1) / period : 0;
}

size_t usable_cores(void)
{
    cpu_set_t allowed;
    size_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    size_t share = container_cores();
    return share && share < cores ? share : cores;
}

size_t usable_memory(void)
{
    size_t memory = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE), limit[2];
    read_limit("/sys/fs/cgroup/memory.max", limit);
    return limit[0] && limit[0] < memory ? limit[0] : memory;
}
