/*
 * gzip, zstd and xz, through their own libraries. libarchive has filters for them, but it does not
 * check gzip's CRC, and puts no limit on the memory that an xz file may ask for.
 */
#ifndef SERVICE_BATCH_CODEC_H
#define SERVICE_BATCH_CODEC_H

#include "service/batch/stream.h"

struct codec;

/* By the end of a file's name, or NULL. */
const struct codec *codec_of_name(const char *name);
/* Whether the name promises an archive, or a compression that there is no codec for. */
bool is_unwritable_kind(const char *name);

/* Adds `plain` as whole frames. Frames that follow one another are a valid file. */
bool codec_compress(const struct codec *codec, vatparse_text plain, struct bytes *frames);

/* Takes the stream, and returns it under a layer that decompresses it, if it is compressed. */
struct stream *stream_decompressed(struct stream *stream);

#endif
