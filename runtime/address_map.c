/* Changes to an address map. */
#include "address_map.h"

#include "records.h"

#include <assert.h>

bool vat_address_map_reserve(const vat_env *env, vat_address_map *map, size_t extra)
{
    size_t needed = 2 * (map->count + extra);
    if (needed <= map->capacity)
        return true;
    vat_address_map grown = {.capacity = 64};
    while (grown.capacity < needed)
        grown.capacity *= 2;
    grown.entries = vat_record_zeroed(env, grown.capacity, sizeof *grown.entries);
    if (!grown.entries)
        return false;
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key)
            vat_address_map_put(&grown, map->entries[i].key, map->entries[i].value);
    vat_record_free(env, map->entries);
    *map = grown;
    return true;
}

void vat_address_map_put(vat_address_map *map, uintptr_t key, uintptr_t value)
{
    vat_address_entry *entry = vat_address_map_probe(map, key);
    map->count += !entry->key;
    assert(key && 2 * map->count <= map->capacity);
    *entry = (vat_address_entry){key, value};
}

/* Later entries of the cluster move back into the hole, so there are no tombstones. */
void vat_address_map_remove(vat_address_map *map, uintptr_t key)
{
    size_t mask = map->capacity - 1;
    size_t hole = (size_t)(vat_address_map_probe(map, key) - map->entries);
    assert(map->entries[hole].key == key);
    for (size_t i = (hole + 1) & mask; map->entries[i].key; i = (i + 1) & mask) {
        size_t home = vat_address_hash(map->entries[i].key, map->capacity);
        if (((i - home) & mask) >= ((i - hole) & mask)) {
            map->entries[hole] = map->entries[i];
            hole = i;
        }
    }
    map->entries[hole] = (vat_address_entry){0};
    map->count--;
}

void vat_address_map_clear(const vat_env *env, vat_address_map *map)
{
    vat_record_free(env, map->entries);
    *map = (vat_address_map){0};
}
