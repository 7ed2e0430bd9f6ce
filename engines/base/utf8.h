/* Characters of text that is known to be valid UTF-8. */
#ifndef ENGINES_BASE_UTF8_H
#define ENGINES_BASE_UTF8_H

#include <stdbool.h>
#include <stdint.h>

enum {
    UTF8_MAX_LENGTH = 4,
    LAST_CODE_POINT = 0x10ffff
};

static inline bool utf8_is_continuation(uint8_t byte)
{
    return (byte & 0xc0) == 0x80;
}

static inline uint32_t utf8_length(uint8_t lead)
{
    return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

static inline uint32_t utf8_decode(const uint8_t *bytes)
{
    uint32_t length = utf8_length(bytes[0]);
    if (length == 1)
        return bytes[0];
    uint32_t code_point = bytes[0] & (0x7fU >> length);
    for (uint32_t i = 1; i < length; i++)
        code_point = code_point << 6 | (bytes[i] & 0x3f);
    return code_point;
}

/* Returns the number of bytes written. */
static inline uint32_t utf8_encode(uint32_t code_point, uint8_t bytes[static UTF8_MAX_LENGTH])
{
    if (code_point < 0x80) {
        bytes[0] = (uint8_t)code_point;
        return 1;
    }
    uint32_t length = code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
    for (uint32_t i = length - 1; i > 0; i--, code_point >>= 6)
        bytes[i] = 0x80 | (code_point & 0x3f);
    bytes[0] = (uint8_t)(0xff00U >> length | code_point);
    return length;
}

#endif
