/* Whole graphs of rods, walked by their plans: printing, and copying to another vat. Both take
 * graphs of any depth, with sharing and cycles. */
#ifndef VAT_GRAPH_H
#define VAT_GRAPH_H

#include "vat_handle.h"

#pragma GCC visibility push(default)

/* Takes output a piece at a time. */
typedef struct {
    void *context;
    void (*write)(void *context, const void *bytes, size_t size);
} vat_sink;

/* Prints the graph under `root`, a field a line. Rods are numbered as they are met. One that has
 * been printed, or is reached by a brief field, is only cited: `<plan #2>`. Empty handles in
 * arrays are left out. VAT_OK or VAT_NO_MEMORY. */
vat_status vat_print(const vat *heap, vat_handle root, vat_sink sink);

/* A graph in transit. It belongs to no vat, so a pointer to it may go through a queue. */
typedef struct vat_parcel vat_parcel;

/* Copies all that `root` reaches into a new parcel, which the env must outlive. Only handles are
 * followed: plain pointers are copied as bytes. VAT_OK, VAT_NO_MEMORY or VAT_STALE. */
vat_status vat_parcel_pack(const vat *heap, vat_handle root, vat_parcel **parcel);

/* Builds the graph in `region`, with the same sharing, interior addresses, rights and frozen
 * rods. On failure (VAT_NO_MEMORY) `*root` is empty and nothing is left behind. */
vat_status vat_parcel_unpack(const vat_parcel *parcel, vat_region *region, vat_handle *root);

/* From any thread. Accepts NULL. */
void vat_parcel_delete(vat_parcel *parcel);

#pragma GCC visibility pop
#endif
