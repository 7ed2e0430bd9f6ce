/* Text that is to be cut into lines must first be UTF-8, in which a line end is one byte. */
#ifndef SERVICE_BATCH_TRANSCODE_H
#define SERVICE_BATCH_TRANSCODE_H

#include "service/batch/stream.h"

enum {
    UNDECODABLE = 0xff /* stands for what the encoding does not allow; UTF-8 never has it */
};

/* Whether iconv knows it. */
bool can_transcode(const char *encoding);

/*
 * Takes the stream, and returns it as UTF-8 with no byte-order mark. If `*encoding` is NULL, a mark
 * decides; it stays NULL if nothing is converted.
 */
struct stream *stream_as_utf8(struct stream *stream, const char **encoding);

#endif
