/*
 * Where a compiled grammar lives. An arena is filled by one job, frozen, and then read by any
 * number of threads; it outlives the job, so nothing in it may point into the job's region.
 */
#ifndef ENGINES_BASE_ARENA_H
#define ENGINES_BASE_ARENA_H

#include "engines/base/job.h"

struct arena {
    struct job *job; /* the job that fills it */
    char *next, *end;
    size_t bytes; /* in all its chunks */
    /* Gives a chunk aligned to 16 bytes, or fails the job. If NULL, the job's region does. */
    void *(*new_chunk)(struct arena *arena, size_t size);
};

/* Zeroed, aligned to 16 bytes and never NULL. */
__attribute__((returns_nonnull)) void *arena_alloc(struct arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(struct arena *arena, const void *bytes,
                                                  size_t size);
/* The copy is also terminated. */
vatparse_text arena_text(struct arena *arena, vatparse_text text);

#define ARENA_NEW(arena, type) ((type *)arena_alloc(arena, 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))
#define ARENA_ITEMS(arena, vector)                                                                 \
    arena_copy(arena, (vector)->items, (vector)->count * sizeof *(vector)->items)

#endif
