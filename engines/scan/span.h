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

#endif
