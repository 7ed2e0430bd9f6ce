/* Reading whole files. */
#ifndef SERVICE_CLI_FILES_H
#define SERVICE_CLI_FILES_H

#include "engines/vatparse.h"

/* A file's content, padded for vatparse_parse_padded. All zeros is empty; free `bytes` at last. */
struct file_buffer {
    char *bytes;
    size_t length, capacity;
};

/*
 * Replaces the buffer's content, reusing its memory. The path "-" is standard input. Returns zero
 * or an errno value, which is EFBIG for a file of more than `limit` bytes.
 */
int file_read(struct file_buffer *buffer, const char *path, size_t limit);

static inline vatparse_text file_text(const struct file_buffer *buffer)
{
    return (vatparse_text){buffer->bytes, buffer->length};
}

#endif
