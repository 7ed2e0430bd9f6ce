/* Bump allocation in chunks that grow with the arena. */
#include "engines/base/arena.h"

#include <string.h>

#include "runtime/vat_poison.h"

enum {
    ALIGNMENT = 16,
    RED_ZONE = VAT_POISONS ? 16 : 0,
    SMALLEST_CHUNK = 8 << 10,
    LARGEST_CHUNK = 128 << 10,
    BYTES_PER_STEP = 32
};

static char *add_chunk(struct arena *arena, size_t size)
{
    char *chunk = arena->new_chunk ? arena->new_chunk(arena, size) : job_alloc(arena->job, size);
    arena->bytes += size;
    if (arena->new_chunk)
        VAT_POISON(chunk, size);
    return chunk;
}

static char *bump(struct arena *arena, size_t size)
{
    size = (size + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (!arena->next || size > (size_t)(arena->end - arena->next)) {
        size_t chunk_size = SMALLEST_CHUNK;
        while (chunk_size < LARGEST_CHUNK && chunk_size < arena->bytes / 2)
            chunk_size *= 2;
        if (size > chunk_size / 2)
            return add_chunk(arena, size);
        arena->next = add_chunk(arena, chunk_size);
        arena->end = arena->next + chunk_size;
    }
    arena->next += size;
    return arena->next - size;
}

static char *reserve(struct arena *arena, size_t size)
{
    if (size > SIZE_MAX / 2)
        job_fail_memory(arena->job);
    job_tick(arena->job, 1 + size / BYTES_PER_STEP);
    /* A job's memory may be another allocator's, which would not take our poison off again. */
    if (VAT_POISONS && !arena->new_chunk)
        return add_chunk(arena, size);
    char *bytes = bump(arena, size + RED_ZONE);
    VAT_UNPOISON(bytes, size);
    return bytes;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        job_fail_memory(arena->job);
    return memset(reserve(arena, bytes), 0, bytes);
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    char *copy = reserve(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

vatparse_text arena_text(struct arena *arena, vatparse_text text)
{
    char *copy = reserve(arena, text.length + 1);
    if (text.length)
        memcpy(copy, text.bytes, text.length);
    copy[text.length] = '\0';
    return (vatparse_text){copy, text.length};
}
