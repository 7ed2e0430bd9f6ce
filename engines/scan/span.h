/* Runs of bytes from a set, found a vector at a time. */
#ifndef ENGINES_SCAN_SPAN_H
#define ENGINES_SCAN_SPAN_H

#include <stdbool.h>
#include <stdint.h>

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

#endif
