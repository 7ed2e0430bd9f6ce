/* Files are read, not mapped: a buffer that is reused takes no page faults, and no SIGBUS. */
#include "service/cli/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LEAST_CAPACITY = 64 << 10,
    /* On some processors the kernel copies six times slower to where malloc puts a large block. */
    ALIGNMENT = 64,
};

static bool reserve(struct file_buffer *buffer, size_t capacity)
{
    if (capacity <= buffer->capacity)
        return true;
    size_t size = (capacity + VATPARSE_PADDING + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    char *bytes = buffer->length ? realloc(buffer->bytes, size) : aligned_alloc(ALIGNMENT, size);
    if (!bytes)
        return false;
    if (!buffer->length)
        free(buffer->bytes);
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

static int read_all(struct file_buffer *buffer, int descriptor, size_t limit)
{
    struct stat status;
    size_t size = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
    if (size > limit)
        return EFBIG;
    if (!reserve(buffer, size < LEAST_CAPACITY ? LEAST_CAPACITY : size + 1))
        return ENOMEM;
    for (;;) {
        ssize_t count =
            read(descriptor, buffer->bytes + buffer->length, buffer->capacity - buffer->length);
        if (count == 0)
            return 0;
        if (count < 0 && errno != EINTR)
            return errno;
        buffer->length += count > 0 ? (size_t)count : 0;
        if (buffer->length > limit)
            return EFBIG;
        size_t grown = buffer->length + buffer->length / 2;
        if (buffer->length == buffer->capacity &&
            !reserve(buffer, grown < limit ? grown : limit + 1))
            return ENOMEM;
    }
}

int file_read(struct file_buffer *buffer, const char *path, size_t limit)
{
    bool is_standard_input = strcmp(path, "-") == 0;
    int descriptor = is_standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    buffer->length = 0;
    int error = read_all(buffer, descriptor, limit);
    if (!is_standard_input)
        close(descriptor);
    if (!error)
        memset(buffer->bytes + buffer->length, VATPARSE_PADDING_BYTE, VATPARSE_PADDING);
    return error;
}
