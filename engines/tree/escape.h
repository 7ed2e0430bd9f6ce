/* Escaping the inside of a JSON string, a block of bytes at a time. */
#ifndef ENGINES_TREE_ESCAPE_H
#define ENGINES_TREE_ESCAPE_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "engines/base/job.h"
#include "engines/tree/word.h"

enum {
    LONGEST_JSON_ESCAPE = 6,
    ESCAPE_BLOCK = 2 * WORD_BYTES,
};

/* How many of a block's bytes come before the first that needs an escape. */
static inline size_t plain_length_by_words(const uint8_t *block)
{
    for (size_t at = 0; at < ESCAPE_BLOCK; at += WORD_BYTES) {
        uint64_t word = word_load(block + at);
        uint64_t flags =
            word_flag_below(word, ' ') | word_flag_equal(word, '"') | word_flag_equal(word, '\\');
        if (flags)
            return at + word_first(flags);
    }
    return ESCAPE_BLOCK;
}

ALWAYS_INLINE size_t plain_length(const uint8_t *block)
{
#ifdef __SSE2__
    __m128i bytes = _mm_loadu_si128((const __m128i *)block);
    __m128i controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(' ' - 1)), bytes);
    __m128i marks = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')),
                                 _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')));
    unsigned flags = (unsigned)_mm_movemask_epi8(_mm_or_si128(controls, marks));
    return (unsigned)__builtin_ctz(flags | 1U << ESCAPE_BLOCK);
#else
    return plain_length_by_words(block);
#endif
}

/* Writes the escape for a quote, a backslash or a character below U+00A0, and returns its end. */
ALWAYS_INLINE char *put_escape(char *out, uint8_t byte)
{
    static const char letters[0xa0] = {
        ['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r', ['"'] = '"', ['\\'] = '\\'};
    *out++ = '\\';
    if (LIKELY(letters[byte])) {
        *out++ = letters[byte];
        return out;
    }
    out = mempcpy(out, "u00", strlen("u00"));
    *out++ = (char)('0' + byte / 16);
    *out++ = "0123456789abcdef"[byte % 16];
    return out;
}

/* Reads up to a block past `end`, and may write as far past what it returns. */
ALWAYS_INLINE char *put_escaped_blocks(char *out, const uint8_t *at, const uint8_t *end)
{
    for (;;) {
        size_t plain = plain_length(at);
        memcpy(out, at, ESCAPE_BLOCK);
        if (plain >= (size_t)(end - at))
            return out + (end - at);
        at += plain;
        out += plain;
        if (plain < ESCAPE_BLOCK)
            out = put_escape(out, *at++);
    }
}

#endif
