/* A stream through iconv. */
#include "service/batch/transcode.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

enum {
    LONGEST_CHARACTER = 16
};
#define NO_CONVERTER ((iconv_t)-1)

struct transcoder {
    struct stream stream;
    iconv_t converter;
    size_t unit; /* what to pass over after a fault, so as to stay in step */
};

bool can_transcode(const char *encoding)
{
    iconv_t converter = *encoding ? iconv_open("UTF-8", encoding) : NO_CONVERTER;
    if (converter != NO_CONVERTER)
        iconv_close(converter);
    return converter != NO_CONVERTER;
}

/* The length of a second line end, since the first may come with a mark. */
static size_t unit_of(const char *encoding)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    if (converter == NO_CONVERTER)
        return 1;
    size_t unit = 0;
    for (int round = 0; round < 2; round++) {
        char encoded[LONGEST_CHARACTER], *to = encoded, *from = "\n";
        iconv(converter, &from, &(size_t){1}, &to, &(size_t){sizeof encoded});
        unit = (size_t)(to - encoded);
    }
    iconv_close(converter);
    return unit ? unit : 1;
}

static size_t pull_transcoded(struct stream *stream, char *room, size_t size)
{
    struct transcoder *transcoder = (struct transcoder *)stream;
    char *to = room;
    size_t space = size - 1; /* keeps a place for UNDECODABLE */
    while (to == room) {
        vatparse_text input = stream_peek(stream->below, LONGEST_CHARACTER);
        if (input.length == 0) {
            /* Some converters hold a character back, in case an accent follows. */
            iconv(transcoder->converter, NULL, NULL, &to, &space);
            return to > room ? (size_t)(to - room) : stream_fail(stream, stream->below->problem);
        }
        char *from = (char *)input.bytes;
        size_t unread = input.length;
        bool stopped = iconv(transcoder->converter, &from, &unread, &to, &space) == (size_t)-1;
        if (stopped && (errno == EILSEQ || (errno == EINVAL && unread == input.length))) {
            *to++ = (char)UNDECODABLE;
            unread -= unread < transcoder->unit ? unread : transcoder->unit;
        }
        stream_take(stream->below, input.length - unread);
    }
    return (size_t)(to - room);
}

static void close_converter(struct stream *stream)
{
    iconv_close(((struct transcoder *)stream)->converter);
}

static struct stream *transcoded(struct stream *stream, const char *encoding)
{
    struct transcoder *transcoder = malloc(sizeof *transcoder);
    iconv_t converter = transcoder ? iconv_open("UTF-8", encoding) : NO_CONVERTER;
    if (converter == NO_CONVERTER) {
        stream_abandon(stream, strerror(errno));
        free(transcoder);
        return stream;
    }
    *transcoder = (struct transcoder){
        {.pull = pull_transcoded, .release = close_converter, .below = stream},
        converter,
        unit_of(encoding),
    };
    return &transcoder->stream;
}

struct stream *stream_as_utf8(struct stream *stream, const char **encoding)
{
    size_t mark_length;
    if (!*encoding)
        *encoding = marked_encoding(stream_peek(stream, LONGEST_MARK), &mark_length);
    if (*encoding)
        stream = transcoded(stream, *encoding);
    if (!marked_encoding(stream_peek(stream, LONGEST_MARK), &mark_length))
        stream_take(stream, mark_length);
    return stream;
}
