/* The runtime's own records, which come from the env and not from any vat. */
#ifndef VAT_RECORDS_H
#define VAT_RECORDS_H

#include "vat_env.h"

#include <string.h>

static inline bool vat_env_admits(const vat_env *env)
{
    return !env->gate.admit || env->gate.admit(env->gate.context);
}

/* Room for `count` items, not zeroed; NULL on failure. */
static inline void *vat_record_alloc(const vat_env *env, size_t count, size_t item_size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, item_size, &bytes) || !vat_env_admits(env))
        return NULL;
    return env->records.allocate(env->records.context, bytes);
}

static inline void *vat_record_zeroed(const vat_env *env, size_t count, size_t item_size)
{
    void *record = vat_record_alloc(env, count, item_size);
    return record ? memset(record, 0, count * item_size) : NULL;
}

static inline void vat_record_free(const vat_env *env, void *record)
{
    if (record)
        env->records.release(env->records.context, record);
}

/* A growing array of records. All zero is empty. */
typedef struct {
    void *items;
    size_t count;
    size_t capacity;
} vat_record_array;

/* Makes room for `extra` more items; false on failure, which changes nothing. */
bool vat_record_array_reserve(const vat_env *env, vat_record_array *array, size_t extra,
                              size_t item_size);

/* Appends `count` items, not zeroed, and returns the first; NULL on failure. */
void *vat_record_array_append(const vat_env *env, vat_record_array *array, size_t count,
                              size_t item_size);

#endif
