/* What the files that deal in counted rods share. */
#ifndef VAT_COUNTED_H
#define VAT_COUNTED_H

#include "heap.h"

/* The rod that a handle refers to; no rod if the handle is empty or stale. */
static inline vat_rod vat_handle_rod(const vat *heap, vat_handle handle)
{
    vat_rod rod = handle.address ? vat_find_rod(heap, handle.address) : (vat_rod){0};
    if (rod.start && rod.header->generation == handle.generation && rod.header->plan == handle.plan)
        return rod;
    return (vat_rod){0};
}

/* Counts one more reference to `rod` and returns its handle, which points at `address`. */
vat_handle vat_rod_refer(vat *heap, vat_rod rod, void *address);

/* Frees a rod that has lost its last handle or, if it has a plan, leaves it to the releaser. */
void vat_rod_retire(vat_rod rod);

/* Whether a collection may be changed through `collection` to hold `value`. */
static inline vat_status vat_check_change(const vat *heap, vat_handle collection, vat_handle value)
{
    if (value.address && !vat_handle_is_live(heap, value))
        return VAT_STALE;
    if (vat_handle_writable(heap, collection))
        return VAT_OK;
    return vat_handle_is_live(heap, collection) ? VAT_READ_ONLY : VAT_STALE;
}

/* Makes `*slot` a reference to `value`, which may be what it holds already. */
static inline void vat_handle_assign(vat *heap, vat_handle *slot, vat_handle value)
{
    vat_handle old = *slot;
    *slot = vat_handle_share(heap, value);
    vat_handle_release(heap, &old);
}

#endif
