/* The AVX2 span kernel. It stands apart because the intrinsics' header is slow to compile. */
#ifndef ENGINES_SCAN_SPAN_AVX2_H
#define ENGINES_SCAN_SPAN_AVX2_H

#include "engines/scan/span.h"

#if HAVE_AVX2
#include <immintrin.h>
#endif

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
