/* mimalloc as two back ends and a page source. */
#include "service/allocators/rivals.h"

#include <mimalloc.h>

/* ---- A malloc and a free for each rod. ---- */

static void *allocate(void *job, size_t size)
{
    (void)job;
    return mi_malloc(size);
}

static void *resize(void *job, void *block, size_t old_size, size_t new_size)
{
    (void)job, (void)old_size;
    return mi_realloc(block, new_size);
}

static void release(void *job, void *block, size_t size)
{
    (void)job, (void)size;
    mi_free(block);
}

static void trim(void *worker)
{
    (void)worker;
    mi_collect(true);
}

const vat_backend mimalloc_backend = {
    .version = VAT_BACKEND_VERSION,
    .name = "mimalloc",
    .closes_anywhere = true,
    .trim = trim,
    .allocate = allocate,
    .release = release,
    .resize = resize,
};

/* ---- A heap for each job. ---- */

static void *open_heap(void *worker)
{
    (void)worker;
    return mi_heap_new();
}

static void close_heap(void *job)
{
    mi_heap_destroy(job);
}

static void *allocate_in_heap(void *job, size_t size)
{
    return mi_heap_malloc(job, size);
}

static void *resize_in_heap(void *job, void *block, size_t old_size, size_t new_size)
{
    (void)old_size;
    return mi_heap_realloc(job, block, new_size);
}

const vat_backend mimalloc_heap_backend = {
    .version = VAT_BACKEND_VERSION,
    .name = "mimalloc-heap",
    .frees_whole_jobs = true,
    .open_job = open_heap,
    .close_job = close_heap,
    .trim = trim,
    .allocate = allocate_in_heap,
    .release = release,
    .resize = resize_in_heap,
};

/* ---- Pages for the vat. ---- */

static void *map_pages(void *context, size_t bytes)
{
    (void)context;
    return mi_malloc_aligned(bytes, VAT_PAGE_SIZE);
}

const vat_page_source mimalloc_pages = {
    .map = map_pages,
    .unmap = release,
};
