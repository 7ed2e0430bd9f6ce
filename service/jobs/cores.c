/* The process's affinity, and the limits of its control group. */
#include "service/jobs/cores.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/jobs/bytes.h"

/* Of two limits, where zero is none. */
static size_t tighter(size_t left, size_t right)
{
    return left && (left < right || !right) ? left : right;
}

/* Reads the one or two numbers of a group's limit. What is absent or "max" is zero. */
static void read_limit(const char *mount, vatparse_text group, const char *name,
                       size_t numbers[static 2])
{
    struct bytes path = {0}, limit = {0};
    numbers[0] = numbers[1] = 0;
    if (bytes_format(&path, "%s%.*s/%s", mount, (int)group.length, group.bytes, name) &&
        bytes_add_file(&limit, path.data) && bytes_terminate(&limit)) {
        char *rest;
        numbers[0] = strtoul(limit.data, &rest, 10);
        numbers[1] = strtoul(rest, NULL, 10);
    }
    bytes_free(&limit);
    bytes_free(&path);
}

/* The line for version 2 is "0::PATH". */
static vatparse_text group_of(vatparse_text membership)
{
    while (membership.length) {
        vatparse_text line = text_cut(&membership, '\n');
        if (line.length >= 3 && memcmp(line.bytes, "0::", 3) == 0)
            return (vatparse_text){line.bytes + 3, line.length - 3};
    }
    return text_of("");
}

struct allowance group_allowance(const char *membership, const char *mount)
{
    struct allowance allowance = {0};
    for (vatparse_text group = group_of(text_of(membership));;) {
        size_t limit[2];
        read_limit(mount, group, "cpu.max", limit);
        size_t quota = limit[0], period = limit[1];
        allowance.cores = tighter(allowance.cores, period ? (quota + period - 1) / period : 0);
        read_limit(mount, group, "memory.max", limit);
        allowance.memory = tighter(allowance.memory, limit[0]);

        const char *slash = memrchr(group.bytes, '/', group.length);
        if (!slash)
            return allowance;
        group.length = (size_t)(slash - group.bytes);
    }
}

static struct allowance own_allowance(void)
{
    struct bytes membership = {0};
    bool known = bytes_add_file(&membership, "/proc/self/cgroup") && bytes_terminate(&membership);
    struct allowance allowance = group_allowance(known ? membership.data : "", "/sys/fs/cgroup");
    bytes_free(&membership);
    return allowance;
}

size_t usable_cores(void)
{
    cpu_set_t allowed;
    size_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return tighter(cores, own_allowance().cores);
}

size_t usable_memory(void)
{
    size_t memory = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    return tighter(memory, own_allowance().memory);
}
