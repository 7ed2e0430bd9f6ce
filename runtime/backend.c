/* Regions served by another allocator. The runtime adds only what a job needs of any allocator:
 * a sum for the budget and, unless the back end frees whole jobs, a log of what is to be freed.
 * Blocks carry no header, and the log is only appended to while a job allocates. */
#include "heap.h"
#include "vat_backend.h"

enum {
    LEAST_FREES_PER_SWEEP = 256,
    SIZE_SHIFT = 48, /* addresses fit below this bit */
    LONG_SIZE = 0xffff,
};

/* A log entry is a word: an address, and above it the size in units of 16 bytes. A size too long
 * for that is marked LONG_SIZE and stands in the next word. */
typedef struct {
    void *block;
    size_t size;
} logged_block;

static size_t rounded(size_t size)
{
    return size ? (size + VAT_ROD_MIN - 1) & ~(VAT_ROD_MIN - 1) : VAT_ROD_MIN;
}

/* ---- The log. ---- */

static inline bool reserve_entry(vat_region *region)
{
    vat_record_array *words = &region->log.blocks;
    return words->capacity - words->count >= 2 ||
           vat_record_array_reserve(region->heap->env, words, 2, sizeof(uint64_t));
}

static inline void write_entry(vat_block_log *log, void *block, size_t size)
{
    uint64_t *words = log->blocks.items;
    uint64_t units = size / VAT_ROD_MIN < LONG_SIZE ? size / VAT_ROD_MIN : LONG_SIZE;
    assert((uintptr_t)block >> SIZE_SHIFT == 0 && (uintptr_t)block % VAT_ROD_MIN == 0);
    words[log->blocks.count++] = (uintptr_t)block | units << SIZE_SHIFT;
    if (units == LONG_SIZE)
        words[log->blocks.count++] = size;
}

static inline logged_block read_entry(const vat_block_log *log, size_t *position)
{
    const uint64_t *words = log->blocks.items;
    uint64_t word = words[(*position)++];
    uint64_t units = word >> SIZE_SHIFT;
    return (logged_block){
        .block = (void *)(uintptr_t)(word - (units << SIZE_SHIFT)),
        .size = units == LONG_SIZE ? words[(*position)++] : units * VAT_ROD_MIN,
    };
}

/* Whether the oldest entry left for `block` has been freed already; if so, forgets that. */
static inline bool cancel_entry(vat_block_log *log, void *block)
{
    uintptr_t times = vat_address_map_get(&log->freed, (uintptr_t)block);
    if (times == 0)
        return false;
    if (times == 1)
        vat_address_map_remove(&log->freed, (uintptr_t)block);
    else
        vat_address_map_put(&log->freed, (uintptr_t)block, times - 1);
    log->freed_count--;
    return true;
}

/* Room in `freed` must have been reserved. Sweeps the log once half of it is dead. */
static void note_freed(vat_block_log *log, uintptr_t block)
{
    vat_address_map_put(&log->freed, block, vat_address_map_get(&log->freed, block) + 1);
    if (++log->freed_count < LEAST_FREES_PER_SWEEP || 2 * log->freed_count < log->blocks.count)
        return;
    size_t end = log->blocks.count;
    log->blocks.count = 0;
    for (size_t position = 0; position < end;) {
        logged_block entry = read_entry(log, &position);
        if (!cancel_entry(log, entry.block))
            write_entry(log, entry.block, entry.size);
    }
}

void vat_block_log_clear(const vat_env *env, vat_block_log *log)
{
    vat_record_free(env, log->blocks.items);
    vat_address_map_clear(env, &log->freed);
    *log = (vat_block_log){0};
}

/* ---- Jobs. ---- */

bool vat_backend_open_job(vat_region *region)
{
    const vat_backend *backend = region->backend;
    region->job =
        backend->open_job ? backend->open_job(region->heap->worker) : region->heap->worker;
    return region->job || !backend->open_job;
}

void vat_backend_close_job(vat_region *region)
{
    const vat_backend *backend = region->backend;
    vat_block_log *log = &region->log;
    for (size_t position = 0; position < log->blocks.count;) {
        logged_block entry = read_entry(log, &position);
        if (!cancel_entry(log, entry.block))
            backend->release(region->job, entry.block, entry.size);
    }
    assert(log->freed_count == 0);
    log->blocks.count = 0;
    if (backend->close_job)
        backend->close_job(region->job);
}

void *vat_backend_alloc(vat_region *region, size_t size)
{
    const vat_backend *backend = region->backend;
    if (!vat_region_admits(region, size))
        return NULL;
    size = rounded(size);
    if (!vat_region_charge(region, size))
        return NULL;
    bool logs = !backend->frees_whole_jobs;
    void *block = logs && !reserve_entry(region) ? NULL : backend->allocate(region->job, size);
    if (!block)
        return vat_region_refused(region, size);
    if (logs)
        write_entry(&region->log, block, size);
    region->rods++;
    return block;
}

void vat_backend_free(vat_region *region, void *block, size_t size)
{
    const vat_backend *backend = region->backend;
    if (!backend->release)
        return;
    if (!backend->frees_whole_jobs) {
        if (!vat_address_map_reserve(region->heap->env, &region->log.freed, 1))
            return; /* the block stays in the log, and is freed with the job */
        note_freed(&region->log, (uintptr_t)block);
    }
    backend->release(region->job, block, rounded(size));
    vat_region_refund(region, rounded(size));
}

static void *resize_in_backend(vat_region *region, void *block, size_t old_size, size_t new_size)
{
    size_t growth = new_size > old_size ? new_size - old_size : 0;
    if (!vat_region_charge(region, growth))
        return NULL;
    bool logs = !region->backend->frees_whole_jobs;
    if (logs && !(reserve_entry(region) &&
                  vat_address_map_reserve(region->heap->env, &region->log.freed, 1)))
        return vat_region_refused(region, growth);
    void *resized = region->backend->resize(region->job, block, old_size, new_size);
    if (!resized)
        return vat_region_refused(region, growth);
    if (logs) {
        note_freed(&region->log, (uintptr_t)block);
        write_entry(&region->log, resized, new_size);
    }
    vat_region_refund(region, old_size + growth - new_size);
    return resized;
}

void *vat_backend_resize(vat_region *region, void *block, size_t old_size, size_t new_size)
{
    if (!vat_region_admits(region, new_size))
        return NULL;
    if (rounded(old_size) == rounded(new_size))
        return block;
    if (region->backend->resize)
        return resize_in_backend(region, block, rounded(old_size), rounded(new_size));
    void *moved = vat_backend_alloc(region, new_size);
    if (moved) {
        memcpy(moved, block, old_size < new_size ? old_size : new_size);
        vat_backend_free(region, block, old_size);
    }
    return moved;
}
