/* The inside of a vat and of its regions. */
#ifndef VAT_HEAP_INTERNAL_H
#define VAT_HEAP_INTERNAL_H

#include "book.h"
#include "records.h"
#include "vat_handle.h"

/* Gives 16-bit numbers to addresses: a number is the address's slot. Slot 0 stands for NULL. */
enum {
    VAT_REGISTRY_SLOTS = 1024
};
typedef struct {
    const void *slots[VAT_REGISTRY_SLOTS];
    size_t count;
} vat_registry;

/* The number of `address`, which is entered if it is new; 0 if the registry is half full. */
uint16_t vat_registry_number(vat_registry *registry, const void *address);

struct vat {
    const vat_env *env;
    vat_book book;
    vat_region *open_regions;
    vat_region *idle_regions; /* records to reuse, with their runs and lists empty */
    void *worker;             /* the back end's state */
    bool one_by_one;          /* every allocation takes the slow path, to be gated or unpoisoned */
    uint16_t generation;      /* the last one given out */
    uint16_t context;
    unsigned releases; /* of regions, to pace the reading of the clock */
    uint64_t released_rods;
    uint64_t faults;
    vat_registry plans;
    vat_registry contexts;
};

/* A place among the handles of a rod. */
typedef struct {
    vat_rod rod;
    const vat_plan *plan;
    size_t field;
    size_t element;
} vat_handle_cursor;

/* The blocks that a region has from a back end that frees them one at a time. The live ones are
 * those in `blocks`, less each address as many times as `freed` says. */
typedef struct {
    vat_record_array blocks;
    vat_address_map freed;
    size_t freed_count;
} vat_block_log;

/* charged <= allowed <= budget, and `allowed` is what has been taken from the env's quota. */
struct vat_region {
    vat_region_front front;
    vat *heap;
    const struct vat_backend *backend;
    void *job; /* the back end's state */
    size_t budget;
    size_t allowed;
    size_t charged;
    size_t peak; /* of `charged`, as of its last fall */
    size_t rods; /* handed out, or waiting in runs */
    bool over_budget;
    uint16_t bumped_classes;  /* a bit for each class whose run or free list may be set */
    uint16_t counted_classes; /* and for each whose `roomy` list may be */
    vat_region *next;
    vat_region *previous;
    vat_page *pages;                   /* all but those in `roomy` */
    vat_page *roomy[VAT_SIZE_CLASSES]; /* counted pages that can give a rod */
    void *free_rods[VAT_SIZE_CLASSES]; /* of vat_region_free, linked through their headers */
    size_t counted_rods;
    void *dying;                 /* rods that wait for the releaser */
    vat_handle_cursor releasing; /* the one it is working on, if `plan` is set */
    size_t *references;          /* in audit mode: those held, by context */
    vat_block_log log;
};

/* ---- The budget. ---- */

bool vat_region_raise_allowance(vat_region *region, size_t bytes);

static inline bool vat_region_charge(vat_region *region, size_t bytes)
{
    if (bytes > region->allowed - region->charged && !vat_region_raise_allowance(region, bytes))
        return false;
    region->charged += bytes;
    return true;
}

static inline void vat_region_refund(vat_region *region, size_t bytes)
{
    if (region->peak < region->charged)
        region->peak = region->charged;
    region->charged -= bytes;
}

/* Takes back a charge for memory that the env then refused. Returns NULL. */
static inline void *vat_region_refused(vat_region *region, size_t charged_bytes)
{
    region->charged -= charged_bytes;
    region->over_budget = false;
    return NULL;
}

/* Whether a request may be tried at all; if not, notes why. */
static inline bool vat_region_admits(vat_region *region, size_t size)
{
    if (size <= VAT_SIZE_LIMIT && vat_env_admits(region->heap->env))
        return true;
    region->over_budget = size > region->budget;
    return false;
}

/* ---- Spans, for both kinds of rod (region.c). The caller writes the rod's header. ---- */

void *vat_region_take_span(vat_region *region, size_t size);
void vat_region_put_span(vat_region *region, vat_page *span);

/* ---- Allocation from a back end (backend.c). ---- */

bool vat_backend_open_job(vat_region *region);
void vat_backend_close_job(vat_region *region);
void *vat_backend_alloc(vat_region *region, size_t size);
void *vat_backend_resize(vat_region *region, void *block, size_t old_size, size_t new_size);
void vat_backend_free(vat_region *region, void *block, size_t size);

/* Frees the records that a region keeps from job to job. */
void vat_block_log_clear(const vat_env *env, vat_block_log *log);

#endif
