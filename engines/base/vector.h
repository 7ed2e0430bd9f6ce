/* Growing arrays in a job's region. All zeros is an empty vector. */
#ifndef ENGINES_BASE_VECTOR_H
#define ENGINES_BASE_VECTOR_H

#include "engines/base/job.h"

#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        uint32_t count, capacity;                                                                  \
    }

typedef VECTOR(uint32_t) index_vector;

/* Returns the items, moved to where at least `wanted` fit. */
__attribute__((returns_nonnull)) void *vector_grow(struct job *job, void *items, uint32_t *capacity,
                                                   uint64_t wanted, size_t item_size);

/* Makes room for `more` items, and so may move those it has. */
#define VECTOR_RESERVE(job, vector, more)                                                          \
    ((void)(UNLIKELY(!(vector)->items ||                                                           \
                     (uint64_t)(vector)->count + (more) > (vector)->capacity) &&                   \
            ((vector)->items =                                                                     \
                 vector_grow(job, (vector)->items, &(vector)->capacity,                            \
                             (uint64_t)(vector)->count + (more), sizeof *(vector)->items))))

/* The item is worked out first, so it may itself read or grow the vector. */
#define VECTOR_PUSH(job, vector, ...)                                                              \
    do {                                                                                           \
        __typeof__(*(vector)->items) pushed_item = __VA_ARGS__;                                    \
        VECTOR_RESERVE(job, vector, 1);                                                            \
        (vector)->items[(vector)->count++] = pushed_item;                                          \
    } while (0)

#define VECTOR_POP(vector) ((vector)->items[--(vector)->count])
#define VECTOR_LAST(vector) ((vector)->items[(vector)->count - 1])
#define VECTOR_FREE(job, vector)                                                                   \
    (job_free(job, (vector)->items, (vector)->capacity * sizeof *(vector)->items),                 \
     (vector)->items = NULL, (vector)->count = (vector)->capacity = 0)

/* A stable merge sort, which unlike qsort allocates from the job and keeps its deadline. */
void sort_items(struct job *job, void *items, size_t count, size_t item_size,
                int (*compare)(const void *left, const void *right, void *context), void *context);
void sort_numbers(struct job *job, uint32_t *numbers, size_t count);

#endif
