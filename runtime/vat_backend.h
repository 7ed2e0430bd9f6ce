/* The interface through which another allocator serves vat_region_alloc in place of the vat.
 * This header stands alone: a plug-in needs nothing else, and links with nothing. */
#ifndef VAT_BACKEND_H
#define VAT_BACKEND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

#define VAT_BACKEND_VERSION 1

/* State has three levels: `context` is shared by all threads, a worker's belongs to one vat, and a
 * job's to one region. A worker may have several jobs open, and is used by one thread at a time.
 * Where an opener is NULL, the state of the level above is passed on.
 *
 * Sizes are multiples of 16 and never 0. Blocks must be aligned to 16 bytes. */
typedef struct vat_backend {
    uint32_t version; /* VAT_BACKEND_VERSION */
    const char *name;
    void *context;

    /* True: close_job frees every block of the job. False: the runtime keeps a list of the
     * blocks, and calls `release` on each before close_job. */
    bool frees_whole_jobs;
    /* True: a job may be closed by another thread than the one that opened and used it. */
    bool closes_anywhere;

    /* Optional. The openers return NULL on failure. */
    void *(*open_worker)(void *context);
    void (*close_worker)(void *worker);
    void *(*open_job)(void *worker);
    void (*close_job)(void *job);
    void (*trim)(void *worker); /* the worker is idle: give memory back to the system */

    /* Required; returns NULL on failure. */
    void *(*allocate)(void *job, size_t size);
    /* Required unless frees_whole_jobs. */
    void (*release)(void *job, void *block, size_t size);
    /* Optional; as realloc. Without it, a block is resized by allocating, copying and releasing. */
    void *(*resize)(void *job, void *block, size_t old_size, size_t new_size);
} vat_backend;

/* The one symbol that a plug-in defines. */
extern const vat_backend vat_plugin;

#pragma GCC visibility pop
#endif
