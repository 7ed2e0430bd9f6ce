/* Making span sets, and choosing the kernel for those who do not inline one. */
#include "engines/scan/span.h"

#include "engines/base/bits.h"
#include "engines/scan/input.h"
#include "engines/scan/span_avx2.h"

void span_set_init(struct span_set *set, const uint64_t members[static BYTE_SET_WORDS])
{
    *set = (struct span_set){0};
    for (uint32_t byte = 0; byte < END_BYTE; byte++) {
        if (!bits_has(members, byte))
            continue;
        set->has[byte] = true;
        set->rows[(byte >> 7) * 16 + (byte & 0x0f)] |= 1U << (byte >> 4 & 7);
    }
}

const uint8_t *span_end(const struct span_set *set, const uint8_t *at)
{
    return cpu_has_avx2() ? span_end_avx2(set, at) : span_end_portable(set, at);
}
