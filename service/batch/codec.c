/* One row for each kind of compression, and the stream that undoes any of them. */
#include "service/batch/codec.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "service/batch/libraries.h"

enum {
    LARGEST_FRAME = 16 << 20,
    LARGEST_WINDOW_LOG = 28, /* what a file may make its decoder remember: 256 MiB */
    LONGEST_MAGIC = 10,
    GZIP_WINDOW = MAX_WBITS + 16, /* the 16 asks for gzip's header and trailer */
    GZIP_MEMORY_LEVEL = 8,
    XZ_PRESET = 3,
};

struct decoder {
    struct stream stream;
    const struct codec *codec;
    bool in_frame;
    union {
        z_stream gzip;
        ZSTD_DCtx *zstd;
        lzma_stream xz;
    };
};

struct step {
    size_t read, written;
    bool ends_frame;
    const char *problem;
};

struct codec {
    const char *name, *suffix;
    vatparse_text magic, other_magic;
    size_t (*bound)(size_t length);
    /* Returns the frame's length, or zero for want of memory. */
    size_t (*compress)(vatparse_text plain, void *room, size_t size);
    bool (*begin_frame)(struct decoder *decoder);
    struct step (*decode)(struct decoder *decoder, vatparse_text input, void *room, size_t size);
    void (*end_frame)(struct decoder *decoder);
};

static size_t gzip_bound(size_t length)
{
    enum {
        HEADER_AND_TRAILER = 18
    };
    return zlib.compressBound(length) + HEADER_AND_TRAILER;
}

static size_t gzip_compress(vatparse_text plain, void *room, size_t size)
{
    z_stream gzip = {.next_in = (const Bytef *)plain.bytes,
                     .avail_in = (uInt)plain.length,
                     .next_out = room,
                     .avail_out = (uInt)size};
    if (zlib.deflateInit2_(&gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, GZIP_MEMORY_LEVEL,
                           Z_DEFAULT_STRATEGY, ZLIB_VERSION, sizeof gzip) != Z_OK)
        return 0;
    size_t length = zlib.deflate(&gzip, Z_FINISH) == Z_STREAM_END ? gzip.total_out : 0;
    zlib.deflateEnd(&gzip);
    return length;
}

static bool gzip_begin(struct decoder *decoder)
{
    decoder->gzip = (z_stream){0};
    return zlib.inflateInit2_(&decoder->gzip, GZIP_WINDOW, ZLIB_VERSION, sizeof decoder->gzip) ==
           Z_OK;
}

static struct step gzip_decode(struct decoder *decoder, vatparse_text input, void *room,
                               size_t size)
{
    z_stream *gzip = &decoder->gzip;
    gzip->next_in = (const Bytef *)input.bytes;
    gzip->avail_in = (uInt)input.length;
    gzip->next_out = room;
    gzip->avail_out = (uInt)size;
    int status = zlib.inflate(gzip, Z_NO_FLUSH);
    struct step step = {input.length - gzip->avail_in, size - gzip->avail_out,
                        status == Z_STREAM_END, NULL};
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
        step.problem = gzip->msg ? gzip->msg : zlib.zError(status);
    return step;
}

static void gzip_end(struct decoder *decoder)
{
    zlib.inflateEnd(&decoder->gzip);
}

static size_t zstd_bound(size_t length)
{
    return libzstd.compressBound(length);
}

static size_t zstd_compress(vatparse_text plain, void *room, size_t size)
{
    ZSTD_CCtx *zstd = libzstd.createCCtx();
    if (!zstd)
        return 0;
    libzstd.CCtx_setParameter(zstd, ZSTD_c_checksumFlag, 1);
    size_t length = libzstd.compress2(zstd, room, size, plain.bytes, plain.length);
    libzstd.freeCCtx(zstd);
    return libzstd.isError(length) ? 0 : length;
}

static bool zstd_begin(struct decoder *decoder)
{
    decoder->zstd = libzstd.createDCtx();
    if (decoder->zstd)
        libzstd.DCtx_setParameter(decoder->zstd, ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG);
    return decoder->zstd;
}

static struct step zstd_decode(struct decoder *decoder, vatparse_text input, void *room,
                               size_t size)
{
    ZSTD_inBuffer from = {input.bytes, input.length, 0};
    ZSTD_outBuffer to = {room, size, 0};
    size_t status = libzstd.decompressStream(decoder->zstd, &to, &from);
    return (struct step){from.pos, to.pos, status == 0,
                         libzstd.isError(status) ? libzstd.getErrorName(status) : NULL};
}

static void zstd_end(struct decoder *decoder)
{
    libzstd.freeDCtx(decoder->zstd);
}

static size_t xz_bound(size_t length)
{
    return liblzma.stream_buffer_bound(length);
}

static size_t xz_compress(vatparse_text plain, void *room, size_t size)
{
    lzma_options_lzma options;
    liblzma.lzma_preset(&options, XZ_PRESET);
    /* A dictionary larger than the frame would only take time to clear. */
    if (plain.length + LZMA_DICT_SIZE_MIN < options.dict_size)
        options.dict_size = (uint32_t)plain.length + LZMA_DICT_SIZE_MIN;
    lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    size_t length = 0;
    lzma_ret status =
        liblzma.stream_buffer_encode(filters, LZMA_CHECK_CRC64, NULL, (const uint8_t *)plain.bytes,
                                     plain.length, room, &length, size);
    return status == LZMA_OK ? length : 0;
}

static bool xz_begin(struct decoder *decoder)
{
    decoder->xz = (lzma_stream)LZMA_STREAM_INIT;
    return liblzma.stream_decoder(&decoder->xz, UINT64_C(1) << LARGEST_WINDOW_LOG, 0) == LZMA_OK;
}

static struct step xz_decode(struct decoder *decoder, vatparse_text input, void *room, size_t size)
{
    lzma_stream *xz = &decoder->xz;
    xz->next_in = (const uint8_t *)input.bytes;
    xz->avail_in = input.length;
    xz->next_out = room;
    xz->avail_out = size;
    lzma_ret status = liblzma.code(xz, LZMA_RUN);
    struct step step = {input.length - xz->avail_in, size - xz->avail_out,
                        status == LZMA_STREAM_END, NULL};
    if (status == LZMA_MEMLIMIT_ERROR || status == LZMA_MEM_ERROR)
        step.problem = "the data needs too much memory to decode";
    else if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR)
        step.problem = "the data is damaged";
    return step;
}

static void xz_end(struct decoder *decoder)
{
    liblzma.end(&decoder->xz);
}

static const struct codec codecs[] = {
    {"gzip",
     ".gz",
     {"\x1f\x8b\x08", 3},
     {0},
     gzip_bound,
     gzip_compress,
     gzip_begin,
     gzip_decode,
     gzip_end},
    /* pzstd begins with a skippable frame. */
    {"zstd",
     ".zst",
     {"\x28\xb5\x2f\xfd", 4},
     {"\x50\x2a\x4d\x18", 4},
     zstd_bound,
     zstd_compress,
     zstd_begin,
     zstd_decode,
     zstd_end},
    {"xz", ".xz", {"\xfd\x37zXZ\0", 6}, {0}, xz_bound, xz_compress, xz_begin, xz_decode, xz_end},
};

const struct codec *codec_of_name(const char *name)
{
    const char *suffix = strrchr(name, '.');
    for (size_t i = 0; suffix && i < COUNT_OF(codecs); i++)
        if (strcasecmp(suffix, codecs[i].suffix) == 0)
            return &codecs[i];
    return NULL;
}

/* Kinds that would otherwise be taken for plain text, coming in or going out. */
static const struct other_kind {
    const char *suffix;
    const char *magic; /* NULL for an archive that can be read, though not written */
    size_t magic_at;
} other_kinds[] = {
    {".bz2", "1AY&SY", 4},
    {".lz4", "\x04\x22\x4d\x18", 0},
    {".7z", "7z\xbc\xaf\x27\x1c", 0},
    {".rar", "Rar!\x1a\x07", 0},
    {".zip", NULL, 0},
    {".tar", NULL, 0},
    {".tgz", NULL, 0},
};

bool is_unwritable_kind(const char *name)
{
    const char *suffix = strrchr(name, '.');
    for (size_t i = 0; suffix && i < COUNT_OF(other_kinds); i++)
        if (strcasecmp(suffix, other_kinds[i].suffix) == 0)
            return true;
    return false;
}

static struct stream *unless_unreadable(struct stream *stream, vatparse_text head)
{
    for (size_t i = 0; i < COUNT_OF(other_kinds); i++) {
        const struct other_kind *kind = &other_kinds[i];
        if (!kind->magic || head.length < kind->magic_at)
            continue;
        vatparse_text rest = {head.bytes + kind->magic_at, head.length - kind->magic_at};
        if (text_begins(rest, text_of(kind->magic))) {
            char problem[PROBLEM_SIZE];
            snprintf(problem, sizeof problem, "%s files are not read; unpack it into a pipe",
                     kind->suffix);
            return stream_abandon(stream, problem);
        }
    }
    return stream;
}

static const struct codec *codec_of_head(vatparse_text head)
{
    for (const struct codec *codec = codecs; codec < codecs + COUNT_OF(codecs); codec++)
        if (text_begins(head, codec->magic) ||
            (codec->other_magic.length && text_begins(head, codec->other_magic)))
            return codec;
    return NULL;
}

bool codec_compress(const struct codec *codec, vatparse_text plain, struct bytes *frames)
{
    do {
        size_t length = plain.length < LARGEST_FRAME ? plain.length : LARGEST_FRAME;
        size_t size = codec->bound(length);
        if (!bytes_reserve(frames, size))
            return false;
        size_t written = codec->compress((vatparse_text){plain.bytes, length},
                                         frames->data + frames->length, size);
        if (written == 0)
            return false;
        frames->length += written;
        plain = (vatparse_text){plain.bytes + length, plain.length - length};
    } while (plain.length);
    return true;
}

static void end_frame(struct stream *stream)
{
    struct decoder *decoder = (struct decoder *)stream;
    if (decoder->in_frame)
        decoder->codec->end_frame(decoder);
    decoder->in_frame = false;
}

static void fail(struct decoder *decoder, const char *reason)
{
    char problem[PROBLEM_SIZE];
    snprintf(problem, sizeof problem, "%s: %s", decoder->codec->name, reason);
    struct stream *below = decoder->stream.below;
    stream_fail(&decoder->stream, stream_has_failed(below) ? below->problem : problem);
}

/* Frames may have zeros between them and after them. False at the end. */
static bool begin_frame(struct decoder *decoder)
{
    struct stream *below = decoder->stream.below;
    vatparse_text input;
    while ((input = stream_peek(below, 1)).length && input.bytes[0] == 0)
        stream_take(below, 1);
    decoder->in_frame = input.length && decoder->codec->begin_frame(decoder);
    if (!decoder->in_frame && (input.length || stream_has_failed(below)))
        fail(decoder, strerror(ENOMEM));
    return decoder->in_frame;
}

static size_t pull_decoded(struct stream *stream, char *room, size_t size)
{
    struct decoder *decoder = (struct decoder *)stream;
    while (!stream->ended && (decoder->in_frame || begin_frame(decoder))) {
        struct step step =
            decoder->codec->decode(decoder, stream_peek(stream->below, 1), room, size);
        stream_take(stream->below, step.read);
        if (step.problem)
            fail(decoder, step.problem);
        else if (step.ends_frame)
            end_frame(stream);
        else if (step.read == 0 && step.written == 0)
            fail(decoder, "the data is cut short");
        if (step.written)
            return step.written;
    }
    return 0;
}

struct stream *stream_decompressed(struct stream *stream)
{
    vatparse_text head = stream_peek(stream, LONGEST_MAGIC);
    const struct codec *codec = codec_of_head(head);
    if (!codec)
        return unless_unreadable(stream, head);
    struct decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return stream_abandon(stream, strerror(ENOMEM));
    decoder->stream = (struct stream){.pull = pull_decoded, .release = end_frame, .below = stream};
    decoder->codec = codec;
    return &decoder->stream;
}
