/* The libraries that are loaded when a batch starts. `libzstd.compress2` is ZSTD_compress2. */
#ifndef SERVICE_BATCH_LIBRARIES_H
#define SERVICE_BATCH_LIBRARIES_H

#define ZLIB_CONST
#include <archive.h>
#include <archive_entry.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "service/jobs/late_library.h"

#define ZLIB_FUNCTIONS(X)                                                                          \
    X(, compressBound)                                                                             \
    X(, deflate)                                                                                   \
    X(, deflateEnd)                                                                                \
    X(, deflateInit2_)                                                                             \
    X(, inflate)                                                                                   \
    X(, inflateEnd)                                                                                \
    X(, inflateInit2_)                                                                             \
    X(, zError)

#define LIBZSTD_FUNCTIONS(X)                                                                       \
    X(ZSTD_, CCtx_setParameter)                                                                    \
    X(ZSTD_, DCtx_setParameter)                                                                    \
    X(ZSTD_, compress2)                                                                            \
    X(ZSTD_, compressBound)                                                                        \
    X(ZSTD_, createCCtx)                                                                           \
    X(ZSTD_, createDCtx)                                                                           \
    X(ZSTD_, decompressStream)                                                                     \
    X(ZSTD_, freeCCtx)                                                                             \
    X(ZSTD_, freeDCtx)                                                                             \
    X(ZSTD_, getErrorName)                                                                         \
    X(ZSTD_, isError)

#define LIBLZMA_FUNCTIONS(X)                                                                       \
    X(lzma_, code)                                                                                 \
    X(lzma_, end)                                                                                  \
    X(lzma_, lzma_preset)                                                                          \
    X(lzma_, stream_buffer_bound)                                                                  \
    X(lzma_, stream_buffer_encode)                                                                 \
    X(lzma_, stream_decoder)

#define LIBARCHIVE_FUNCTIONS(X)                                                                    \
    X(archive_, entry_filetype)                                                                    \
    X(archive_, entry_hardlink)                                                                    \
    X(archive_, entry_pathname)                                                                    \
    X(archive_, entry_sparse_count)                                                                \
    X(archive_, error_string)                                                                      \
    X(archive_, filter_bytes)                                                                      \
    X(archive_, format)                                                                            \
    X(archive_, read_data)                                                                         \
    X(archive_, read_free)                                                                         \
    X(archive_, read_header_position)                                                              \
    X(archive_, read_new)                                                                          \
    X(archive_, read_next_header)                                                                  \
    X(archive_, read_open)                                                                         \
    X(archive_, read_open_fd)                                                                      \
    X(archive_, read_set_format_option)                                                            \
    X(archive_, read_support_format_tar)                                                           \
    X(archive_, read_support_format_zip)                                                           \
    X(archive_, set_error)

extern struct zlib {
    ZLIB_FUNCTIONS(LATE_POINTER)
} zlib;

extern struct libzstd {
    LIBZSTD_FUNCTIONS(LATE_POINTER)
} libzstd;

extern struct liblzma {
    LIBLZMA_FUNCTIONS(LATE_POINTER)
} liblzma;

extern struct libarchive {
    LIBARCHIVE_FUNCTIONS(LATE_POINTER)
} libarchive;

/* Returns NULL, or why it failed. Call it before any thread uses them. */
const char *batch_libraries_load(void);

#endif
