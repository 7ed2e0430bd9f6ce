/* Bytes as people save them, to the valid UTF-8 that readers and engines rely on. */
#ifndef ENGINES_SCAN_DECODE_H
#define ENGINES_SCAN_DECODE_H

#include "engines/base/vector.h"
#include "engines/scan/input.h"

/* Offsets are 32 bits wide, so a text, raw or decoded, has at most this many bytes. */
#define MAX_TEXT (UINT32_MAX - UINT16_MAX)

/*
 * Decodes by the job's `encoding` and `newlines` options, less any byte-order mark. If `padded`,
 * INPUT_PADDING bytes of END_BYTE already follow `raw`, and plain UTF-8 is not copied. A fault is
 * a VATPARSE_ENCODING failure, placed in `input`, which then holds the text before it.
 */
void decode_input(struct job *job, vatparse_text raw, bool padded, struct input *input);

/* A byte of a grammar that is not UTF-8. Its character in Windows-1252 stands in for it. */
struct stray {
    struct place place;
    uint8_t byte;
    bool excused;
};
typedef VECTOR(struct stray) stray_vector;

/*
 * Decodes a grammar's file: UTF-8, UTF-16 or UTF-32, or else by the `grammar_encoding` option.
 * Without that, stray bytes are added to `strays`, placed in `source`, and the first gets a
 * warning. The text is a copy in the job, which the caller may change; a zero byte follows it.
 */
vatparse_text decode_source(struct job *job, vatparse_text raw, uint32_t source,
                            stray_vector *strays);

/* For a rejected input: a hint if it looks like UTF-16 or UTF-32 with no mark, or else NULL. */
const char *decode_hint(const struct input *input);

#endif
