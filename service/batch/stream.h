/*
 * A stream of bytes that can be looked at before it is taken: a file, or a layer over another
 * stream. One thread at a time uses it. A stream that fails ends there, and keeps the reason.
 */
#ifndef SERVICE_BATCH_STREAM_H
#define SERVICE_BATCH_STREAM_H

#include "service/jobs/bytes.h"

enum {
    PROBLEM_SIZE = 256,
    LARGEST_PULL = 256 << 10, /* the room that stream_read_rest wants beyond what it adds */
};

/* The first member of a larger block from malloc. */
struct stream {
    /* Gives at most `size` bytes, which is never under 4,096. Zero ends the stream. */
    size_t (*pull)(struct stream *stream, char *room, size_t size);
    void (*release)(struct stream *stream); /* may be NULL */
    struct stream *below;                   /* owned; may be NULL */

    struct bytes ahead; /* pulled; those from `taken` on are yet to be taken */
    size_t taken;
    uint64_t pulled;
    bool ended;
    char problem[PROBLEM_SIZE]; /* empty unless it has failed */
};

/* A descriptor of the caller's own, or -1 with errno set. The path "-" is standard input. */
int open_input(const char *path);
/* False with errno set. */
bool write_whole(int descriptor, vatparse_text text);

/* Owns the descriptor, even if it returns NULL for want of memory. */
struct stream *stream_of_descriptor(int descriptor);
/* Of such a stream: how far into the file its reader has come. */
uint64_t stream_file_position(const struct stream *stream);
/* Frees the layers below it too. Accepts NULL. */
void stream_free(struct stream *stream);

/* What lies ahead: at least `wanted` bytes, unless it ends first. Valid until the next peek. */
vatparse_text stream_peek(struct stream *stream, size_t wanted);

static inline void stream_take(struct stream *stream, size_t count)
{
    stream->taken += count;
}

/* Adds the rest to `bytes`. False, with nothing added, if it fails or has over `limit` bytes. */
bool stream_read_rest(struct stream *stream, struct bytes *bytes, size_t limit);

enum line_status {
    LINE_READ,
    LINE_TOO_LONG, /* and passed over */
    LINE_NONE,     /* the stream has ended or failed; a line that a failure cut short is dropped */
};

/* CR if the first 64 KiB have that and no LF; else LF. It looks no further than an LF. */
char stream_line_end(struct stream *stream);

/* The next line, without the `separator` that ends it. Valid until the next peek. */
enum line_status stream_read_line(struct stream *stream, char separator, size_t limit,
                                  vatparse_text *line);

static inline vatparse_text without_carriage_return(vatparse_text line)
{
    line.length -= line.length && line.bytes[line.length - 1] == '\r';
    return line;
}

/* For `pull`: keeps the first problem, and returns zero. */
size_t stream_fail(struct stream *stream, const char *problem);

/* The same, dropping what lies ahead too. Returns the stream. */
struct stream *stream_abandon(struct stream *stream, const char *problem);

static inline bool stream_has_failed(const struct stream *stream)
{
    return stream->problem[0];
}

#endif
