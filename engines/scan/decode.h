/* Bytes as people save them, to the valid UTF-8 that readers and engines rely on. */
#ifndef ENGINES_SCAN_DECODE_H
#define ENGINES_SCAN_DECODE_H

#include "engines/scan/input.h"

/* Offsets are 32 bits wide, so a text, raw or decoded, has at most this many bytes. */
#define MAX_TEXT (UINT32_MAX - UINT16_MAX)

/*
 * Decodes by the job's `encoding` and `newlines` options, less any byte-order mark. If `padded`,
 * INPUT_PADDING bytes of END_BYTE already follow `raw`, and plain UTF-8 is not copied. A fault is
 * a VATPARSE_ENCODING failure, placed in `input`, which then holds the text before it.
 */
void decode_input(struct job *job, vatparse_text raw, bool padded, struct input *input);

/*
 * Decodes a grammar's file: UTF-8, or UTF-16 or UTF-32. A stray byte is read as Latin-1, with a
 * warning placed in `source`. The text lives in the job, and a zero byte follows it.
 */
vatparse_text decode_source(struct job *job, vatparse_text raw, uint32_t source);

/* For a rejected input: a hint if it looks like UTF-16 or UTF-32 with no mark, or else NULL. */
const char *decode_hint(const struct input *input);

#endif
