/* A hash table from addresses to words, with linear probing. */
#ifndef VAT_ADDRESS_MAP_H
#define VAT_ADDRESS_MAP_H

#include "vat_env.h"

typedef struct {
    uintptr_t key; /* 0: unused, and then the value is 0 too */
    uintptr_t value;
} vat_address_entry;

/* All zero is empty. At most half the entries are used. */
typedef struct {
    vat_address_entry *entries;
    size_t capacity; /* a power of two, or 0 */
    size_t count;
} vat_address_map;

/* Fibonacci hashing (Knuth): the index for `key` among `capacity`, a power of two above 1. */
static inline size_t vat_address_hash(uintptr_t key, size_t capacity)
{
    return (key * UINT64_C(0x9e3779b97f4a7c15)) >> (64 - __builtin_ctzll(capacity));
}

/* The key's entry, or the unused one where it would go. The map must have entries. */
static inline vat_address_entry *vat_address_map_probe(const vat_address_map *map, uintptr_t key)
{
    size_t index = vat_address_hash(key, map->capacity);
    while (map->entries[index].key && map->entries[index].key != key)
        index = (index + 1) & (map->capacity - 1);
    return &map->entries[index];
}

/* 0 if the key is absent. */
static inline uintptr_t vat_address_map_get(const vat_address_map *map, uintptr_t key)
{
    return map->count ? vat_address_map_probe(map, key)->value : 0;
}

/* Makes room for `extra` new keys; false on failure. */
bool vat_address_map_reserve(const vat_env *env, vat_address_map *map, size_t extra);

/* Room for a new key must have been reserved. */
void vat_address_map_put(vat_address_map *map, uintptr_t key, uintptr_t value);

/* The key must be present. */
void vat_address_map_remove(vat_address_map *map, uintptr_t key);

/* Frees the table and leaves the map empty. */
void vat_address_map_clear(const vat_env *env, vat_address_map *map);

#endif
