/* The envs of a Linux process: mmap for pages, malloc for records, the monotonic clock. */
#include "vat_env.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#define HUGE_PAGE_SIZE ((size_t)2 << 20)
#define PAGES_PER_HUGE_PAGE (HUGE_PAGE_SIZE / VAT_PAGE_SIZE)
#define SPARE_LIMIT ((size_t)2 << 30)

static char *map_anywhere(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

/* The kernel lays mappings side by side, so after one aligned mapping the next usually is too. */
static void *map_aligned(size_t bytes, size_t alignment)
{
    char *memory = map_anywhere(bytes);
    if ((uintptr_t)memory % alignment == 0)
        return memory;
    munmap(memory, bytes);
    memory = map_anywhere(bytes + alignment);
    if (!memory)
        return NULL;
    size_t before = alignment - (uintptr_t)memory % alignment;
    munmap(memory, before);
    if (before < alignment)
        munmap(memory + before + bytes, alignment - before);
    return memory + before;
}

/* ThreadSanitizer does not see mremap, and would take reused addresses for races. */
#ifdef __SANITIZE_THREAD__
#define remap_pages NULL
#else
/* Moves page-table entries, not bytes. */
static void *remap_pages(void *context, void *pages, size_t old_bytes, size_t new_bytes)
{
    (void)context;
    madvise(pages, old_bytes, MADV_HUGEPAGE); /* which holds for what is added too */
    if (mremap(pages, old_bytes, new_bytes, 0) != MAP_FAILED)
        return pages;
    void *target = map_aligned(new_bytes, HUGE_PAGE_SIZE);
    if (!target)
        return NULL;
    if (mremap(pages, old_bytes, new_bytes, MREMAP_MAYMOVE | MREMAP_FIXED, target) != MAP_FAILED)
        return target;
    munmap(target, new_bytes);
    return NULL;
}
#endif

static void *map_huge_pages(void *context, size_t bytes)
{
    (void)context;
    void *pages = map_aligned(bytes, HUGE_PAGE_SIZE);
    if (pages)
        madvise(pages, bytes, MADV_HUGEPAGE);
    return pages;
}

static void *map_pages(void *context, size_t bytes)
{
    return bytes < HUGE_PAGE_SIZE ? map_aligned(bytes, VAT_PAGE_SIZE)
                                  : map_huge_pages(context, bytes);
}

static void unmap_pages(void *context, void *pages, size_t bytes)
{
    (void)context;
    munmap(pages, bytes);
}

static void *allocate_record(void *context, size_t bytes)
{
    (void)context;
    return malloc(bytes);
}

static void release_record(void *context, void *block)
{
    (void)context;
    free(block);
}

static uint64_t monotonic_now(void *context)
{
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

const vat_env *vat_env_system(void)
{
    static const vat_env env = {
        .pages = {.map = map_pages,
                  .unmap = unmap_pages,
                  .remap = remap_pages,
                  .bulk_batch = PAGES_PER_HUGE_PAGE},
        .records = {.allocate = allocate_record, .release = release_record},
        .clock = {.now = monotonic_now},
        .spare_limit = SPARE_LIMIT,
    };
    return &env;
}

const vat_env *vat_env_huge_pages(void)
{
    static const vat_env env = {
        .pages = {.map = map_huge_pages,
                  .unmap = unmap_pages,
                  .remap = remap_pages,
                  .batch = PAGES_PER_HUGE_PAGE},
        .records = {.allocate = allocate_record, .release = release_record},
        .clock = {.now = monotonic_now},
        .spare_limit = SPARE_LIMIT,
    };
    return &env;
}

uint64_t vat_env_now(const vat_env *env)
{
    return env->clock.now(env->clock.context);
}
