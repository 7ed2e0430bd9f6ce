/* jemalloc as two back ends and a page source, through its sized interface, which is its fastest.
 */
#include "service/allocators/rivals.h"

#include <jemalloc/jemalloc.h>
#include <stdio.h>

/* ---- A malloc and a free for each rod. ---- */

static void *allocate(void *job, size_t size)
{
    (void)job;
    return mallocx(size, 0);
}

static void *resize(void *job, void *block, size_t old_size, size_t new_size)
{
    (void)job, (void)old_size;
    return rallocx(block, new_size, 0);
}

static void release(void *job, void *block, size_t size)
{
    (void)job;
    sdallocx(block, size, 0);
}

static void command_arena(unsigned index, const char *verb)
{
    char name[64];
    snprintf(name, sizeof name, "arena.%u.%s", index, verb);
    mallctl(name, NULL, NULL, NULL, 0);
}

static void trim(void *worker)
{
    (void)worker;
    unsigned index;
    size_t size = sizeof index;
    mallctl("thread.tcache.flush", NULL, NULL, NULL, 0);
    if (mallctl("thread.arena", &index, &size, NULL, 0) == 0)
        command_arena(index, "purge");
}

const vat_backend jemalloc_backend = {
    .version = VAT_BACKEND_VERSION,
    .name = "jemalloc",
    .closes_anywhere = true,
    .trim = trim,
    .allocate = allocate,
    .release = release,
    .resize = resize,
};

/* ---- An arena for each job, with a cache of its own. Arenas are reset and used again, since
 * making one is slow and resetting keeps its pages warm. Flushing a cache costs a system call and
 * some page faults, so a job goes without until it has shown that it is large. ---- */

enum {
    UNCACHED_BLOCKS = 1024,
    FLUSH_NAME_PARTS = 2, /* tcache.flush */
    RESET_NAME_PARTS = 3, /* arena.N.reset */
};

struct arena_pool {
    struct job_arena *idle;
    size_t flush_name[FLUSH_NAME_PARTS];
    size_t reset_name[RESET_NAME_PARTS];
};

struct job_arena {
    struct arena_pool *pool;
    struct job_arena *next_idle;
    unsigned index;
    unsigned cache;
    int flags;
    size_t blocks; /* allocated by this job */
};

static void *open_pool(void *context)
{
    (void)context;
    struct arena_pool pool = {0};
    size_t flush_parts = FLUSH_NAME_PARTS;
    size_t reset_parts = RESET_NAME_PARTS;
    if (mallctlnametomib("tcache.flush", pool.flush_name, &flush_parts) != 0 ||
        mallctlnametomib("arena.0.reset", pool.reset_name, &reset_parts) != 0)
        return NULL;
    struct arena_pool *copy = mallocx(sizeof pool, 0);
    if (copy)
        *copy = pool;
    return copy;
}

static void close_pool(void *worker)
{
    struct arena_pool *pool = worker;
    while (pool->idle) {
        struct job_arena *arena = pool->idle;
        pool->idle = arena->next_idle;
        mallctl("tcache.destroy", NULL, NULL, &arena->cache, sizeof arena->cache);
        command_arena(arena->index, "destroy");
        dallocx(arena, 0);
    }
    dallocx(pool, 0);
}

static void trim_pool(void *worker)
{
    const struct arena_pool *pool = worker;
    for (const struct job_arena *arena = pool->idle; arena; arena = arena->next_idle)
        command_arena(arena->index, "purge");
}

static struct job_arena *new_arena(struct arena_pool *pool)
{
    struct job_arena *arena = mallocx(sizeof *arena, 0);
    if (!arena)
        return NULL;
    size_t size = sizeof(unsigned);
    if (mallctl("arenas.create", &arena->index, &size, NULL, 0) == 0) {
        if (mallctl("tcache.create", &arena->cache, &size, NULL, 0) == 0) {
            arena->pool = pool;
            return arena;
        }
        command_arena(arena->index, "destroy");
    }
    dallocx(arena, 0);
    return NULL;
}

static void *open_arena(void *worker)
{
    struct arena_pool *pool = worker;
    struct job_arena *arena = pool->idle;
    if (arena)
        pool->idle = arena->next_idle;
    else
        arena = new_arena(pool);
    if (!arena)
        return NULL;
    arena->flags = MALLOCX_ARENA(arena->index) | MALLOCX_TCACHE_NONE;
    arena->blocks = 0;
    return arena;
}

static void close_arena(void *job)
{
    struct job_arena *arena = job;
    struct arena_pool *pool = arena->pool;
    if (arena->blocks >= UNCACHED_BLOCKS)
        mallctlbymib(pool->flush_name, FLUSH_NAME_PARTS, NULL, NULL, &arena->cache,
                     sizeof arena->cache);
    pool->reset_name[1] = arena->index;
    mallctlbymib(pool->reset_name, RESET_NAME_PARTS, NULL, NULL, NULL, 0);
    arena->next_idle = pool->idle;
    pool->idle = arena;
}

static void *allocate_in_arena(void *job, size_t size)
{
    struct job_arena *arena = job;
    if (++arena->blocks == UNCACHED_BLOCKS)
        arena->flags = MALLOCX_ARENA(arena->index) | MALLOCX_TCACHE(arena->cache);
    return mallocx(size, arena->flags);
}

static void *resize_in_arena(void *job, void *block, size_t old_size, size_t new_size)
{
    (void)old_size;
    return rallocx(block, new_size, ((struct job_arena *)job)->flags);
}

static void release_in_arena(void *job, void *block, size_t size)
{
    sdallocx(block, size, ((struct job_arena *)job)->flags);
}

const vat_backend jemalloc_arena_backend = {
    .version = VAT_BACKEND_VERSION,
    .name = "jemalloc-arena",
    .closes_anywhere = true,
    .frees_whole_jobs = true,
    .open_worker = open_pool,
    .close_worker = close_pool,
    .open_job = open_arena,
    .close_job = close_arena,
    .trim = trim_pool,
    .allocate = allocate_in_arena,
    .release = release_in_arena,
    .resize = resize_in_arena,
};

/* ---- Pages for the vat. ---- */

static void *map_pages(void *context, size_t bytes)
{
    (void)context;
    return mallocx(bytes, MALLOCX_ALIGN(VAT_PAGE_SIZE));
}

static void *remap_pages(void *context, void *pages, size_t old_bytes, size_t new_bytes)
{
    (void)context, (void)old_bytes;
    return rallocx(pages, new_bytes, MALLOCX_ALIGN(VAT_PAGE_SIZE));
}

static void unmap_pages(void *context, void *pages, size_t bytes)
{
    (void)context;
    sdallocx(pages, bytes, MALLOCX_ALIGN(VAT_PAGE_SIZE));
}

const vat_page_source jemalloc_pages = {
    .map = map_pages,
    .unmap = unmap_pages,
    .remap = remap_pages,
};
