/* Buffering for every stream, and the stream of a file. */
#include "service/batch/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* Pulls grow from the least to the usual, so that a look at a file's head reads little. */
    LEAST_PULL = 8 << 10,
    USUAL_PULL = 64 << 10,
    LINE_END_SEARCH = 64 << 10,
};

struct file_stream {
    struct stream stream;
    int descriptor;
};

int open_input(const char *path)
{
    return strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
}

/* After a failed call. Whoever made a pipe may have set it not to block. */
static bool may_try_again(int descriptor, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1);
    return true;
}

bool write_whole(int descriptor, vatparse_text text)
{
    while (text.length) {
        ssize_t count = write(descriptor, text.bytes, text.length);
        if (count >= 0)
            text = (vatparse_text){text.bytes + count, text.length - (size_t)count};
        else if (!may_try_again(descriptor, POLLOUT))
            return false;
    }
    return true;
}

static size_t pull_from_file(struct stream *stream, char *room, size_t size)
{
    int descriptor = ((struct file_stream *)stream)->descriptor;
    for (;;) {
        ssize_t count = read(descriptor, room, size);
        if (count >= 0)
            return (size_t)count;
        if (!may_try_again(descriptor, POLLIN))
            return stream_fail(stream, strerror(errno));
    }
}

static void close_file(struct stream *stream)
{
    close(((struct file_stream *)stream)->descriptor);
}

struct stream *stream_of_descriptor(int descriptor)
{
    struct file_stream *file = malloc(sizeof *file);
    if (!file) {
        close(descriptor);
        return NULL;
    }
    *file = (struct file_stream){{.pull = pull_from_file, .release = close_file}, descriptor};
    return &file->stream;
}

uint64_t stream_file_position(const struct stream *stream)
{
    /* libarchive reads a zip through the descriptor. */
    off_t offset = lseek(((const struct file_stream *)stream)->descriptor, 0, SEEK_CUR);
    size_t ahead = stream->ahead.length - stream->taken;
    return offset > (off_t)ahead ? (uint64_t)offset - ahead : 0;
}

void stream_free(struct stream *stream)
{
    while (stream) {
        struct stream *below = stream->below;
        if (stream->release)
            stream->release(stream);
        bytes_free(&stream->ahead);
        free(stream);
        stream = below;
    }
}

size_t stream_fail(struct stream *stream, const char *problem)
{
    if (!stream_has_failed(stream))
        snprintf(stream->problem, sizeof stream->problem, "%s", problem);
    stream->ended = true;
    return 0;
}

struct stream *stream_abandon(struct stream *stream, const char *problem)
{
    stream->taken = stream->ahead.length;
    stream_fail(stream, problem);
    return stream;
}

static void pull_into(struct stream *stream, struct bytes *bytes, size_t most)
{
    size_t size = stream->pulled < most - LEAST_PULL ? LEAST_PULL + stream->pulled : most;
    if (!bytes_reserve(bytes, size)) {
        bytes->failed = false;
        stream_fail(stream, strerror(ENOMEM));
        return;
    }
    size_t count = stream->pull(stream, bytes->data + bytes->length, size);
    bytes->length += count;
    stream->pulled += count;
    stream->ended |= count == 0;
}

vatparse_text stream_peek(struct stream *stream, size_t wanted)
{
    struct bytes *ahead = &stream->ahead;
    while (ahead->length - stream->taken < wanted && !stream->ended) {
        if (stream->taken) {
            ahead->length -= stream->taken;
            memmove(ahead->data, ahead->data + stream->taken, ahead->length);
            stream->taken = 0;
        }
        pull_into(stream, ahead, USUAL_PULL);
    }
    return (vatparse_text){bytes_text(ahead).bytes + stream->taken, ahead->length - stream->taken};
}

bool stream_read_rest(struct stream *stream, struct bytes *bytes, size_t limit)
{
    size_t start = bytes->length;
    vatparse_text ahead = stream_peek(stream, 0);
    stream_take(stream, ahead.length);
    if (!bytes_add(bytes, ahead)) {
        bytes->failed = false;
        stream_fail(stream, strerror(ENOMEM));
    }
    while (!stream->ended && bytes->length - start <= limit)
        pull_into(stream, bytes, LARGEST_PULL);
    if (!stream_has_failed(stream) && bytes->length - start <= limit)
        return true;
    bytes->length = start;
    return false;
}

char stream_line_end(struct stream *stream)
{
    vatparse_text head = {"", 0};
    for (size_t searched = 0; searched < LINE_END_SEARCH; searched = head.length) {
        head = stream_peek(stream, searched + 1);
        head.length = head.length < LINE_END_SEARCH ? head.length : LINE_END_SEARCH;
        if (memchr(head.bytes + searched, '\n', head.length - searched))
            return '\n';
        if (head.length == searched)
            break;
    }
    /* A CR at the very end may be half of a CRLF. */
    return head.length && memchr(head.bytes, '\r', head.length - 1) ? '\r' : '\n';
}

enum line_status stream_read_line(struct stream *stream, char separator, size_t limit,
                                  vatparse_text *line)
{
    bool too_long = false;
    for (size_t searched = 0;;) {
        vatparse_text ahead = stream_peek(stream, searched + 1);
        const char *end = memchr(ahead.bytes + searched, separator, ahead.length - searched);
        *line = (vatparse_text){ahead.bytes, end ? (size_t)(end - ahead.bytes) : ahead.length};
        too_long |= line->length > limit;
        if (end || stream->ended) {
            stream_take(stream, line->length + (end != NULL));
            if (!end && (stream_has_failed(stream) || (line->length == 0 && !too_long)))
                return LINE_NONE;
            return too_long ? LINE_TOO_LONG : LINE_READ;
        }
        if (too_long)
            stream_take(stream, ahead.length);
        searched = too_long ? 0 : ahead.length;
    }
}
