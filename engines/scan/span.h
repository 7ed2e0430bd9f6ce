/* Runs of bytes from a set, found a vector at a time. */
#ifndef ENGINES_SCAN_SPAN_H
#define ENGINES_SCAN_SPAN_H

#include <stdint.h>

#include "engines/scan/cpu.h"

enum {
    BYTE_SET_WORDS = 4
};

struct span_set {
    uint8_t rows[32]; /* by low nibble, a bit for each high nibble: 0 to 7, then 8 to 15 */
    bool has[256];
};

/* END_BYTE is left out, so that every run in an input stops. */
void span_set_init(struct span_set *set, const uint64_t members[static BYTE_SET_WORDS]);

/* The first byte from `at` on that is not in the set. It may read into an input's padding. */
const uint8_t *span_end(const struct span_set *set, const uint8_t *at);

/*
 * The same, for a hot loop to inline. Write the loop once, ALWAYS_INLINE, with the kernel as a
 * parameter, and call it from a plain function and from a TARGET_AVX2 one.
 */
typedef const uint8_t *span_kernel(const struct span_set *set, const uint8_t *at);

static inline const uint8_t *span_end_portable(const struct span_set *set, const uint8_t *at)
{
    while (set->has[*at])
        at++;
    return at;
}

/* Wojciech Muła's lookup by nibbles. A shuffle gives zero where its index has the top bit set. */
TARGET_AVX2 static inline const uint8_t *span_end_avx2(const struct span_set *set,
                                                       const uint8_t *at)
{
#if HAVE_AVX2
    __m256i ascii_rows = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)set->rows));
    __m256i wide_rows = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)&set->rows[16]));
    __m256i bit_of_nibble = _mm256_set1_epi64x((long long)0x8040201008040201);
    for (;; at += sizeof(__m256i)) {
        __m256i bytes = _mm256_loadu_si256((const void *)at);
        __m256i flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8((char)0x80));
        __m256i rows = _mm256_or_si256(_mm256_shuffle_epi8(ascii_rows, bytes),
                                       _mm256_shuffle_epi8(wide_rows, flipped));
        __m256i high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(0x0f));
        __m256i found = _mm256_and_si256(rows, _mm256_shuffle_epi8(bit_of_nibble, high));
        uint32_t outside =
            (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256()));
        if (outside)
            return at + __builtin_ctz(outside);
    }
#else
    return span_end_portable(set, at);
#endif
}

#endif
