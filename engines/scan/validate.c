/* UTF-8 validation. The vector form is Keiser and Lemire's, from "Validating UTF-8 in less than
 * one instruction per byte". */
#include "engines/scan/validate.h"

#include <string.h>

#include "engines/base/utf8.h"
#include "engines/scan/cpu.h"

#if HAVE_AVX2
#include <immintrin.h>
#endif

/* The length of the character that starts here with a byte outside ASCII, or zero. */
static size_t wide_length(const uint8_t *bytes, size_t available)
{
    uint8_t lead = bytes[0];
    size_t length = utf8_length(lead);
    if (lead < 0xc2 || lead > 0xf4 || length > available)
        return 0;
    uint8_t least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    uint8_t most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < least || bytes[1] > most)
        return 0;
    for (size_t i = 2; i < length; i++)
        if (!utf8_is_continuation(bytes[i]))
            return 0;
    return length;
}

size_t utf8_valid_length_portable(const uint8_t *bytes, size_t length)
{
    size_t at = 0;
    while (at < length) {
        uint64_t word;
        if (length - at >= sizeof word) {
            memcpy(&word, bytes + at, sizeof word);
            if (!(word & UINT64_C(0x8080808080808080))) {
                at += sizeof word;
                continue;
            }
        }
        size_t step = bytes[at] < 0x80 ? 1 : wide_length(bytes + at, length - at);
        if (step == 0)
            break;
        at += step;
    }
    return at;
}

#if HAVE_AVX2

/*
 * Eight kinds of bad pair are told by three nibbles, and each has a bit in three lookup tables:
 *
 *   bit  first byte    second's high nibble
 *    0   C-F any       0-7, C-F    a character cut short
 *    1   0-7 any       8-B         a continuation of nothing
 *    2   E   0         8-9         three bytes where two would do
 *    3   F   4-F       9-B         past the last code point
 *    4   E   D         A-B         a surrogate
 *    5   C   0-1       8-B         two bytes where one would do
 *    6   F   0, 5-F    8           four where three would do, or past the last code point
 *    7   8-B any       8-B         two continuations, which only a long character may have
 */
static const uint8_t by_first_high[16] = {0x02, 0x02, 0x02, 0x02, 0x02, 0x02, 0x02, 0x02,
                                          0x80, 0x80, 0x80, 0x80, 0x21, 0x01, 0x15, 0x49};
static const uint8_t by_first_low[16] = {0xe7, 0xa3, 0x83, 0x83, 0x8b, 0xcb, 0xcb, 0xcb,
                                         0xcb, 0xcb, 0xcb, 0xcb, 0xcb, 0xdb, 0xcb, 0xcb};
static const uint8_t by_second_high[16] = {0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01,
                                           0xe6, 0xae, 0xba, 0xba, 0x01, 0x01, 0x01, 0x01};

TARGET_AVX2 static inline __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const void *)bytes);
}

TARGET_AVX2 static inline __m256i look_up(const uint8_t table[static 16], __m256i nibbles)
{
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table)),
                               _mm256_and_si256(nibbles, _mm256_set1_epi8(0x0f)));
}

/* Not zero where one of 32 bytes cannot follow the three before it. */
TARGET_AVX2 static inline __m256i faults_at(const uint8_t *bytes)
{
    __m256i first = load(bytes - 1);
    __m256i pairs = look_up(by_first_high, _mm256_srli_epi16(first, 4)) &
                    look_up(by_first_low, first) &
                    look_up(by_second_high, _mm256_srli_epi16(load(bytes), 4));
    __m256i is_third = _mm256_subs_epu8(load(bytes - 2), _mm256_set1_epi8(0xe0 - 0x80));
    __m256i is_fourth = _mm256_subs_epu8(load(bytes - 3), _mm256_set1_epi8(0xf0 - 0x80));
    return pairs ^ ((is_third | is_fourth) & _mm256_set1_epi8((char)0x80));
}

/* From a character's start at 3 or later, to one that is near the first fault or the end. */
TARGET_AVX2 static size_t pass_blocks(const uint8_t *bytes, size_t at, size_t length)
{
    for (; length - at >= 64; at += 64) {
        const uint8_t *block = bytes + at;
        if (!_mm256_movemask_epi8(load(block - 1) | load(block) | load(block + 32)) &&
            block[-2] < 0xe0 && block[-3] < 0xf0)
            continue;
        __m256i faults = faults_at(block) | faults_at(block + 32);
        if (!_mm256_testz_si256(faults, faults))
            break;
    }
    do
        at--;
    while (utf8_is_continuation(bytes[at]));
    return at;
}

#endif

size_t utf8_valid_length(const uint8_t *bytes, size_t length)
{
    size_t at = 0;
#if HAVE_AVX2
    enum {
        HEAD = 8
    };
    if (length >= HEAD && cpu_has_avx2()) {
        at = utf8_valid_length_portable(bytes, HEAD);
        if (at >= UTF8_MAX_LENGTH)
            at = pass_blocks(bytes, at, length);
    }
#endif
    return at + utf8_valid_length_portable(bytes + at, length - at);
}
