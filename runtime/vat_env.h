/* The env: everything that the runtime takes from the world outside. To make your own, copy one
 * and replace a part. An env outlives all that is made with it, and is called from any thread. */
#ifndef VAT_ENV_H
#define VAT_ENV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

#define VAT_PAGE_SIZE ((size_t)1 << 20)

/* Where book pages come from. Addresses and sizes are multiples of VAT_PAGE_SIZE. */
typedef struct {
    void *context;
    void *(*map)(void *context, size_t bytes); /* NULL on failure; need not be zeroed */
    void (*unmap)(void *context, void *pages, size_t bytes);
    /* Optional: grows a mapping and keeps its content. NULL on failure, which changes nothing. */
    void *(*remap)(void *context, void *pages, size_t old_bytes, size_t new_bytes);
    /* Above 1: single pages are mapped this many at a time, and unmapped one by one. */
    unsigned batch;
    /* The same, for a user that has filled a page already, and so is likely to fill more. */
    unsigned bulk_batch;
} vat_page_source;

/* Memory for the runtime's own records, aligned to 16 bytes. */
typedef struct {
    void *context;
    void *(*allocate)(void *context, size_t bytes);
    void (*release)(void *context, void *block);
} vat_record_source;

typedef struct {
    void *context;
    uint64_t (*now)(void *context);
} vat_clock;

/* Optional: a limit on all regions together. A region takes its share before it uses it. */
typedef struct {
    void *context;
    bool (*take)(void *context, size_t bytes);
    void (*give)(void *context, size_t bytes);
} vat_quota;

/* Optional: asked before every allocation of any kind, which fails if the answer is false. */
typedef struct {
    void *context;
    bool (*admit)(void *context);
} vat_gate;

typedef struct vat_env {
    vat_page_source pages;
    vat_record_source records;
    vat_clock clock;
    vat_quota quota;
    vat_gate gate;
    const struct vat_backend *backend; /* serves vat_region_alloc; NULL: the vat does */
    size_t spare_limit;                /* the most bytes of idle pages that one vat keeps */
} vat_env;

/* mmap, malloc and the monotonic clock. Large spans, and the later pages of a large job, are
 * transparent huge pages where the kernel allows; a small job touches only what it uses. */
const vat_env *vat_env_system(void);

/* The same, with every page in a huge page. */
const vat_env *vat_env_huge_pages(void);

/* Monotonic nanoseconds. */
uint64_t vat_env_now(const vat_env *env);

/* An env like `inner` whose regions, in all its vats together, use at most `bytes`. */
typedef struct vat_capped_env vat_capped_env;
vat_capped_env *vat_capped_env_new(const vat_env *inner, size_t bytes);
void vat_capped_env_delete(vat_capped_env *capped);
const vat_env *vat_capped_env_get(const vat_capped_env *capped);
size_t vat_capped_env_used(const vat_capped_env *capped);

/* An env like `inner` that fails a chosen allocation (of a rod, a page or a record), for tests. */
typedef struct vat_failing_env vat_failing_env;
vat_failing_env *vat_failing_env_new(const vat_env *inner);
void vat_failing_env_delete(vat_failing_env *failing);
const vat_env *vat_failing_env_get(const vat_failing_env *failing);
/* Counts from 0 again, and will fail allocations `first` to `last`, both included. */
void vat_failing_env_arm(vat_failing_env *failing, size_t first, size_t last);
/* The allocations asked for since it was armed; one has failed if this exceeds `first`. */
size_t vat_failing_env_asked(const vat_failing_env *failing);
/* The pages and records handed out and not yet given back. */
size_t vat_failing_env_outstanding(const vat_failing_env *failing);

#pragma GCC visibility pop
#endif
