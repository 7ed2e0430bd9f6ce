/* Growing and sorting arrays. */
#include "engines/base/vector.h"

#include <string.h>

void *vector_grow(struct job *job, void *items, uint32_t *capacity, uint64_t wanted,
                  size_t item_size)
{
    enum {
        LEAST_BYTES = 64,
        DOUBLES_BELOW_BYTES = 16 << 20
    };
    if (wanted > UINT32_MAX)
        job_fail_limit(job, "array_length", UINT32_MAX, NOWHERE, "the job makes too many items");
    /* A large array is remapped, not copied, so it can grow in small steps. */
    uint64_t held = *capacity;
    uint64_t grown = held + (held * item_size < DOUBLES_BELOW_BYTES ? held : held / 4);
    if (grown < wanted)
        grown = wanted;
    if (grown * item_size < LEAST_BYTES)
        grown = (LEAST_BYTES + item_size - 1) / item_size;
    if (grown > UINT32_MAX)
        grown = UINT32_MAX;
    items = job_resize(job, items, held * item_size, grown * item_size);
    *capacity = (uint32_t)grown;
    return items;
}

void sort_items(struct job *job, void *items, size_t count, size_t item_size,
                int (*compare)(const void *left, const void *right, void *context), void *context)
{
    if (count < 2)
        return;
    size_t bytes = count * item_size;
    char *spare = job_alloc(job, bytes);
    char *from = items, *to = spare;
    for (size_t run = item_size; run < bytes; run *= 2) {
        for (size_t out = 0; out < bytes;) {
            size_t middle = out + run < bytes ? out + run : bytes;
            size_t end = middle + run < bytes ? middle + run : bytes;
            for (size_t left = out, right = middle; out < end; out += item_size) {
                bool takes_left =
                    right == end ||
                    (left < middle && compare(from + left, from + right, context) <= 0);
                size_t *taken = takes_left ? &left : &right;
                memcpy(to + out, from + *taken, item_size);
                *taken += item_size;
                job_tick(job, 1);
            }
        }
        char *merged = to;
        to = from;
        from = merged;
    }
    if (from != items)
        memcpy(items, from, bytes);
    job_free(job, spare, bytes);
}

static int compare_numbers(const void *left, const void *right, void *context)
{
    (void)context;
    uint32_t first = *(const uint32_t *)left, second = *(const uint32_t *)right;
    return (first > second) - (first < second);
}

void sort_numbers(struct job *job, uint32_t *numbers, size_t count)
{
    sort_items(job, numbers, count, sizeof *numbers, compare_numbers, NULL);
}
