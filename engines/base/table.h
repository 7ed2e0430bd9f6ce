/* A hash table from byte strings to numbers, in a job's region. All zeros is an empty table. */
#ifndef ENGINES_BASE_TABLE_H
#define ENGINES_BASE_TABLE_H

#include "engines/base/arena.h"

#define TABLE_ABSENT UINT32_MAX

struct table_slot {
    vatparse_text key; /* no bytes in a free slot */
    uint32_t hash, value;
};

struct table {
    struct table_slot *slots;
    uint32_t count, capacity; /* the capacity is a power of two, and at most half is used */
};

/* The key's number, or TABLE_ABSENT. */
uint32_t table_find(const struct table *table, vatparse_text key);

/* The key's number. A key that is new is copied, and gets `value`. */
uint32_t table_intern(struct job *job, struct table *table, vatparse_text key, uint32_t value);

/* The same, but gives the table's copy of the key too. That never moves, and is aligned. */
struct table_slot table_enter(struct job *job, struct table *table, vatparse_text key,
                              uint32_t value);

/* Optional: lets the job reuse its memory, and leaves it empty. */
void table_free(struct job *job, struct table *table);

/* A copy, keys and all, for table_find after the job has ended. */
struct table table_freeze(struct arena *arena, const struct table *table);

/* The bytes of an object as a key. It must have no padding. */
#define KEY_OF(object) ((vatparse_text){(const char *)&(object), sizeof(object)})

#endif
