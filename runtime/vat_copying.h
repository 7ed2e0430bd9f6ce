/* The copying vat: a stop-and-copy collected heap that shares the book of an ordinary vat, so
 * pages that one gives up serve the other. It collects cycles, and has no counts or rod headers. */
#ifndef VAT_COPYING_H
#define VAT_COPYING_H

#include "vat_heap.h"

#pragma GCC visibility push(default)

typedef struct vat_copying vat_copying;

/* `visit` calls vat_copying_keep once on every pointer into the heap that is held outside it. */
typedef struct {
    void *context;
    void (*visit)(void *context, vat_copying *copying);
} vat_roots;

/* NULL on failure. It is used on the thread of `heap`, and deleted before it. */
vat_copying *vat_copying_new(vat *heap, vat_roots roots);
void vat_copying_delete(vat_copying *copying); /* accepts NULL */

/* An object of `size` bytes, aligned to 16; NULL on failure. Its first `pointers` words, which
 * start as NULL, may point at the starts of other objects; the rest is not zeroed.
 * May collect first, which moves objects and leaves valid only the roots. */
void *vat_copying_alloc(vat_copying *copying, size_t size, size_t pointers);

/* Frees what the roots do not reach. False, with nothing moved, if there is no room to copy to. */
bool vat_copying_collect(vat_copying *copying);

/* For `visit` only: keeps the object at `*root` (which may be NULL) and updates `*root`. */
void vat_copying_keep(vat_copying *copying, void **root);

typedef struct {
    size_t bytes; /* of objects, with their headers, live or not yet collected */
    size_t collections;
} vat_copying_statistics;

vat_copying_statistics vat_copying_get_statistics(const vat_copying *copying);

#pragma GCC visibility pop
#endif
