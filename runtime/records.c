/* Growing arrays of records. */
#include "records.h"

enum {
    FIRST_CAPACITY = 64
};

bool vat_record_array_reserve(const vat_env *env, vat_record_array *array, size_t extra,
                              size_t item_size)
{
    if (array->items && extra <= array->capacity - array->count)
        return true;
    size_t capacity = array->capacity ? 2 * array->capacity : FIRST_CAPACITY;
    if (extra > SIZE_MAX - array->count)
        return false;
    if (capacity < array->count + extra)
        capacity = array->count + extra;
    void *items = vat_record_alloc(env, capacity, item_size);
    if (!items)
        return false;
    if (array->items)
        memcpy(items, array->items, array->count * item_size);
    vat_record_free(env, array->items);
    array->items = items;
    array->capacity = capacity;
    return true;
}

void *vat_record_array_append(const vat_env *env, vat_record_array *array, size_t count,
                              size_t item_size)
{
    if (!vat_record_array_reserve(env, array, count, item_size))
        return NULL;
    void *first = (char *)array->items + array->count * item_size;
    array->count += count;
    return first;
}
