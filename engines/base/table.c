/* Open addressing with linear probes. */
#include "engines/base/table.h"

#include <xxhash.h>

#include "engines/base/text.h"

static uint32_t hash_of(vatparse_text key)
{
    return (uint32_t)XXH3_64bits(key.bytes, key.length);
}

/* The key's slot, or the free one where it belongs. */
static struct table_slot *probe(const struct table *table, vatparse_text key, uint32_t hash)
{
    for (uint32_t i = hash;; i++) {
        struct table_slot *slot = &table->slots[i & (table->capacity - 1)];
        if (!slot->key.bytes || (slot->hash == hash && text_equal(slot->key, key)))
            return slot;
    }
}

/* Charges the job for a probe by its length, so that keys made to collide meet the deadline. */
static struct table_slot *paid_probe(struct job *job, const struct table *table, vatparse_text key,
                                     uint32_t hash)
{
    struct table_slot *slot = probe(table, key, hash);
    uint32_t passed = ((uint32_t)(slot - table->slots) - hash) & (table->capacity - 1);
    job_tick(job, 2 + passed + key.length / 64);
    return slot;
}

static void grow(struct job *job, struct table *table)
{
    if (table->capacity > UINT32_MAX / 2)
        job_fail_memory(job);
    struct table old = *table;
    table->capacity = old.capacity ? old.capacity * 2 : 16;
    table->slots = JOB_ARRAY(job, struct table_slot, table->capacity);
    for (uint32_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key.bytes)
            *paid_probe(job, table, old.slots[i].key, old.slots[i].hash) = old.slots[i];
    job_free(job, old.slots, old.capacity * sizeof *old.slots);
}

uint32_t table_find(const struct table *table, vatparse_text key)
{
    if (table->count == 0)
        return TABLE_ABSENT;
    const struct table_slot *slot = probe(table, key, hash_of(key));
    return slot->key.bytes ? slot->value : TABLE_ABSENT;
}

struct table_slot table_enter(struct job *job, struct table *table, vatparse_text key,
                              uint32_t value)
{
    if (table->count >= table->capacity / 2)
        grow(job, table);
    uint32_t hash = hash_of(key);
    struct table_slot *slot = paid_probe(job, table, key, hash);
    if (!slot->key.bytes) {
        char *copy = job_alloc(job, key.length);
        job_copy(job, copy, key.bytes, key.length);
        *slot = (struct table_slot){{copy, key.length}, hash, value};
        table->count++;
    }
    return *slot;
}

uint32_t table_intern(struct job *job, struct table *table, vatparse_text key, uint32_t value)
{
    return table_enter(job, table, key, value).value;
}

void table_free(struct job *job, struct table *table)
{
    for (uint32_t i = 0; i < table->capacity; i++)
        job_free(job, (void *)table->slots[i].key.bytes, table->slots[i].key.length);
    job_tick(job, table->capacity);
    job_free(job, table->slots, table->capacity * sizeof *table->slots);
    *table = (struct table){0};
}

struct table table_freeze(struct arena *arena, const struct table *table)
{
    struct table frozen = *table;
    frozen.slots = arena_copy(arena, table->slots, table->capacity * sizeof *table->slots);
    for (uint32_t i = 0; i < frozen.capacity; i++)
        if (frozen.slots[i].key.bytes)
            frozen.slots[i].key = arena_text(arena, frozen.slots[i].key);
    return frozen;
}
