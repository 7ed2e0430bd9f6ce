/* The hash map of handles: linear probing in a rod of slots that is at most half full. */
#include "checksum.h"
#include "counted.h"
#include "vat_collections.h"

enum {
    FIRST_CAPACITY = 8
};

typedef struct {
    uint64_t hash;
    uint64_t size;
    char bytes[];
} key_rod;

typedef struct {
    vat_handle key; /* empty: the slot is unused */
    vat_handle value;
} slot;

typedef struct {
    uint64_t count;
    uint64_t capacity; /* a power of two, or 0 */
    uint64_t seed;     /* from the clock, so that keys cannot be chosen to collide */
    vat_handle slots;
} map_rod;

static const vat_field map_fields[] = {
    {.name = "count", .kind = VAT_FIELD_U64, .offset = offsetof(map_rod, count)},
    {.name = "slots", .kind = VAT_FIELD_HANDLE, .offset = offsetof(map_rod, slots)},
};
static const vat_field slots_fields[] = {
    {"key", VAT_FIELD_HANDLE, offsetof(slot, key), .count = VAT_TO_END, .stride = sizeof(slot)},
    {"value", VAT_FIELD_HANDLE, offsetof(slot, value), .count = VAT_TO_END, .stride = sizeof(slot)},
};
static const vat_field key_fields[] = {
    {"text", VAT_FIELD_TEXT, offsetof(key_rod, bytes), .count = VAT_TO_END},
};
static const vat_plan map_plan = VAT_PLAN("map", map_fields);
static const vat_plan slots_plan = VAT_PLAN("map_slots", slots_fields);
static const vat_plan key_plan = VAT_PLAN("map_key", key_fields);

static slot *slots_of(const map_rod *self)
{
    return self->slots.address;
}

static const key_rod *key_of(const slot *entry)
{
    return entry->key.address;
}

static slot *find(const map_rod *self, const void *key, size_t size)
{
    if (!self->count)
        return NULL;
    uint64_t hash = vat_checksum(key, size, self->seed);
    for (size_t i = hash;; i++) {
        slot *entry = &slots_of(self)[i & (self->capacity - 1)];
        const key_rod *held = key_of(entry);
        if (!held)
            return NULL;
        if (held->hash == hash && held->size == size && (!size || !memcmp(held->bytes, key, size)))
            return entry;
    }
}

/* Moves the entry's references into the first unused slot from its key's home on. */
static void place(slot *slots, size_t capacity, slot *entry)
{
    slot moved = *entry;
    *entry = (slot){0};
    size_t i = key_of(&moved)->hash;
    while (key_of(&slots[i & (capacity - 1)]))
        i++;
    slots[i & (capacity - 1)] = moved;
}

static bool grow(vat_region *region, map_rod *self)
{
    size_t capacity = self->capacity ? 2 * self->capacity : FIRST_CAPACITY;
    vat_handle slots = vat_rod_new(region, &slots_plan, capacity * sizeof(slot));
    if (!slots.address)
        return false;
    for (size_t i = 0; i < self->capacity; i++)
        if (key_of(&slots_of(self)[i]))
            place(slots.address, capacity, &slots_of(self)[i]);
    vat_handle_release(region->heap, &self->slots);
    self->slots = slots;
    self->capacity = capacity;
    return true;
}

vat_handle vat_map_new(vat_region *region)
{
    vat_handle map = vat_rod_new(region, &map_plan, sizeof(map_rod));
    if (map.address)
        ((map_rod *)map.address)->seed = vat_env_now(region->heap->env);
    return map;
}

size_t vat_map_count(vat_handle map)
{
    return ((const map_rod *)map.address)->count;
}

const vat_handle *vat_map_get(vat_handle map, const void *key, size_t key_size)
{
    const slot *entry = find(map.address, key, key_size);
    return entry ? &entry->value : NULL;
}

vat_status vat_map_put(vat_region *region, vat_handle map, const void *key, size_t key_size,
                       vat_handle value)
{
    vat_status status = vat_check_change(region->heap, map, value);
    if (status != VAT_OK)
        return status;
    map_rod *self = map.address;
    slot *existing = find(self, key, key_size);
    if (existing) {
        vat_handle_assign(region->heap, &existing->value, value);
        return VAT_OK;
    }
    if (2 * self->count >= self->capacity && !grow(region, self))
        return VAT_NO_MEMORY;
    slot entry = {.key = vat_rod_new(region, &key_plan, sizeof(key_rod) + key_size)};
    key_rod *copy = entry.key.address;
    if (!copy)
        return VAT_NO_MEMORY;
    copy->hash = vat_checksum(key, key_size, self->seed);
    copy->size = key_size;
    if (key_size)
        memcpy(copy->bytes, key, key_size);
    entry.value = vat_handle_share(region->heap, value);
    place(slots_of(self), self->capacity, &entry);
    self->count++;
    return VAT_OK;
}

vat_status vat_map_remove(vat *heap, vat_handle map, const void *key, size_t key_size)
{
    vat_status status = vat_check_change(heap, map, (vat_handle){0});
    if (status != VAT_OK)
        return status;
    map_rod *self = map.address;
    slot *entry = find(self, key, key_size);
    if (!entry)
        return VAT_ABSENT;
    vat_handle_release(heap, &entry->key);
    vat_handle_release(heap, &entry->value);
    self->count--;
    /* The rest of the cluster is placed again, so that no key lies beyond the hole from its home.
     */
    for (size_t i = (size_t)(entry - slots_of(self)) + 1;; i++) {
        entry = &slots_of(self)[i & (self->capacity - 1)];
        if (!key_of(entry))
            return VAT_OK;
        place(slots_of(self), self->capacity, entry);
    }
}

bool vat_map_next(vat_handle map, size_t *position, vat_map_entry *entry)
{
    const map_rod *self = map.address;
    while (*position < self->capacity) {
        const slot *held = &slots_of(self)[(*position)++];
        if (key_of(held)) {
            *entry = (vat_map_entry){key_of(held)->bytes, key_of(held)->size, held->value};
            return true;
        }
    }
    return false;
}
