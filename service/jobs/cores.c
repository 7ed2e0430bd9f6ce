/* The process's affinity, and the CPU quota of its control group. */
#include "service/jobs/cores.h"

#include <sched.h>
#include <stdlib.h>

#include "service/jobs/bytes.h"

/* Rounded up; zero for no limit. The file reads "QUOTA PERIOD", or "max PERIOD". */
static size_t container_cores(void)
{
    struct bytes limit = {0};
    size_t quota = 0, period = 0;
    if (bytes_add_file(&limit, "/sys/fs/cgroup/cpu.max") && bytes_terminate(&limit)) {
        char *rest;
        quota = strtoul(limit.data, &rest, 10);
        period = strtoul(rest, NULL, 10);
    }
    bytes_free(&limit);
    return period ? (quota + period - 1) / period : 0;
}

size_t usable_cores(void)
{
    cpu_set_t allowed;
    size_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    size_t share = container_cores();
    return share && share < cores ? share : cores;
}
