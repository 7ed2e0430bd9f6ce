/* Collections of handles. Each is made of counted rods with plans, so it is released, printed and
 * copied like any other graph.
 *
 * A collection takes its own reference to a value that is put in. What is read out is borrowed:
 * valid until the collection changes, and to be shared if it must last. A change that fails leaves
 * the content as it was. */
#ifndef VAT_COLLECTIONS_H
#define VAT_COLLECTIONS_H

#include "vat_handle.h"

#pragma GCC visibility push(default)

/* ---- A vector. Its handle is released like any other. ---- */

vat_handle vat_vector_new(vat_region *region); /* empty on failure */
size_t vat_vector_length(vat_handle vector);
vat_handle vat_vector_get(vat_handle vector, size_t index); /* empty past the end */
vat_status vat_vector_set(vat *heap, vat_handle vector, size_t index, vat_handle value);
vat_status vat_vector_push(vat_region *region, vat_handle vector, vat_handle value);
/* Moves the last value's reference to the caller. */
vat_status vat_vector_pop(vat *heap, vat_handle vector, vat_handle *value);

/* ---- A hash map whose keys are strings of bytes, which it copies. ---- */

vat_handle vat_map_new(vat_region *region); /* empty on failure */
size_t vat_map_count(vat_handle map);
/* NULL if the key is absent. */
const vat_handle *vat_map_get(vat_handle map, const void *key, size_t key_size);
vat_status vat_map_put(vat_region *region, vat_handle map, const void *key, size_t key_size,
                       vat_handle value);
vat_status vat_map_remove(vat *heap, vat_handle map, const void *key, size_t key_size);

typedef struct {
    const char *key;
    size_t key_size;
    vat_handle value;
} vat_map_entry;

/* Steps through the entries in no set order; `*position` starts at 0. False after the last. */
bool vat_map_next(vat_handle map, size_t *position, vat_map_entry *entry);

/* ---- A copy-on-write B-tree, ordered by 64-bit keys.
 *
 * A tree is the handle of its root, and the empty handle is the empty tree. vat_handle_share takes
 * a snapshot in constant time. A change replaces `*tree`, copying the nodes on its path that are
 * shared, read-only or frozen and writing the others in place. ---- */

/* NULL if the key is absent. */
const vat_handle *vat_btree_get(vat_handle tree, uint64_t key);
/* The value of the least key that is not below `*key`, which is set to that key; or NULL. */
const vat_handle *vat_btree_seek(vat_handle tree, uint64_t *key);
vat_status vat_btree_put(vat_region *region, vat_handle *tree, uint64_t key, vat_handle value);
vat_status vat_btree_remove(vat_region *region, vat_handle *tree, uint64_t key);

#pragma GCC visibility pop
#endif
