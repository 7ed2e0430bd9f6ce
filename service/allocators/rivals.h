/* Other allocators, as back ends and as page sources. */
#ifndef SERVICE_ALLOCATORS_RIVALS_H
#define SERVICE_ALLOCATORS_RIVALS_H

#include "runtime/vat.h"

/* A malloc and a free for each rod. */
extern const vat_backend glibc_backend;
extern const vat_backend jemalloc_backend;
extern const vat_backend mimalloc_backend;

/* These free a job in one step. */
extern const vat_backend jemalloc_arena_backend;
extern const vat_backend mimalloc_heap_backend;

extern const vat_page_source jemalloc_pages;
extern const vat_page_source mimalloc_pages;

/* The path of the library or program whose malloc this process calls; "" if it is unknown. */
const char *malloc_provider(void);

#endif
